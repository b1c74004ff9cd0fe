"""A bank's rows as text: telling balances from lines, leaving out what failed, and joining what was wrapped."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from settlement.accounts.bank.reading.labels import FIGURE, Label, is_label, label_of_row
from settlement.accounts.bank.reading.markers import SIDES, Status, marker_key, status_of
from settlement.accounts.bank.reading.roles import Roles
from settlement.accounts.bank.reading.titles import ACCOUNT, CURRENCY
from wesm.core.errors import comma_list
from wesm.importing.reading import limits
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.rows import BLANKS, CELL_GAP, TOTALS, note_left_out
from wesm.importing.reading.text import Table

TEXTS, AMOUNTS = ("description", "remarks", "reference"), ("amount", "credit", "debit")
_TOTALS = re.compile(TOTALS)
_CENTAVOS = re.compile(r"\D*\d+([., ]\d{3})*[.,]\d\d\D*")


@dataclass
class TextRow:
    line: int
    cells: list[str]
    label: Label | None = None  # with a date and an amount, it may be a line all the same
    figure: str = ""  # the balance that it states


class _KeepingShortRows(Faults):
    """Banks cut short the rows of a balance, and of wrapped text. Any other row of the wrong width is a fault."""

    def __init__(self, faults: Faults, may_be_short: Callable[[list[str]], bool]) -> None:
        super().__init__()
        self._faults, self._may_be_short = faults, may_be_short
        self.rows: list[TextRow] = []

    def add_rows(self, file: str, rows: pl.DataFrame, cause: Callable[[dict[str, Any]], str]) -> None:
        found = [TextRow(line, [(cell or "").strip(BLANKS) for cell in cells]) for line, cells in _cells(rows)]
        kept = [self._may_be_short(row.cells) for row in found]
        self.rows += [row for row, is_kept in zip(found, kept, strict=True) if is_kept]
        self._faults.add_rows(file, rows.filter(~pl.Series(kept, dtype=pl.Boolean)), cause)


def _cells(rows: pl.DataFrame) -> list[tuple[Any, ...]]:
    return rows.select("file_line", "cells").rows()


@dataclass(frozen=True)
class RowSorter:
    table: Table
    columns: dict[str, int]
    roles: Roles

    def rows(self, faults: Faults) -> list[TextRow]:
        """Return the lines and the balances. A row that is surely a balance keeps no cell but its account."""
        kept: list[TextRow] = []
        balances = []
        last: TextRow | None = None  # the line that a wrapped text would belong to
        for row in self._all_rows(faults):
            if self._is_balance(row):
                balances.append((row.line, " ".join(filter(None, row.cells))))
                row.cells = [row.cells[at] if at in self.roles["account"] else "" for at in range(len(row.cells))]
                kept.append(row)
                last = None
            elif last and (joined := self._joined(last.cells, row.cells)):
                last.cells = joined
            else:
                kept.append(last := row)
        note_left_out(pl.DataFrame(balances, ["file_line", "text"], orient="row"), self.table.notes)
        return self._booked(kept)

    def _booked(self, rows: list[TextRow]) -> list[TextRow]:
        places = self.roles["status"]
        not_booked = [row.line for row in rows if any(status_of(row.cells[at]) == Status.NOT_BOOKED for at in places)]
        if not_booked:
            lines = comma_list([f"line {line}" for line in not_booked])
            self.table.notes.add(f"left out, as failed or pending at the bank: {lines}")
        left_out = set(not_booked)
        return [row for row in rows if row.line not in left_out]

    def _all_rows(self, faults: Faults) -> list[TextRow]:
        short, rows = _KeepingShortRows(faults, self._may_be_short), list[TextRow]()
        for block in self.table.blocks(short):
            rows += (TextRow(line, [cell or "" for cell in cells]) for line, *cells in block.iter_rows())
            limits.check_count("records", len(rows), limits.RECORDS)
        for row in short.rows:
            row.cells += [""] * (len(self.table.header) - len(row.cells))
        return sorted(rows + short.rows, key=lambda row: row.line)

    def _may_be_short(self, cells: list[str]) -> bool:
        if label_of_row(cells):
            # One that is too long has its cells out of place, so nothing can be taken from it as a line.
            return not self._may_be_line(cells) or (len(cells) < len(self.table.header) and self._is_labelled(cells))
        return 1 < len(cells) < len(self.table.header) and self._is_only_text(cells)

    def _is_balance(self, row: TextRow) -> bool:
        """Label the row, and return whether it is surely no line."""
        cells = row.cells
        row.label = label_of_row(cells)
        if not row.label and not self._is_dated(cells) and _TOTALS.search(CELL_GAP.join(filter(None, cells))):
            row.label = Label.OTHER
            return True
        if not row.label:
            return False
        if self._has_amount(cells) and not self._is_labelled(cells):
            row.label = None  # only the payer's remark says so
            return False
        if self._may_be_line(cells):
            return False
        row.figure = self._figure(cells)
        return True

    def _is_labelled(self, cells: list[str]) -> bool:
        """Whether the bank calls the row a balance, rather than a remark beside the bank's own description."""
        own, *remarks = [cell for name in TEXTS if (cell := self._cell(cells, name))] or [""]
        return is_label(own) or not any(map(is_label, remarks))

    def _figure(self, cells: list[str]) -> str:
        if any(cells[len(self.table.header) :]):  # an unquoted 5,000.00 is cut in two
            return ""
        if FIGURE.fullmatch(balance := self._cell(cells, "balance")):
            return balance
        amounts = {self.columns.get(name) for name in AMOUNTS}
        # In another column, only centavos tell money from a date or a reference.
        places = (at for at, cell in enumerate(cells) if at in amounts or _CENTAVOS.fullmatch(cell))
        figures = [at for at in places if FIGURE.fullmatch(cells[at])]
        if len(figures) != 1:
            return ""
        is_overdrawn = figures[0] == self.columns.get("debit") or any(
            SIDES.get(marker_key(cells[at])) == -1 for at in self.roles["side"]
        )
        return "" if is_overdrawn else cells[figures[0]]  # or it was only put there, so it proves nothing

    def _joined(self, above: list[str], cells: list[str]) -> list[str] | None:
        """Return the row above with this one's text added, if this one only continues it."""
        if self._cell(cells, "date"):
            return None
        pairs = list(enumerate(zip(above, cells, strict=False)))
        rest = ["" if at in self._not_text and cell == first else cell for at, (first, cell) in pairs]
        overlaps = any(above[at] and rest[at] for at in self._not_text)
        # Some banks put the figures on the last of a line's rows.
        completes = self._is_dated(above) and not self._has_amount(above) and not overlaps
        if not completes and (self._has_amount(cells) or not self._is_only_text(rest)):
            return None
        return [f"{first} {cell}".strip() for first, cell in zip(above, rest, strict=False)]

    @cached_property
    def _not_text(self) -> set[int]:
        return {at for name, at in self.columns.items() if name not in TEXTS}.union(*self.roles.values())

    def _is_only_text(self, cells: list[str]) -> bool:
        is_title = ACCOUNT.match(cells[0]) or any(map(CURRENCY.match, cells))  # as of another account's part
        return not is_title and not any(cell for at, cell in enumerate(cells) if at in self._not_text)

    def _may_be_line(self, cells: list[str]) -> bool:
        return self._is_dated(cells) and self._has_amount(cells)

    def _is_dated(self, cells: list[str]) -> bool:
        day = self._cell(cells, "date")
        return bool(re.search(r"\d", day)) and not is_label(day) and not _TOTALS.search(day)

    def _has_amount(self, cells: list[str]) -> bool:
        return any(re.search("[1-9]", self._cell(cells, name)) for name in AMOUNTS)

    def _cell(self, cells: list[str], name: str) -> str:
        at = self.columns.get(name, len(cells))
        return cells[at] if at < len(cells) else ""
