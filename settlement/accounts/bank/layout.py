"""The columns of a bank's statement, as banks head them, and the rows in it that move no money."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import polars as pl

from wesm.core.units import TOTAL
from wesm.importing.reading import dates
from wesm.importing.reading.cells import Choice, Day, Number, Text
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.headings import heading_key, positions_by_key
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.rows import joined_cells, note_left_out
from wesm.importing.reading.text import Notes, Table

# A date, a text and an amount could be anything. Each other kind of file has one of these, and so has the journal.
HEADINGS_OF_OTHER_KINDS = (
    "statement paid_on participant resource security period holiday t_bill_percent parameter node from_node seller "
    "right branch_group provider_cap first_out first_interval interval_end time_interval resource_name seil "
    "selling_mtn region meter entry"
)
_BALANCE = (
    r"(opening|closing|beginning|ending|starting|previous|current|available|ledger|book)( \w+)? bal(ance|\.)?"
    r"( [bc]/?[fd]| (as )?(of|at|on) [^\x1f]*)?"
    r"|(bal(ance|\.)? )?([bc]/[fd]|(brought|carried) forward)|balance forward(ed)?"
)
_TOTAL = r"total (debit|credit|deposit|withdrawal)s?|nothing follows"
# A whole cell must say so, and a bare "balance" must come first in its row, since a payer may write that as a memo.
NO_MOVEMENT = rf"(?i)(^(balance|totals?)|(^|\x1f)[* -]*({_BALANCE}|{_TOTAL}))[*: -]*(\x1f|$)"
NAMES_A_STATEMENT = r"(?i)\bS[-_ ]?\d{6}"


class BankDay(Day):
    """A day, with or without the time of the transfer."""

    def parse(self, text: str) -> date:
        order, from_1904 = self.conventions.date_order, self.conventions.from_1904
        return dates.parse_datetime(text, order, dates.NOT_A_DATE, from_1904)[0].date()


@dataclass(frozen=True)
class BankAmount(Number):
    """An amount that may be marked CR or DR, or be a dash for none."""

    def read(self, text: pl.Series) -> pl.DataFrame:
        signed = text.str.replace(r"(?i)\s*cr\.?$", "").str.replace(r"(?i)\s*d[rb]\.?$", "-")
        return super().read(signed.set(text.str.contains(r"^[-–—]+$").fill_null(False), None))


def _column(heading: str, cell: Any, also: str, optional: bool = True) -> Column:
    return Column(heading, cell, optional=optional, also=tuple(also.split()))


class _FaultsExceptBalances(Faults):
    """Passes on the faults of rows that are cut short, except those of a balance, which banks write that way."""

    def __init__(self, faults: Faults, notes: Notes) -> None:
        super().__init__()
        self._faults, self._notes = faults, notes

    def add_rows(self, file: str, rows: pl.DataFrame, cause: Callable[[dict[str, Any]], str]) -> None:
        self._faults.add_rows(file, _without_balance_rows(rows, self._notes), cause)


def _without_balance_rows(rows: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    is_balance = pl.col("text").str.contains(NO_MOVEMENT) & ~pl.col("text").str.contains(NAMES_A_STATEMENT)
    note_left_out(rows.filter(is_balance), notes)
    return rows.filter(~is_balance)


class BankLayout(Layout):
    def find_columns(self, table: Table) -> dict[Column, int]:
        headings = positions_by_key(tuple(table.header))
        if any(heading_key(each) in headings for each in HEADINGS_OF_OTHER_KINDS.split()):
            return {}
        return super().find_columns(table)

    def missing_columns(self, table: Table) -> list[str]:
        found = {column.heading for column in self.find_columns(table)}
        needs = {
            "date": "date" in found,
            "description or reference": bool(found & {"description", "reference", "remarks"}),
            "amount, or debit and credit": "amount" in found or found >= {"debit", "credit"},
        }
        return [name for name, is_found in needs.items() if not is_found]

    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        def blocks(faults: Faults) -> Iterator[pl.DataFrame]:
            for block in table.blocks(_FaultsExceptBalances(faults, table.notes)):
                rows = block.with_columns(text=joined_cells(pl.concat_list(pl.exclude("file_line"))))
                yield _without_balance_rows(rows, table.notes).drop("text")

        return super().rows(file, replace(table, blocks=blocks), faults, notes)


AMOUNT = BankAmount(TOTAL, 10**13)
DATES = "posting_date post_date date_posted booking_date book_date transaction_date txn_date tran_date trans_date"
DESCRIPTIONS = "transaction_description particulars narrative narration transaction_details details transaction"
REFERENCES = (
    "reference_no reference_number ref ref_no transaction_reference customer_reference bank_reference "
    "check_no check_number cheque_no cheque_number"
)
COLUMNS = (
    _column("date", BankDay(), f"{DATES} date_time date_and_time value_date effective_date", optional=False),
    _column("description", Text(), DESCRIPTIONS),
    _column("reference", Text(), REFERENCES),
    _column("remarks", Text(), "memo notes payment_details"),
    _column("amount", AMOUNT, "transaction_amount txn_amount"),
    _column("debit", AMOUNT, "debits debit_amount dr withdrawal withdrawals withdrawal_amount money_out paid_out"),
    _column("credit", AMOUNT, "credits credit_amount cr deposit deposits deposit_amount money_in paid_in"),
    _column("type", Text(), "dr_cr cr_dr debit_credit credit_debit d_c c_d transaction_type"),
    _column("balance", AMOUNT, "running_balance ending_balance closing_balance ledger_balance available_balance"),
    _column("currency", Choice(["PHP"], {"₱": "PHP", "peso": "PHP"}), "ccy"),
)
BANK_STATEMENT = BankLayout(COLUMNS, unused=(*COLUMNS[0].also, "time", "branch", "account", "account_no"))
