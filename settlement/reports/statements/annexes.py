"""The sheets that only the workbook has: days, hours, the allocations and the interval lines."""

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

import polars as pl

from settlement.billing.allocations import Allocations
from settlement.billing.charge_terms import vat_groups
from settlement.billing.drafts import StatementSet
from settlement.billing.member_index import MemberIndex
from settlement.billing.sale_pairs import SIDES, allocated_charges
from settlement.rules.charges import VAT, StatementCharge, charge_labels, statement_charges_in_words
from settlement.rules.statement_charges import PeriodTotals
from settlement.runs import exports, results
from wesm.core.calendar import PER_DAY, PER_HOUR, ends_of
from wesm.core.units import AMOUNT, ENERGY
from wesm.documents.content import Column, FrameRows, Table, energy, money
from wesm.registry.models import Participant
from wesm.registry.recoding import Recoding

QUANTITIES = {"injection": "Injected", "withdrawal": "Withdrawn"}
LONGEST_SHEET_NAME = 31  # Excel's limit


def allocations_sheet(allocations: Allocations, direct: str) -> Table:
    """Return a direct member's own rows of the allocations."""
    details = {"": "", "_name": "'s name", "_tin": "'s TIN", "_vat_status": "'s VAT status"}
    titles = {side + detail: side.title() + words for side in SIDES for detail, words in details.items()}
    rows = allocations.table(direct)
    charges = {
        name: charge.label
        for name, charge in allocated_charges().items()
        if charge.rate_parameter in allocations.issue.rates or (rows[name] != 0).any()
    }
    rows = rows[[*titles, "kind", "base", *charges]]
    columns = [*map(Column, (*titles.values(), "Kind")), *map(money, ("Base", *charges.values()))]
    note = (
        "For tax invoices: in centavos that add up to this statement, with sales and purchases both positive. "
        "An adjustment has only the differences. An unmatched row has no other member as its party."
    )
    return Table("Allocations", columns, FrameRows(rows), note=note, sheet="Allocations", in_pdf=False)


class Annexes:
    """Builds the workbook's extra sheets, computing each table once for all the members wanted."""

    def __init__(self, statement_set: StatementSet, members: Collection[str] | None = None) -> None:
        self._statement_set, self._basis = statement_set, statement_set.basis
        self._filters = {} if members is None else {"participant__code__in": members}
        self._pairs: dict[StatementCharge, MemberIndex] = {}

    def summary_sheets(self, direct: str) -> list[Table]:
        """Return the sums of the direct member's statement by day and by hour."""
        charges = [name for name, directs in self._members_by_charge.items() if direct in directs]
        amounts = [money(charge_labels()[name]) for name in charges]
        columns = [*map(energy, QUANTITIES.values()), *amounts, money("Total")]
        shown = [*QUANTITIES, *charges, "total"]
        days, hours = (each.rows_for([direct])[["interval", *shown]] for each in self._daily_and_hourly_tables)
        totals: list[Any] = ["Total", *(days[name].sum() for name in shown)]
        left_out = statement_charges_in_words(self._statement_set.issue.rates)
        note = (
            f"The whole period as last settled, before {left_out} and manual adjustments, "
            "and not yet rounded to centavos."
        )
        return [
            Table(title, [Column(heading), *columns], FrameRows(rows), totals, note, title, in_pdf=False)
            for title, heading, rows in (("Daily", "Trading day", days), ("Hourly", "Hour ending", hours))
        ]

    def charge_allocation(self, direct: str, charge: StatementCharge = VAT) -> Table:
        """Return the pairs behind a charge on the direct member's statement."""
        if charge not in self._pairs:
            pairs = charge.pairs(self._totals).select(*SIDES, AMOUNT.decimals_of(pl.col("base", "amount")))
            self._pairs[charge] = MemberIndex(pairs, SIDES)
        groups = vat_groups(each for each, _ in self._statement_set.statements if each.party["code"] == direct)
        rows = self._pairs[charge].rows_for(each.code for each in groups)
        columns = [Column("Seller"), Column("Buyer"), money("Sale"), money(charge.label)]
        title, note = f"{charge.label} allocation", f"For the whole period. {charge.explained_as}"
        total: list[Any] = ["Total", None, rows["base"].sum(), rows["amount"].sum()]
        return Table(title, columns, FrameRows(rows), total, note, title[:LONGEST_SHEET_NAME], in_pdf=False)

    def count_lines(self, members: Collection[str]) -> int:
        first_codes = Recoding.to_first()
        members = {first_codes.recode("participant", code) for code in members}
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
    def _hourly_sums(self) -> pl.DataFrame:
        """Each participant's sums by hour, with the `direct` member whose statement carries it."""
        carried = [(code, each.party["code"]) for each, _ in self._statement_set.statements for code in each.members]
        directs = pl.DataFrame(carried, {"participant": pl.Categorical, "direct": pl.Categorical}, orient="row")
        hours = results.sums_by_hour(self._basis.run, self._basis.span, **self._filters)
        return hours.join(directs, on="participant").drop("participant")

    @cached_property
    def _members_by_charge(self) -> dict[str, set[str]]:
        """The direct members that have each charge."""
        hours = self._hourly_sums
        charges = [name for name in charge_labels() if name in hours]
        return {name: set(hours["direct"].filter(hours[name] != 0).unique()) for name in charges}

    @cached_property
    def _daily_and_hourly_tables(self) -> list[MemberIndex]:
        total = pl.sum_horizontal(pl.lit(0, pl.Int128), *self._members_by_charge).alias("total")
        amounts = [*map(pl.col, self._members_by_charge), total]
        figures = [ENERGY.decimals_of(pl.col(*QUANTITIES)), *map(AMOUNT.decimals_of, amounts)]
        first = pl.col("interval")
        return [
            MemberIndex(
                self._hourly_sums.group_by("direct", first // length * length)
                .sum()
                .sort("interval")
                .select("direct", when, *figures),
                ["direct"],
            )
            for length, when in ((PER_DAY, ends_of(first).dt.date()), (PER_HOUR, ends_of(first + PER_HOUR - 1)))
        ]

    @cached_property
    def _totals(self) -> PeriodTotals:
        return self._statement_set.period_totals()
