"""The columns of a bank's statement, as banks head them."""

from collections.abc import Iterator

import polars as pl

from settlement.accounts.bank.reading.camt import read_camt
from settlement.accounts.bank.reading.cells import AMOUNT, BankDay, Pesos
from settlement.accounts.bank.reading.currencies import FOREIGN, not_pesos
from settlement.accounts.bank.reading.mt940 import read_mt940
from settlement.accounts.bank.reading.statements import statements_table
from settlement.accounts.bank.reading.text_rows import TEXTS
from settlement.accounts.bank.reading.titles import check_titled_currency
from settlement.accounts.bank.reading.typed_rows import find_roles, typed_rows
from wesm.importing.reading import limits
from wesm.importing.reading.bank_formats import CAMT_053, MT940
from wesm.importing.reading.cells import Cell, Text
from wesm.importing.reading.faults import Faults, Unreadable, quoted
from wesm.importing.reading.headings import heading_key, positions_by_key
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Table

# A date, a text and an amount could be anything. Each other kind of file has one of these, and so has the journal.
HEADINGS_OF_OTHER_KINDS = (
    "statement paid_on participant resource security period holiday t_bill_percent parameter node from_node seller "
    "right branch_group provider_cap first_out first_interval interval_end time_interval resource_name seil "
    "selling_mtn region meter entry contingency"
)
READERS = {MT940: read_mt940, CAMT_053: read_camt}


class BankLayout(Layout):
    def table_in_own_format(self, source: Source) -> Table | None:
        if not (name := source.bank_format()):
            return None
        if name not in READERS:
            raise Unreadable(f"the file is {name}, which is not read. Ask the bank for CSV, Excel, MT940 or camt.053")
        limits.check_size("the file", source.size, limits.BANK_FILE_BYTES)
        return statements_table(READERS[name](source), name)

    def find_columns(self, table: Table) -> dict[Column, int]:
        headings = positions_by_key(tuple(table.header))
        if any(heading_key(each) in headings for each in HEADINGS_OF_OTHER_KINDS.split()):
            return {}
        found = super().find_columns(table)
        has_text = any(column.name in TEXTS for column in found)
        if not has_text and (at := OTHER_DESCRIPTIONS.position_in(table.header)) is not None:
            found[OTHER_DESCRIPTIONS] = at
        return found

    def missing_columns(self, table: Table) -> list[str]:
        found = {column.heading for column in self.find_columns(table)}
        needs = {
            "date": "date" in found,
            "description or reference": not found.isdisjoint(TEXTS),
            "amount, or debit and credit": "amount" in found or found >= {"debit", "credit"},
        }
        return [name for name, is_found in needs.items() if not is_found]

    def check_header(self, table: Table) -> list[str]:
        found = self.find_columns(table)
        check_titled_currency(table.preamble, "the title", table.header_line, loosely=True)
        for at in self.number_positions(table):
            if foreign := FOREIGN.search(f"{table.header[at]} {table.units.get(at, '')}"):
                raise not_pesos(f"the column {quoted(table.header[at])}", foreign[0], table.header_line)
        roles = find_roles(table, {column.name: at for column, at in found.items()})
        used = [table.header[at] for places in roles.values() for at in places]
        columns = (*(each for each in self.columns if each.name not in {own.name for own in found}), *found)
        return Layout(columns, (*self.unused, *used)).check_header(table)

    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        parsers = [column.parser(table, at) for column, at in self.find_columns(table).items()]
        yield from typed_rows(parsers, file, table, faults, notes)


def _column(heading: str, cell: Cell, also: str, optional: bool = True) -> Column:
    return Column(heading, cell, optional=optional, also=tuple(also.split()))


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
    _column("currency", Pesos(), "ccy"),
)
# Stored lines are known by their text, so these are read only in a file that has none of the columns above.
OTHER_DESCRIPTIONS = _column(
    "description",
    Text(),
    "label desc descriptions particular text transaction_text booking_text entry_text transaction_label "
    "transaction_particulars transaction_narrative transaction_remarks payment_description payment_reference "
    "remittance_information additional_information purpose explanation message remark note comment comments",
)
BANK_STATEMENT = BankLayout(COLUMNS, unused=(*COLUMNS[0].also, "branch"))
