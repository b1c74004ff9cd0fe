"""MATLAB's matrices in decimals, with as much of its arithmetic and indexing as case files use."""

import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

MAX_NUMBERS = 5_000_000  # in a matrix that is worked out; the largest published grids have half as many
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
FUNCTIONS: dict[str, Callable[[Decimal], Decimal]] = {
    "abs": abs,
    "sqrt": Decimal.sqrt,
    "sin": lambda x: Decimal(repr(math.sin(x))),
    "cos": lambda x: Decimal(repr(math.cos(x))),
    "tan": lambda x: Decimal(repr(math.tan(x))),
    "acos": lambda x: Decimal(repr(math.acos(x))),
}


class MatrixError(Exception):
    """Raised for matrices or subscripts that do not fit together. The message gives the cause."""


class Row(NamedTuple):
    line: int
    numbers: list[Decimal]


Matrix = list[Row]  # never changed in place


def shape(matrix: Matrix) -> tuple[int, int]:
    widths = {len(row.numbers) for row in matrix}
    if len(widths) > 1:
        raise MatrixError("the matrix has rows of different lengths")
    return len(matrix), max(widths, default=0)


def check_size(count: int | Decimal) -> None:
    if count > MAX_NUMBERS:
        raise MatrixError("the matrix would be far too large")


def scalar(matrix: Matrix) -> Decimal:
    if shape(matrix) != (1, 1):
        raise MatrixError("a single number is needed here")
    return matrix[0].numbers[0]


def map_elements(function: Callable[[Decimal], Decimal], matrix: Matrix) -> Matrix:
    return [Row(line, list(map(function, numbers))) for line, numbers in matrix]


def apply_operator(left: Matrix, sign: str, right: Matrix) -> Matrix:
    """Return the result of an operator, where that works number by number."""
    function, one_left, one_right = OPERATORS[sign[-1]], shape(left) == (1, 1), shape(right) == (1, 1)
    if not {"*": one_left or one_right, "/": one_right, "^": one_left and one_right}.get(sign, True):
        raise MatrixError(f"we do no matrix algebra. To work number by number, write .{sign}")
    if one_right:
        return map_elements(lambda number: function(number, right[0].numbers[0]), left)
    if one_left:
        return map_elements(lambda number: function(left[0].numbers[0], number), right)
    if shape(left) != shape(right):
        raise MatrixError(f"the two sides of {sign} differ in size")
    row_pairs = zip(left, right, strict=True)
    return [Row(one.line, list(map(function, one.numbers, other.numbers))) for one, other in row_pairs]


def transposed(matrix: Matrix) -> Matrix:
    return [Row(matrix[0].line, [row.numbers[at] for row in matrix]) for at in range(shape(matrix)[1])]


def horizontal_concat(parts: Sequence[Matrix]) -> Matrix:
    parts = [part for part in parts if part]
    if len(set(map(len, parts))) > 1:
        raise MatrixError("the parts of the row differ in height")
    return [Row(rows[0].line, [each for row in rows for each in row.numbers]) for rows in zip(*parts, strict=True)]


def positions(subscript: Matrix) -> list[int]:
    """Return a subscript's positions, counted from 0."""
    numbers = [number for row in transposed(subscript) for number in row.numbers]
    if not all(1 <= number <= MAX_NUMBERS and number == int(number) for number in numbers):
        raise MatrixError("a row or column must be a whole number, from 1")
    return [int(number) - 1 for number in numbers]


def submatrix(matrix: Matrix, rows: list[int], columns: list[int]) -> Matrix:
    _check_within(matrix, rows, columns)
    check_size(len(rows) * len(columns))
    return [Row(matrix[row].line, [matrix[row].numbers[at] for at in columns]) for row in rows if columns]


def without_rows(matrix: Matrix, rows: list[int], columns: list[int]) -> Matrix:
    _check_within(matrix, rows, columns)
    if len(set(columns)) < shape(matrix)[1]:
        raise MatrixError("only whole rows can be deleted")
    removed = set(rows)
    return [row for at, row in enumerate(matrix) if at not in removed]


def with_submatrix(matrix: Matrix, rows: list[int], columns: list[int], value: Matrix, line: int) -> Matrix:
    """Return the matrix with a part replaced. It grows, with zeros, to hold that part."""
    (height, width), size = shape(matrix), (len(rows), len(columns))
    if shape(value) not in ((1, 1), size) and not (1 in size and shape(value) == size[::-1]):
        raise MatrixError("the two sides of = differ in size")
    if 0 in size:
        return matrix
    height, width = max(height, max(rows) + 1), max(width, max(columns) + 1)
    check_size(max(height * width, size[0] * size[1]))
    grown = [*matrix, *[Row(line, [])] * (height - len(matrix))]
    grown = [Row(row.line, row.numbers + [Decimal(0)] * (width - len(row.numbers))) for row in grown]
    numbers = [number for row in value for number in row.numbers]
    for at, (row, column) in enumerate((row, column) for row in rows for column in columns):
        grown[row].numbers[column] = numbers[at % len(numbers)]
    return grown


def _check_within(matrix: Matrix, rows: list[int], columns: list[int]) -> None:
    height, width = shape(matrix)
    if max(rows, default=-1) >= height or max(columns, default=-1) >= width:
        raise MatrixError(f"that is outside the matrix, which is {height} by {width}")
