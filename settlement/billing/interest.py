"""Interest on a surplus that was flowed back late (§9.7.1). The operator bears it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from settlement.billing.models import FlowBack, Issue, Stage, TreasuryRate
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


def flow_backs(period: str, owed: Decimal) -> list[Returned]:
    """Return the period's flow-backs, each with its interest. `owed` is the total due back to the members."""
    records = list(FlowBack.objects.filter(period=period))
    if sum(record.amount is None for record in records) > 1:
        raise WesmError(f"Several flow-backs of {period} have no amount. Only one can take what the others leave.")
    final = Issue.objects.filter(period__name=period, stage=Stage.FINAL).first()
    rest = max(owed - sum(record.amount or 0 for record in records), Decimal(0))
    returned = []
    for record in records:
        due = record.due_on or (final.pay_by if final else None)
        if due is None:
            raise WesmError(f"The flow-back of {period} has no due date, and there is no final statement to give one.")
        returned.append(_returned(due, record.flowed_back_on, rest if record.amount is None else record.amount))
    return returned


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
