"""The sheets that only the workbook has: days, hours, the allocations and the interval lines."""

from collections.abc import Collection, Iterator
from functools import cached_property

import polars as pl

from settlement.billing.allocations import SIDES, Allocations
from settlement.billing.drafts import StatementSet
from settlement.billing.vat_terms import vat_groups
from settlement.rules.charges import charge_labels
from settlement.runs import exports, results
from wesm.core.calendar import PER_DAY, PER_HOUR, ends_of
from wesm.core.units import AMOUNT, ENERGY
from wesm.documents.content import Column, FrameRows, Table, energy, money
from wesm.registry.models import Participant
from wesm.registry.recoding import Recoding

QUANTITIES = {"injection": "Injected", "withdrawal": "Withdrawn"}


def allocations_sheet(allocations: Allocations, direct: str) -> Table:
    """Return a direct member's own rows of the allocations."""
    details = {"": "", "_name": "'s name", "_tin": "'s TIN", "_vat_status": "'s VAT status"}
    titles = {side + detail: side.title() + words for side in SIDES for detail, words in details.items()}
    rows = allocations.table(direct).select(*titles, "kind", "base", "vat")
    columns = [*map(Column, (*titles.values(), "Kind")), money("Base"), money("VAT")]
    note = (
        "For tax invoices: in centavos that add up to this statement, with sales and purchases both positive. "
        "An adjustment has only the differences. An unmatched row has no other member as its party."
    )
    return Table("Allocations", columns, FrameRows(rows), note=note, sheet="Allocations", in_pdf=False)


class Annexes:
    """Builds the workbook's extra sheets, computing each table once for all the members wanted."""

    def __init__(self, drawn: StatementSet, members: Collection[str] | None = None) -> None:
        self._drawn, self._basis = drawn, drawn.basis
        self._filters = {} if members is None else {"participant__code__in": members}

    def summaries(self, members: Collection[str]) -> list[Table]:
        hours = self._hours.filter(pl.col("participant").is_in(list(members))).drop("participant")
        charges = [name for name in charge_labels() if name in hours and (hours[name] != 0).any()]
        columns = [
            *map(energy, QUANTITIES.values()),
            *(money(charge_labels()[name]) for name in charges),
            money("Total"),
        ]
        tables = []
        for title, heading, length in (("Daily", "Trading day", PER_DAY), ("Hourly", "Hour ending", PER_HOUR)):
            sums = hours.group_by(pl.col("interval") // length * length).sum().sort("interval")
            when = (
                ends_of(pl.col("interval")).dt.date() if length == PER_DAY else ends_of(pl.col("interval") + length - 1)
            )
            total = pl.sum_horizontal(pl.lit(0, pl.Int128), *charges).alias("total")
            rows = sums.select(
                when,
                ENERGY.decimals_of(pl.col(*QUANTITIES)),
                *(AMOUNT.decimals_of(each) for each in (*map(pl.col, charges), total)),
            )
            totals = ["Total", *rows.drop("interval").sum().row(0)]
            note = (
                "The whole period as last settled, before VAT and manual adjustments, and not yet rounded to centavos."
            )
            tables.append(Table(title, [Column(heading), *columns], FrameRows(rows), totals, note, title, in_pdf=False))
        return tables

    def vat_allocation(self, direct: str) -> Table:
        """Return the pairs behind the VAT on the direct member's statement."""
        groups = vat_groups(each for each, _ in self._drawn.statements if each.party["code"] == direct)
        codes = pl.Series([each.code for each in groups], dtype=pl.String).implode()
        pairs = self._vat_pairs.filter(pl.col("seller").is_in(codes) | pl.col("buyer").is_in(codes))
        rows = pairs.with_columns(AMOUNT.decimals_of(pl.col("amount", "vat")))
        columns = [Column("Seller"), Column("Buyer"), money("Sale"), money("VAT")]
        note = (
            "For the whole period. Every sale is spread over all purchases; a pair with a zero-rated side bears no VAT."
        )
        total = ["Total", None, *rows.select("amount", "vat").sum().row(0)]
        return Table("VAT allocation", columns, FrameRows(rows), total, note, "VAT allocation", in_pdf=False)

    def count_lines(self, members: Collection[str]) -> int:
        first_codes = Recoding.to_first()
        members = {first_codes.code("participant", code) for code in members}
        return sum(
            len(day.rule_set.intervals(day.span)) * sum(row["owner"] in members for row in day.registration.content)
            for day in self._days
        )

    def lines(self, members: Collection[str]) -> Iterator[pl.DataFrame]:
        """Return the members' interval lines, with the columns of `wesm export lines`."""
        ids = list(Participant.objects.filter(code__in=members).values_list("pk", flat=True))
        return exports.lines_of(self._basis.run, self._basis.span, participant__in=ids)

    def lines_sheet(self, members: Collection[str]) -> Table:
        lines = pl.concat(self.lines(members)).drop(exports.DETAIL_AMOUNTS)
        lines = lines.with_columns(pl.col("interval_end").str.to_datetime("%Y-%m-%d %H:%M"))
        columns = [Column(name, getattr(dtype, "scale", None)) for name, dtype in lines.schema.items()]
        return Table("Interval lines", columns, FrameRows(lines), sheet="Interval lines", in_pdf=False)

    @cached_property
    def _days(self) -> list[results.DayInputs]:
        return results.days_of(self._basis.run, self._basis.span)

    @cached_property
    def _hours(self) -> pl.DataFrame:
        return results.sums_by_hour(self._basis.run, self._basis.span, **self._filters)

    @cached_property
    def _vat_pairs(self) -> pl.DataFrame:
        groups = vat_groups(statement for statement, _ in self._drawn.statements)
        zero_rated = [each.code for each in groups if each.vat == Participant.Vat.ZERO_RATED]
        bases = {each.code: each.base for each in groups}
        return self._basis.edition.allocate_vat(bases, zero_rated, self._drawn.issue.vat_rate)
