"""A period's surplus by pool, participant and reason, for the monthly and annual reports."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

import polars as pl

from settlement.billing.basis import Basis
from settlement.rules import surplus_reasons
from settlement.rules.common import SURPLUS_SHARES
from settlement.rules.surplus_reasons import Reason
from settlement.runs import results
from wesm.core.units import AMOUNT, round_to_centavos
from wesm.documents.content import Column, Table, Value, money, total_row
from wesm.registry.models import Participant

POOLS = ("loss", "congestion", "pro_rata")
POOL_COLUMNS = [*map(money, ("Loss", "Congestion", "Pro rata", "Total"))]
REASON_NAMES = {
    surplus_reasons.LOSSES: "Losses, priced at the margin",
    surplus_reasons.REGIONAL_GAP: "The gap between regions' prices",
    surplus_reasons.BINDING_LINE: "Congestion, with no shadow prices to split it by",
    "substituted": "Substituted prices",
    "capped": "Prices under the secondary cap",
    "administered": "Administered prices",
    "ex-ante": "Ex-ante energy and line rental",
    "ex-post": "Departures from the ex-ante schedules",
    "transmission rights": "Transmission rights",
    "reserves": "Reserves with nobody in their zone to bear them",
}


class Surplus:
    def __init__(self, basis: Basis) -> None:
        self.basis = basis

    @cached_property
    def intervals(self) -> pl.DataFrame:
        return results.surplus_rows(self.basis.run, self.basis.span)

    def amount(self, name: str) -> Decimal:
        return round_to_centavos(AMOUNT.decimal(sum(self.intervals[name].to_list())))

    @cached_property
    def shares(self) -> dict[str, list[Decimal]]:
        """For each participant, its share of each pool."""
        totals = results.rounded_totals(self.basis.run, self.basis.span)
        return {code: [charges.get(share, Decimal(0)) for share in SURPLUS_SHARES] for code, charges in totals.items()}

    @cached_property
    def reasons(self) -> list[Reason]:
        return results.surplus_reasons(self.basis.run, self.basis.span)


def participant_names() -> dict[str, str]:
    return dict(Participant.objects.values_list("code", "name"))


def totals_by_reason(reasons: Iterable[Reason]) -> dict[str, tuple[Decimal, int]]:
    """Return the pesos and the count of intervals for each reason, by its label, largest first.

    The rounded amounts add up to the rounded total.
    """
    sums: dict[str, list[int]] = defaultdict(lambda: [0, 0])
    for reason in reasons:
        totals = sums[f"Binding line {reason.line}" if reason.line else REASON_NAMES[reason.kind]]
        totals[:] = totals[0] + reason.amount, totals[1] + reason.intervals
    ranked = sorted(sums.items(), key=lambda each: (-abs(each[1][0]), each[0]))
    amounts = [round_to_centavos(AMOUNT.decimal(amount)) for _, (amount, _) in ranked]
    if amounts:  # the largest takes up what rounding cut off
        amounts[0] += round_to_centavos(AMOUNT.decimal(sum(amount for amount, _ in sums.values()))) - sum(amounts)
    return {name: (amount, count) for (name, (_, count)), amount in zip(ranked, amounts, strict=True)}


def reasons_table(reasons: Iterable[Reason]) -> Table:
    columns = [Column("Reason", stretches=True), Column("Intervals", 0), money("Amount")]
    rows: list[list[Value]] = [[name, count, amount] for name, (amount, count) in totals_by_reason(reasons).items()]
    note = "An interval may have several reasons. The gap between regions' prices is part of the loss pool."
    return Table("Reasons", columns, rows, ["Total", None, total_row(rows, columns)[-1]], note, sheet="Reasons")
