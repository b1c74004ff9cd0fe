"""A member's quarter of tax withheld, from which a buyer fills in BIR Form 2307 and a seller checks those it gets."""

import re
from calendar import monthrange
from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime
from pathlib import Path

from settlement.billing.withholding import withheld_in
from wesm.core.calendar import YEARS, Span
from wesm.core.errors import WesmError
from wesm.core.units import centavos_to_pesos
from wesm.documents.content import Block, Column, Document, Facts, Prose, Table, Value, money, total_row
from wesm.documents.saving import FORMATS, safe_file_name, save_document
from wesm.registry.models import Participant

NOT_THE_FORM = (
    "This is a worksheet, and not BIR Form 2307. Each month has the purchases on the statements dated in it, "
    "before VAT. An adjustment has only its differences, so a figure may be negative."
)
SIDES = {"Withheld from your sellers": "Seller", "Withheld by your buyers": "Buyer"}


class WithholdingQuarter:
    """The figures of a calendar quarter. Tax follows the calendar, and not the billing periods."""

    def __init__(self, quarter: str) -> None:
        parts = re.fullmatch(r"(\d{4})-?Q([1-4])", quarter, re.IGNORECASE | re.ASCII)
        if not parts or int(parts[1]) not in YEARS:
            raise WesmError(f'"{quarter}" is not a quarter. Write it as 2026-Q2, for April to June.')
        self.name = f"{parts[1]}-Q{parts[2]}"
        self._months = [date(int(parts[1]), 3 * int(parts[2]) - back, 1) for back in (2, 1, 0)]
        self._by_pair: dict[tuple[str, str], list[int]] = defaultdict(lambda: [0] * 4)  # three bases, and the tax
        for at, first in enumerate(self._months):
            month = Span.of_days(first, first.replace(day=monthrange(first.year, first.month)[1]))
            for buyer, seller, base, withheld in withheld_in(month).iter_rows():
                self._by_pair[buyer, seller][at] = base
                self._by_pair[buyer, seller][-1] += withheld
        self.members = Participant.objects.filter(code__in={code for pair in self._by_pair for code in pair})

    def tables(self, code: str) -> list[Table]:
        """Return the member's rows as a buyer and as a seller, where it has any."""
        parties, tables = {each.code: each for each in self.members}, []
        for own, (title, other) in enumerate(SIDES.items()):
            columns = [Column(other), Column("Name", stretches=True), Column("TIN")]
            columns += [*(money(f"{each:%b %Y}") for each in self._months), money("Total"), money("Tax withheld")]
            rows: list[list[Value]] = [
                [party.code, party.name, party.tin or "Not recorded", *centavos_to_pesos(*bases, sum(bases), tax)]
                for pair, (*bases, tax) in sorted(self._by_pair.items())
                if pair[own] == code
                for party in [parties[pair[1 - own]]]
            ]
            tables += [Table(title, columns, rows, total_row(rows, columns))] * bool(rows)
        return tables


def write_worksheets(
    quarter: str, folder: Path, when: datetime, only: str | None = None, formats: Collection[str] = FORMATS
) -> list[Path]:
    """Write a worksheet for each buyer and seller of the quarter, or for one, and return the paths."""
    figures, written = WithholdingQuarter(quarter), []
    for member in figures.members.filter(code__iexact=Participant.present_code(only)) if only else figures.members:
        facts = Facts(
            "",
            [
                ("Member", f"{member.name} ({member.code})"),
                ("TIN", member.tin or "Not recorded"),
                ("Address", member.address),
            ],
        )
        blocks: list[Block] = [facts, Prose("", [NOT_THE_FORM]), *figures.tables(member.code)]
        reference = f"Withholding worksheet · {member.code} · {figures.name}"
        document = Document("Withholding tax worksheet", figures.name, reference, when, blocks, landscape=True)
        written += save_document(document, folder, f"withholding-{figures.name}-{safe_file_name(member.code)}", formats)
    if not written:
        raise WesmError(f"No tax was withheld{f' by or from {only}' * bool(only)} in {figures.name}.")
    return written
