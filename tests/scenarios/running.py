"""Running a scenario's folder, and comparing its exports with its expected files. README.md gives the format."""

import csv
import io
import os
import re
import shlex
import shutil
from contextlib import chdir
from decimal import Decimal

from django.core.management import CommandError

from wesm.core.calendar import Span, interval_label
from wesm.core.errors import WesmError

# The columns that say which row it is. Any other holds a value.
KEY_COLUMNS = {
    *("interval_end", "trading_day", "day", "market", "region", "settlement_region", "from_region", "to_region"),
    *("participant", "resource", "seller", "buyer", "node", "line", "binding_line", "constraint", "place", "rank"),
    *("charge", "product", "stage", "statement", "kind", "entry", "account", "parameter"),
}
SPAN = re.compile(r"(all|each hour) of (.+)")
TOLERANCE = re.compile(r"\s*(?:±|\+-)\s*(?=\d+(?:\.\d+)?$)")
NUMBER = re.compile(r"-?(\d+|\d{1,3}(,\d{3})+)(\.\d+)?")


def run_scenario(wesm, folder):
    """Run the folder's commands, and return a sentence for each thing that is not as expected."""
    # With its neighbours, since it may load their files.
    folder = shutil.copytree(folder.parent, wesm.folder / "scenarios") / folder.name
    unused = {path.name for path in folder.glob("expected/[!.]*")}
    problems, exported = [], False
    for number, line in enumerate(read_text(folder / "commands.txt").splitlines(), 1):
        if not (words := shlex.split(line, comments=True)):
            continue
        named = [os.path.normpath(folder / word) for word in words[1:]]
        try:
            for path in folder.parent.rglob("*.csv"):
                if any(map(path.is_relative_to, named)):
                    expand_spans(path)
            with chdir(folder):
                output = wesm(*words)
        except (CommandError, WesmError) as error:
            return [*problems, f"commands.txt, line {number} ({line}) was refused: {error}"]
        if words[0] == "export":
            name, exported = re.sub("--|:", "", "_".join(words[1:])) + ".csv", True
            unused.discard(name)
            problems += [f"expected/{name}{each}" for each in differences(folder / "expected" / name, output)]
    problems += [f"expected/{name} matches no export in commands.txt" for name in sorted(unused)]
    return problems if exported else [*problems, "commands.txt exports nothing, so nothing is checked"]


def read_text(path):
    """The text of a file that a spreadsheet may have saved."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        return path.read_text(encoding="cp1252")


def read_rows(text):
    return [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text))]


def expand_spans(path):
    """Rewrite a file whose rows name spans, with a row for each interval."""
    if not re.search(rb"(all|each hour) of \d", path.read_bytes()):
        return
    header, *rows = filter(any, read_rows(read_text(path)))
    if "interval_end" not in header:
        return
    time = header.index("interval_end")
    others = [at for at, name in enumerate(header) if name in KEY_COLUMNS and at != time]
    from_spans, single = {}, []
    for row in rows:
        key = tuple(row[at] for at in others)
        if span := SPAN.fullmatch(row[time]):
            for end in map(interval_label, Span.parse(span[2])):
                if span[1] == "all" or end.endswith(":00"):
                    from_spans[end, key] = [*row[:time], end, *row[time + 1 :]]
        else:
            from_spans.pop((row[time].replace("T", " "), key), None)
            single.append(row)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *single, *from_spans.values()])


def differences(path, output):
    """Yield each way in which an export differs from the expected file, as words to follow the file's name."""
    if not path.exists():
        yield " is missing"
        return
    header, *rows = read_rows(read_text(path)) or [[]]
    tolerances = {name: Decimal(*tolerance) for name, *tolerance in map(TOLERANCE.split, header)}
    keys = [name for name in tolerances if name in KEY_COLUMNS]
    values = [name for name in tolerances if name not in KEY_COLUMNS]
    table = csv.DictReader(io.StringIO(output))
    if not values or not any(map(any, rows)):
        yield " has no figures to check"
        return
    if unknown := [name for name in tolerances if name not in table.fieldnames]:
        yield f" has the column {unknown[0]}, but the table has only {', '.join(table.fieldnames)}"
        return
    unmatched = {}
    for row in table:
        if unmatched.setdefault(key := ", ".join(row[name] for name in keys), row) is not row:
            yield f" needs another column to tell the table's rows for ({key}) apart"
            return
    for number, cells in enumerate(rows, 2):
        if not any(cells):
            continue
        if len(cells) != len(tolerances):
            yield f", row {number} has {len(cells)} cells for {len(tolerances)} columns"
            continue
        expected = dict(zip(tolerances, cells, strict=True))
        key = ", ".join(expected[name] for name in keys)
        if (actual := unmatched.pop(key, None)) is None:
            yield f", row {number} ({key}) is not in the table, or is given twice"
            continue
        for name in values:
            if not cells_agree(expected[name], actual[name], tolerances[name]):
                wanted, found = expected[name] or "nothing", actual[name] or "nothing"
                yield f", row {number} ({key}), column {name}: expected {wanted}, got {found}"
    for key, row in unmatched.items():
        if not all(cells_agree("0", row[name]) for name in values):
            yield f" has no row for ({key}), which has {', '.join(f'{name} {row[name]}' for name in values)}"


def cells_agree(expected, actual, tolerance=0):
    if NUMBER.fullmatch(expected) and NUMBER.fullmatch(actual):
        return abs(Decimal(expected.replace(",", "")) - Decimal(actual)) <= tolerance
    return expected == actual
