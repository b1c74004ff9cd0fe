"""What openpyxl does not show of an XLSX in streaming: merged cells, and formulas that were never calculated."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from wesm.importing.reading.faults import Unreadable

FORMULA_OR_MERGED_CELL = re.compile(rb"[<:](?:f|mergeCell)[\s/>]|\x00")  # a zero byte shows UTF-16
ZERO = re.compile(r"[-+]?0*\.?0*(e[-+]?\d+)?", re.IGNORECASE)
TRUE, FALSE = ("1", "true"), ("0", "false")


@dataclass
class SheetFacts:
    merged: list[str] = field(default_factory=list)  # ranges, such as A1:B2
    unsaved_formulas: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))  # columns, by row
    has_zero_result: bool = False  # some formula is saved as 0
    has_other_result: bool = False  # some formula is saved as anything else
    asks_to_be_calculated: bool = False


def scan_sheet(open_sheet: Callable[[], IO[bytes]]) -> SheetFacts:
    scanner = _SheetScanner()
    with open_sheet() as xml:
        overlap = b""
        while (chunk := xml.read(2**22)) and not FORMULA_OR_MERGED_CELL.search(overlap + chunk):
            overlap = chunk[-16:]
    if chunk:
        with open_sheet() as xml:
            _parse(xml, scanner.start, scanner.end, scanner.text)
    return scanner.facts


def refuse_if_never_calculated(archive: zipfile.ZipFile, workbook_part: str, sheets: Iterable[SheetFacts]) -> None:
    """Refuse a workbook as libraries write one: it asks to be calculated, and every formula is saved as 0."""
    # Read here, because openpyxl takes a missing `fullCalcOnLoad` to be true.
    settings: dict[str, str] = {}
    with archive.open(workbook_part) as xml:
        _parse(xml, lambda tag, attributes: settings.update(attributes if tag == "calcPr" else {}))
    facts = list(sheets)
    is_stale = settings.get("fullCalcOnLoad") in TRUE or settings.get("calcOnSave") in FALSE
    is_stale |= any(each.asks_to_be_calculated for each in facts)
    if is_stale and any(each.has_zero_result for each in facts) and not any(each.has_other_result for each in facts):
        raise Unreadable(
            "the workbook's formulas were never calculated, and each is saved as 0. "
            "Open it in a spreadsheet, let it recalculate, and save it"
        )


def _parse(
    xml: IO[bytes],
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] = lambda tag: None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Call the handlers with each element's name, without its prefix."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, attributes: start(name.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda name: end(name.rpartition(":")[2])
    parser.CharacterDataHandler = text
    parser.ParseFile(xml)


class _SheetScanner:
    def __init__(self) -> None:
        self.facts = SheetFacts()
        self._row = 0
        self._last_reference, self._cells_since = "", 0  # a cell need not give its reference
        self._cell_type, self._has_formula, self._in_value = "", False, False
        self._saved_value: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell_type, self._has_formula, self._saved_value = attributes.get("t", ""), False, None
            self._cells_since += 1
            if "r" in attributes:
                self._last_reference, self._cells_since = attributes["r"], 0
        elif tag in ("v", "is"):
            self._in_value, self._saved_value = True, self._saved_value or ""
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row = int(float(attributes.get("r", self._row + 1)))
            self._last_reference, self._cells_since = "", 0
        elif tag == "mergeCell":
            self.facts.merged.append(attributes["ref"])
        elif tag == "sheetCalcPr":
            self.facts.asks_to_be_calculated = attributes.get("fullCalcOnLoad") in TRUE

    def text(self, text: str) -> None:
        if self._in_value:
            self._saved_value = f"{self._saved_value}{text}"

    def end(self, tag: str) -> None:
        if tag in ("v", "is"):
            self._in_value = False
        elif tag == "c" and self._has_formula:
            if saved := (self._saved_value or "").strip():
                is_zero = bool(ZERO.fullmatch(saved)) and self._cell_type != "s"  # there it numbers a shared text
                self.facts.has_zero_result |= is_zero
                self.facts.has_other_result |= not is_zero
            elif self._saved_value is None or self._cell_type not in ("str", "inlineStr"):  # a text may be empty
                self.facts.unsaved_formulas[self._row].add(self._column_index())

    def _column_index(self) -> int:
        from openpyxl.utils import coordinate_to_tuple

        return int(coordinate_to_tuple(self._last_reference)[1] if self._last_reference else 0) + self._cells_since - 1
