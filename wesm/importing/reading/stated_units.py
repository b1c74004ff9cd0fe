"""The units that a file states outside its headings: in a title, a footer, a row of units or a column of them."""

import re
from collections.abc import Collection

from wesm.importing.reading.dates import MONTH_BY_NAME
from wesm.importing.reading.faults import Unreadable

SYMBOLS = {each.lower(): each for each in ("kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh", "kVA", "kVAh", "kVAr", "kVArh")}
_SYMBOL = "|".join(sorted(SYMBOLS, key=len, reverse=True))
UNIT = re.compile(
    rf"((php|p|₱|\$|usd|pesos?)?/)?({_SYMBOL})(/\w+)?|w|mvar|php|₱|\$|usd|pesos?|%|percent|p\.?u\.?|min(utes)?"
)
# What else a row of units may say, under the columns that have none.
LABEL = re.compile(
    r"(units?( of measure(ment)?)?|uom|text|string|code|id|name|date|time|timestamp|local|interval|end(ing)?|start"
    r"|n/?a|none|pht|pst|(utc|gmt)( ?\+ ?0?8(:?00)?)?|yyyy|yy|mmm?|dd|hh|ss|[\W_])*"
)
IN_TITLE = re.compile(rf"(?<![a-z])(?:{_SYMBOL})(?![a-z])")
DATE = re.compile(
    rf"\d+[-/.]\w+[-/.]\d+|\d+:\d\d|\b({'|'.join(MONTH_BY_NAME)})\.? (\d\d?,? )?\d{{4}}\b|\b\d{{4}}-\d\d\b"
)
FIGURE_BEFORE = re.compile(r"((?<![a-z\d])(?<!unit )(?<!no\. )\d[\d.,]*|\dx[\d.,]+)[\s|-]*$|\b(from|not) $")
FIGURE_AFTER = re.compile(r"[)\]]? ?[:=|][\s|]*\d[\d.,]*\s*($|[|;,])|[-_]?\d")
# Initials are followed by the rest of a name: MW Holdings.
NAME_AFTER = re.compile(
    r" (?!(demand|load|output|generation|value|reading|data|average|avg|profile|meter|interval|deliver|receiv|net\b"
    r"|(by|per|for|at|of|on|in|and|each|every|from)\b))[a-z]"
)
UNIT_PREFIX = re.compile(r"(\b(in|are|as|units?|uom|demand|load|average)\W*|[(\[])$")


def symbol_of(text: str) -> str:
    """Normalise a cell that may be a unit: `[Kilowatt-hours]` is `kwh`."""
    return re.sub(r"^in |\s", "", _with_symbols(text).strip("()[] "))


def is_units_row(row: list[str], number_positions: Collection[int]) -> bool:
    """Whether a row holds nothing but units and labels, with a unit where a number would be, or only dashes."""
    if row and not "".join(row).strip("-–— "):
        return True
    units = {at for at, cell in enumerate(row) if UNIT.fullmatch(symbol_of(cell))}
    rest = (cell.lower() for at, cell in enumerate(row) if at not in units)
    return not units.isdisjoint(number_positions) and all(len(cell) < 40 and LABEL.fullmatch(cell) for cell in rest)


def units_in_titles(preamble: list[list[str]]) -> set[str]:
    """Return the units that the titles give for the values, such as `kw`, or `/kwh` for a price.

    One that goes with a figure, as in "Sual 647 MW", says nothing of the values.
    """
    found = set()
    for row in preamble:
        title = DATE.sub(";", _with_symbols("|".join(filter(None, row))))
        for unit in IN_TITLE.finditer(title):
            before, after = title[max(unit.start() - 40, 0) : unit.start()], title[unit.end() : unit.end() + 40]
            if before.endswith("/"):
                if re.search(r"(?<![a-z])(php|p|₱|pesos?|prices?|rates?)/$", before):
                    if not re.search(r"\d ?\D{1,5}/$", before):
                        found.add(f"/{unit[0]}")
                elif re.search(rf"({_SYMBOL})/$", before):  # kW/kWh names both
                    found.add(unit[0])
            elif not (FIGURE_BEFORE.search(before) or FIGURE_AFTER.match(after)):
                is_name = not unit[0].endswith("h") and NAME_AFTER.match(after) and not UNIT_PREFIX.search(before)
                found |= set() if is_name else {unit[0]}
    return found


def check_units(stated: Collection[str], expected: Collection[str], where: str, line: int | None) -> None:
    """Refuse a file that states units, if none of them is one that its values are read in."""
    if stated and expected and set(stated).isdisjoint(expected):
        raise Unreadable(
            f"{where} gives the unit as {_units_in_words(stated)}, "
            f"but the values are read as {_units_in_words(expected)}. Convert them, or correct {where}",
            line,
        )


def _units_in_words(units: Collection[str]) -> str:
    symbols = (f"PHP/{SYMBOLS[each[1:]]}" if each[0] == "/" else SYMBOLS.get(each, each) for each in sorted(units))
    return " or ".join(symbols)


def _with_symbols(text: str) -> str:
    text = " ".join(text.lower().split())
    text = re.sub(r"\b(k)ilo-? ?watts?|\b(m)ega-? ?watts?|\b(g)iga-? ?watts?", r"\1\2\3w", text)
    text = re.sub(r"(?<![a-z])([kmg]w)[-·. ]?(hours?|hrs?|h)(?![a-z])", r"\1h", text)
    return re.sub(r" ?(/|\bper\b) ?(?=[kmg]w)", "/", text)
