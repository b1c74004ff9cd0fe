"""Finding the tables in a file, by the headers that the layouts know."""

import re
from collections.abc import Iterable, Sequence

from wesm.importing.reading import delimited, limits, workbooks
from wesm.importing.reading.faults import Unreadable, quoted
from wesm.importing.reading.layouts import Layout
from wesm.importing.reading.rows import Candidate
from wesm.importing.reading.sources import Source
from wesm.importing.reading.stated_units import is_units_row
from wesm.importing.reading.text import Table
from wesm.importing.reading.workbooks import Worksheet, read_worksheets


def find_tables(source: Source, layouts: Sequence[Layout], notes: list[str]) -> list[Table]:
    """Return the file's tables, or raise if it has none.

    Where no header fits, the table has the row that comes closest, for the caller to refuse.
    """
    if own := next(filter(None, (layout.table_in_own_format(source) for layout in layouts)), None):
        return [own]
    sheets = read_worksheets(source)
    if sheets is None:
        found = list(filter(None, [_best_candidate(delimited.candidates(source), layouts)]))
    else:
        found = _workbook_candidates(source, sheets, layouts, notes)
    if not found:
        raise Unreadable("the file is empty" if not notes else f"there is nothing to read: {notes[0]}")
    for each in found:
        if (table := each.table).preamble:
            data_above = any(_looks_like_data(row, each.first_row) for row in table.preamble)
            if data_above and _fits_a_layout(table, layouts):
                raise Unreadable("there are rows of data above the header. Put the header first", table.header_line)
            table.notes.add(f"the header is on line {table.header_line}")
    return [each.table for each in found]


def closest_layout(table: Table, layouts: Iterable[Layout]) -> Layout:
    """Return the layout that matches the most columns of the header and, among equals, lacks the fewest."""
    matched = [(layout, sum(not each.is_common for each in layout.find_columns(table))) for layout in layouts]
    most = max(count for _, count in matched)
    closest = (layout for layout, count in matched if count == most)
    return min(closest, key=lambda each: len(each.missing_columns(table)))


def _fits_a_layout(table: Table, layouts: Sequence[Layout]) -> bool:
    return any(layout.find_columns(table) and not layout.missing_columns(table) for layout in layouts)


def _best_candidate(candidates: Iterable[Candidate], layouts: Sequence[Layout]) -> Candidate | None:
    best, most = None, -1
    for candidate in candidates:
        table = candidate.table
        limits.check_count("columns", len(table.header), limits.COLUMNS, table.header_line)
        if _fits_a_layout(table, layouts):
            values = closest_layout(table, layouts).number_positions(table)
            return candidate.with_units_row() if is_units_row(candidate.first_row, values) else candidate
        known = len(closest_layout(table, layouts).find_columns(table))
        if known > most and (known > 1 or not best):
            best, most = candidate, known
    return best


def _workbook_candidates(
    source: Source, sheets: list[Worksheet], layouts: Sequence[Layout], notes: list[str]
) -> list[Candidate]:
    """Return the best candidate table of each visible sheet that holds data.

    Sheets of notes are passed over, but not one that looks like data with a faulty header or none.
    """
    notes += [f"the hidden sheet {quoted(sheet.name)} was passed over" for sheet in sheets if sheet.hidden]
    shown = [sheet for sheet in sheets if not sheet.hidden]
    best = (
        _best_candidate(workbooks.candidate_tables(source, sheet, sheet.name if len(shown) > 1 else ""), layouts)
        for sheet in shown
    )
    found = list(filter(None, best))
    known = [each for each in found if _fits_a_layout(each.table, layouts)]
    kept = []
    for each in found:
        continues = any(_looks_like_data(each.first_row or each.table.header, other.first_row) for other in known)
        if not known or each in known or continues or _nearly_fits_a_layout(each.table, layouts):
            kept.append(each)
        else:
            notes.append(f"the sheet {quoted(each.table.sheet)} was passed over, as it has no known header")
    return kept


def _nearly_fits_a_layout(table: Table, layouts: Sequence[Layout]) -> bool:
    layout = closest_layout(table, layouts)
    heading_count = sum(map(bool, table.header))
    return 1 < len(layout.find_columns(table)) < heading_count and len(layout.missing_columns(table)) == 1


def _looks_like_data(row: list[str], data: list[str]) -> bool:
    """Whether a row has numbers, dates and words where a row of data has them."""

    def shape(cells: list[str]) -> list[tuple[int, str]]:
        return [
            (at, "number" if re.fullmatch(r"-?[\d.,]+", cell) else "date" if re.match(r"\d+[-/]\w+[-/]", cell) else "")
            for at, cell in enumerate(cells)
            if cell
        ]

    return len(shape(data)) > 2 and any(kind for _, kind in shape(data)) and shape(row) == shape(data)
