"""Interest on a surplus that is returned late: by the operator (§9.7.1), or by a member to its customers (§9.7.2)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pghistory

from settlement.billing.models import FlowBack, TreasuryRate
from wesm.core.errors import WesmError
from wesm.core.units import TOTAL
from wesm.registry.parameters import parameters_on


@dataclass(frozen=True)
class FlowBackInterest:
    due_on: date
    flowed_back_on: date
    amount: Decimal
    percent: Decimal | None  # None if it was on time
    interest: Decimal

    @property
    def days_late(self) -> int:
        return max((self.flowed_back_on - self.due_on).days, 0)


def flow_backs_with_interest(period: str) -> list[FlowBackInterest]:
    """Return the period's flow-backs, each with its interest."""
    fill_missing_flow_back_amount(period)
    rows = []
    for record in FlowBack.objects.filter(period=period):
        if record.amount is None:
            raise WesmError(f"Several flow-backs of {period} have no amount. Give each its own.")
        if (due := record.due) is None:
            raise WesmError(f"The flow-back of {period} has no due date, and there is no final statement to give one.")
        rows.append(late_interest(due, record.flowed_back_on, record.amount))
    return rows


def fill_missing_flow_back_amount(period: str) -> None:
    """Write its amount into a flow-back that release 0.1.0 stored without one, so that no later issue changes it."""
    records = list(FlowBack.objects.filter(period=period, amount=None))
    if len(records) == 1:
        records[0].amount = records[0].remaining_surplus()
        with pghistory.context(why="An empty amount stood for all that was left."):
            records[0].save()


def late_interest(due: date, flowed_back: date, amount: Decimal) -> FlowBackInterest:
    if flowed_back <= due:
        return FlowBackInterest(due, flowed_back, amount, None, Decimal(0))
    rate = TreasuryRate.objects.filter(day__lte=due).order_by("day").last()
    if rate is None:
        raise WesmError(f"A flow-back due on {due} was late, and no T-bill rate is recorded for that day or before.")
    margin, year = parameters_on(due, ["interest_margin_points", "interest_year_days"]).values()
    percent = rate.percent + Decimal(margin)
    interest = Fraction(amount) * Fraction(percent) / 100 * (flowed_back - due).days / int(year)
    return FlowBackInterest(due, flowed_back, amount, percent, TOTAL.decimal(TOTAL.scaled(interest)))
