"""Interest on a surplus that was flowed back late (§9.7.1). The operator bears it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pghistory

from settlement.billing.models import FlowBack, Issue, Stage, TreasuryRate
from settlement.billing.periods import Basis, latest_basis
from settlement.rules.common import SHARES
from settlement.runs import results
from wesm.core.errors import WesmError
from wesm.core.units import TOTAL
from wesm.registry.parameters import parameters_on


@dataclass(frozen=True)
class Returned:
    due_on: date
    flowed_back_on: date
    amount: Decimal
    percent: Decimal | None  # None if it was on time
    interest: Decimal

    @property
    def days_late(self) -> int:
        return max((self.flowed_back_on - self.due_on).days, 0)


def flow_backs(period: str) -> list[Returned]:
    """Return the period's flow-backs, each with its interest."""
    keep_amounts(period)
    returned = []
    for record in FlowBack.objects.filter(period=period):
        if record.amount is None:
            raise WesmError(f"Several flow-backs of {period} have no amount. Give each its own.")
        if (due := record.due) is None:
            raise WesmError(f"The flow-back of {period} has no due date, and there is no final statement to give one.")
        returned.append(_returned(due, record.flowed_back_on, record.amount))
    return returned


def owed_back(basis: Basis) -> Decimal:
    """Return the total due back to the members: the shares of those whose share is positive."""
    totals = results.totals(basis.run, basis.span).values()
    shares = (sum((each.get(share, Decimal(0)) for share in SHARES), Decimal(0)) for each in totals)
    return sum((share for share in shares if share > 0), Decimal(0))


def left_for(record: FlowBack) -> Decimal:
    """Return what was owed back on the flow-back's day, less the period's other flow-backs."""
    others = list(FlowBack.objects.filter(period=record.period).exclude(pk=record.pk).values_list("amount", flat=True))
    if None in others:  # that one has taken the rest
        return Decimal(0)
    return max(owed_back(_basis_on(record.period, record.flowed_back_on)) - sum(filter(None, others)), Decimal(0))


def keep_amounts(period: str) -> None:
    """Write its amount into a flow-back that release 0.1.0 stored without one, so that nothing later moves it."""
    records = list(FlowBack.objects.filter(period=period, amount=None))
    if len(records) == 1:
        records[0].amount = left_for(records[0])
        with pghistory.context(why="An empty amount stood for all that was left."):
            records[0].save()


def _basis_on(period: str, day: date) -> Basis:
    """Return the run that had been billed by the day, or else that of the final or latest issue, or the latest run."""
    issues = list(Issue.objects.filter(period__name=period).select_related("period", "run").order_by("sequence"))
    billed = [each for each in issues if each.stage != Stage.ADJUSTMENT or each.dated <= day]
    return Basis(billed[-1].period, billed[-1].run) if billed else latest_basis(period)


def _returned(due: date, flowed_back: date, amount: Decimal) -> Returned:
    if flowed_back <= due:
        return Returned(due, flowed_back, amount, None, Decimal(0))
    rate = TreasuryRate.objects.filter(day__lte=due).order_by("day").last()
    if rate is None:
        raise WesmError(f"A flow-back due on {due} was late, and no T-bill rate is recorded for that day or before.")
    margin, year = parameters_on(due, ["interest_margin_points", "interest_year_days"]).values()
    percent = rate.percent + Decimal(margin)
    interest = Fraction(amount) * Fraction(percent) / 100 * (flowed_back - due).days / int(year)
    return Returned(due, flowed_back, amount, percent, TOTAL.decimal(TOTAL.scaled(interest)))
