"""MATLAB text as tokens, without its comments and continuations."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from wesm.importing.reading.faults import Unreadable, quoted

NUMBER, NAME, STRING, SIGN, ROW, BREAK, END = "number", "name", "string", "sign", "row", "break", "end"
# The point in `1./x` belongs to the operator, and those in `1...` to the continuation.
DIGITS = r"(?:\d+(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
TOKEN = re.compile(
    rf"""\s*(?:(?P<comment>[%#]|$)|(?P<continued>\.\.\.)|(?P<number>{DIGITS})|(?P<name>[A-Za-z]\w*)"""
    r"""|(?P<string>'(?:[^']|'')*+'|"(?:[^"]|"")*+")|(?P<sign>\.[*/^']|[=~<>]=|.))""",
    re.ASCII,
)
# Nearly every line of a case is a row of plain numbers, and is taken whole.
PLAIN_ROW = re.compile(r"((?:\s*+-?\d++(?:\.\d*+)?(?:[eE][-+]?\d++)?(?![^\s;%]))++)\s*+;?\s*+(?:%.*)?", re.ASCII)
CLOSING = {"(": ")", "[": "]", "{": "}"}


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    spaced: bool = True  # from the token before, which inside square brackets can start another element


def tokenise(text: str) -> Iterator[Token]:
    opened: list[Token] = []
    last = Token(BREAK, "\n", 1)
    for number, line in _uncommented_lines(text):
        if last.kind == BREAK and opened and opened[-1].text == "[" and (row := PLAIN_ROW.fullmatch(line)):
            yield Token(ROW, row[1], number)
            continue
        at = 0
        while (found := TOKEN.match(line, at)) and (kind := found.lastgroup) and kind != "continued":
            if kind == "comment":
                yield (last := Token(BREAK, "\n", number))
                break
            word, spaced = found[kind], found.start(kind) > at or not at
            follows_value = last.kind in (NUMBER, NAME, STRING) or last.text in (")", "]", "}", "'", ".'")
            if word[0] == "'" and follows_value and not (spaced and opened and opened[-1].text != "("):
                kind, word = SIGN, "'"  # a transpose
            elif word in ("'", '"'):
                raise Unreadable("a quotation mark is not closed", number)
            at = found.start(found.lastgroup) + len(word)
            yield (last := Token(kind, word, number, spaced))
            if word in CLOSING:
                opened.append(last)
            elif word in CLOSING.values() and not (opened and CLOSING[opened.pop().text] == word):
                raise Unreadable(f"{quoted(word)} closes no bracket of its kind", number)
    if opened:
        raise Unreadable(f"the file ends before this line's {quoted(opened[-1].text)} is closed", opened[-1].line)
    yield Token(END, "", last.line)


def _uncommented_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines that are not wholly comment. A block comment's marks stand alone, and may be nested."""
    blocks = []
    for number, line in enumerate(text.split("\n"), 1):
        bare = line.strip()
        if bare in ("%{", "#{"):
            blocks.append(number)
        elif blocks and bare in ("%}", "#}"):
            blocks.pop()
        elif not blocks and not bare.startswith(("%", "#")):
            yield number, line
    if blocks:
        raise Unreadable("the block comment that starts here is never closed", blocks[-1])
