"""Running a case file as MATLAB would. It may hold assignments and arithmetic; any other statement is refused."""

import math
from collections.abc import Callable
from decimal import Decimal

from dispatch.files.matpower import matrices
from dispatch.files.matpower.columns import CONSTANTS, INDEX_FUNCTIONS, REQUIRED_COLUMNS
from dispatch.files.matpower.matrices import FUNCTIONS, Matrix, MatrixError, Row, shape
from dispatch.files.matpower.tokens import BREAK, CLOSING, END, NAME, NUMBER, ROW, STRING, Token, tokenise
from wesm.importing.reading.faults import Unreadable, quoted

FIELDS_READ = {*REQUIRED_COLUMNS, "baseMVA"}
BUILT_IN = {"Inf": "Inf", "inf": "Inf", "NaN": "NaN", "nan": "NaN", "pi": repr(math.pi)}
PRINTING = ("clc", "disp", "fprintf")
ENDINGS = (";", ",", "\n", "")
MAX_WORK = 50_000_000  # numbers handled, so that a short file cannot run for hours


class Script:
    """A case file, once run.

    `fields` has the matrices that we read, and `other_fields` the line of each other field that is not empty.
    """

    def __init__(self, text: str) -> None:
        self.fields: dict[str, Matrix] = {}
        self.other_fields: dict[str, int] = {}
        self.version = ""
        self._case = "mpc"
        self._variables: dict[str, Matrix] = {}
        self._tokens, self._at, self._work = list(tokenise(text)), 0, 0
        self._in_brackets = False
        self._end: int | None = None  # what `end` stands for, inside a subscript
        try:
            self._run()
        except MatrixError as error:
            raise Unreadable(str(error), self._line) from None
        except (ArithmeticError, ValueError):
            raise Unreadable("a number here cannot be worked out", self._line) from None
        except RecursionError:
            raise Unreadable("the brackets are nested too deep", self._line) from None

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    @property
    def _line(self) -> int:
        return self._tokens[max(self._at - 1, 0)].line

    def _take(self) -> Token:
        token = self._next
        self._at += token.kind != END
        return token

    def _accept(self, *texts: str) -> bool:
        return self._next.text in texts and bool(self._take())

    def _expect(self, *texts: str) -> None:
        if not self._accept(*texts):
            raise _unsupported_token(self._next)

    def _read_name(self) -> str:
        if self._next.kind != NAME:
            raise _unsupported_token(self._next)
        return self._take().text

    def _has_next_statement(self) -> bool:
        """Move to the next statement, and return whether there is one."""
        while self._accept(";", ",", "\n"):
            pass
        return self._next.kind != END

    def _run(self) -> None:
        if self._has_next_statement() and self._accept("function"):
            self._read_signature()
        while self._has_next_statement() and not self._accept("return", "function"):  # a second function is not called
            if self._accept("end", "endfunction"):
                if self._has_next_statement():
                    self._expect("function")
                return
            self._run_statement()
            self._expect(*ENDINGS)

    def _read_signature(self) -> None:
        outputs = self._read_names() if self._accept("[") else [self._read_name()]
        if len(outputs) != 1:
            raise Unreadable("this case is in version 1 of the format. Save it again with savecase", self._line)
        self._case = outputs[0]
        self._expect("=")
        self._skip_statement()

    def _read_names(self) -> list[str]:
        names = []
        while not self._accept("]"):
            names.append("~" if self._accept("~") else self._read_name())
            self._accept(",")
        return names

    def _skip_statement(self) -> list[Token]:
        """Pass over the rest of the statement, and return it."""
        first, depth = self._at, 0
        while depth or self._next.text not in ENDINGS:
            text = self._take().text
            depth += (text in CLOSING) - (text in CLOSING.values())
        return self._tokens[first : self._at]

    def _run_statement(self) -> None:
        first = self._next
        if self._accept("define_constants"):
            self._variables |= {name: _constant(number, first) for name, number in CONSTANTS.items()}
        elif self._accept("["):
            self._assign_column_names()
        elif first.text not in self._variables and self._tokens[self._at + 1].text != "=" and self._accept(*PRINTING):
            self._skip_statement()
        elif (name := self._read_name()) != self._case:
            if self._next.text != "=" and name not in self._variables:
                raise _unsupported_token(first)
            self._assign(self._variables, name)
        elif self._accept("="):
            self._assign_case(first)
        else:
            self._expect(".")
            if (field := self._read_name()) in FIELDS_READ:
                self._assign(self.fields, field)
            else:
                self._assign_other_field(field)

    def _assign_column_names(self) -> None:
        names = self._read_names()
        self._expect("=")
        function = self._take()
        columns = INDEX_FUNCTIONS.get(function.text, "").split()
        if not 0 < len(names) <= len(columns) or self._case in names:
            raise _unsupported_token(function)
        if self._accept("("):
            self._expect(")")
        self._variables |= {name: _constant(CONSTANTS[at], function) for name, at in zip(names, columns, strict=False)}

    def _assign_case(self, first: Token) -> None:
        words = self._skip_statement()
        statement = "".join(word.text for word in words).replace('"', "'")
        if statement in ("struct", "struct()", "[]"):
            self.fields, self.other_fields, self.version = {}, {}, ""
        elif statement != f"toggle_dcline({self._case},'on')":  # DC lines always count
            raise _unsupported_token(words[0] if words else first)

    def _assign_other_field(self, field: str) -> None:
        line, words = self._line, [token.text for token in self._skip_statement() if token.kind != BREAK]
        # With two, a separator is missing, and the second would be lost.
        if words.count("=") != 1:
            raise Unreadable(f"the statement about mpc.{field} is not one assignment", line)
        if field == "version":
            self.version = words[-1].strip("'\"")
        elif words == ["=", "[", "]"]:
            self.other_fields.pop(field, None)
        else:
            self.other_fields[field] = line

    def _assign(self, values: dict[str, Matrix], name: str) -> None:
        if not self._accept("("):
            self._expect("=")
            values[name] = self._expression()
            return
        matrix = self._count_work(values.get(name, []))
        rows, columns = self._subscripts(matrix)
        self._expect("=")
        if value := self._expression():
            if not matrix and not (rows and columns):
                raise MatrixError(f"{name} has no rows to change")
            values[name] = self._count_work(matrices.with_submatrix(matrix, rows, columns, value, self._line))
        else:
            values[name] = matrices.without_rows(matrix, rows, columns)

    def _subscripts(self, matrix: Matrix) -> list[list[int]]:
        found, outer = [], self._end
        for self._end, closing in zip(shape(matrix), ",)", strict=True):
            given = None if self._accept(":") else self._parenthesised()
            if not self._accept(closing):
                raise MatrixError("a part of a matrix must be given by plain row and column, such as (:, 3)")
            found.append(list(range(self._end)) if given is None else matrices.positions(given))
        self._end = outer
        return found

    def _parenthesised(self) -> Matrix:
        """Return an expression in round brackets, where spaces divide nothing."""
        outer, self._in_brackets = self._in_brackets, False
        value = self._expression()
        self._in_brackets = outer
        return value

    def _expression(self) -> Matrix:
        parts = [self._sum()]
        while len(parts) < 3 and self._accept(":"):
            parts.append(self._sum())
        if len(parts) == 1:
            return parts[0]
        first, *between, last = map(matrices.scalar, parts)
        step = between[0] if between else Decimal(1)
        matrices.check_size(steps := max((last - first) / step, Decimal(-1)))
        numbers = [first + step * at for at in range(math.floor(steps) + 1)]
        return self._count_work([Row(self._line, numbers)] if numbers else [])

    def _sum(self) -> Matrix:
        value = self._product()
        while self._next.text in ("+", "-"):
            if self._in_brackets and self._next.spaced and not self._tokens[self._at + 1].spaced:
                break  # [1 -2] is two numbers, and [1 - 2] is one
            value = self._count_work(matrices.apply_operator(value, self._take().text, self._product()))
        return value

    def _product(self) -> Matrix:
        value = self._signed(self._power)
        while self._next.text in ("*", "/", ".*", "./"):
            value = self._count_work(matrices.apply_operator(value, self._take().text, self._signed(self._power)))
        return value

    def _signed(self, operand: Callable[[], Matrix]) -> Matrix:
        if self._accept("-"):
            return self._count_work(matrices.map_elements(Decimal.copy_negate, self._signed(operand)))
        return self._signed(operand) if self._accept("+") else operand()

    def _power(self) -> Matrix:
        value = self._operand()
        while self._next.text in ("^", ".^", "'", ".'"):
            if self._accept("'", ".'"):
                value = self._count_work(matrices.transposed(value))
            else:
                value = self._count_work(matrices.apply_operator(value, self._take().text, self._signed(self._operand)))
        return value

    def _operand(self) -> Matrix:
        token = self._take()
        if token.kind == NUMBER:
            return _constant(token.text.lower().replace("d", "e"), token)
        if token.text == "[":
            return self._literal()
        if token.text == "(":
            value = self._parenthesised()
            self._expect(")")
            return value
        if token.text == "end" and self._end is not None:
            return _constant(self._end, token)
        value = self._value_of_name(token)
        if self._next.text == "(" and not (self._in_brackets and self._next.spaced):
            self._take()
            return self._count_work(matrices.submatrix(value, *self._subscripts(value)))
        return value

    def _value_of_name(self, token: Token) -> Matrix:
        name = token.text
        if name == self._case and self._accept("."):
            if (field := self._read_name()) not in self.fields:
                raise MatrixError(f"mpc.{field} is not set yet, or is not one that we read")
            return self._count_work(self.fields[field])
        if name in self._variables:
            return self._count_work(self._variables[name])
        if name in BUILT_IN:
            return _constant(BUILT_IN[name], token)
        if name in FUNCTIONS and self._next.text == "(":
            self._take()
            value = self._parenthesised()
            self._expect(")")
            return self._count_work(matrices.map_elements(FUNCTIONS[name], value))
        raise _unsupported_token(token)

    def _literal(self) -> Matrix:
        outer, self._in_brackets = self._in_brackets, True
        rows: Matrix = []
        while not self._accept("]"):
            if self._next.kind == ROW:
                rows.append(Row(self._next.line, list(map(Decimal, self._take().text.split()))))
            elif not self._accept(";", "\n"):
                rows += matrices.horizontal_concat(self._elements())
        self._in_brackets = outer
        return rows

    def _elements(self) -> list[Matrix]:
        parts: list[Matrix] = []
        while self._next.text not in (";", "\n", "]"):
            parts.append(self._expression())
            if not (self._accept(",") or self._next.spaced or self._next.text in (";", "]")):
                raise _unsupported_token(self._next)
        return parts

    def _count_work(self, matrix: Matrix) -> Matrix:
        """Return the matrix, having counted its size towards the limit."""
        size = sum(len(row.numbers) for row in matrix)
        matrices.check_size(size)
        self._work += size + 10 * len(matrix)
        if self._work > MAX_WORK:
            raise MatrixError("the case takes too much working out. Save it as plain data, with savecase")
        return matrix


def _constant(value: str | int, token: Token) -> Matrix:
    return [Row(token.line, [Decimal(value)])]


def _unsupported_token(token: Token) -> Unreadable:
    if token.kind in (BREAK, END):
        return Unreadable("the statement is not finished", token.line)
    what = "is text, where a number is needed" if token.kind == STRING else "is not a number, or code that we can run"
    return Unreadable(f"{quoted(token.text)} {what}. Save the case as plain data, with savecase", token.line)
