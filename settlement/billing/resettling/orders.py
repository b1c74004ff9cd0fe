"""An order's periods, and settling those that are out of date.

No progress is recorded. What is left to do is read from the runs, so work that was stopped is simply started again.
"""

from dataclasses import dataclass
from typing import Self

from settlement.billing.basis import latest_basis
from settlement.billing.issue_terms import clean_reason
from settlement.billing.models import Issue, Stage
from settlement.runs.out_of_date import out_of_date
from wesm.core.calendar import Span
from wesm.core.errors import WesmError


@dataclass(frozen=True)
class Order:
    first: str
    last: str
    why: str

    @classmethod
    def parse(cls, periods: str, why: str) -> Self:
        """Return the order for `FIRST..LAST` or for one period, or raise if it could adjust nothing."""
        first, dots, last = (part.strip() for part in periods.partition(".."))
        order = cls(first, last if dots else first, clean_reason(why))
        if Span.of_period(order.first) > Span.of_period(order.last):
            raise WesmError(f'The range "{periods}" ends before it starts.')
        if not order.why:
            raise WesmError("Give the order's reference, which the statements print.")
        if not order.closed_periods():
            raise WesmError(f"No period in {periods} has a final statement, so there is nothing to settle again.")
        return order

    def periods(self) -> list[str]:
        first, last = (int(name[:4]) * 12 + int(name[5:]) - 1 for name in (self.first, self.last))
        return [f"{month // 12}-{month % 12 + 1:02}" for month in range(first, last + 1)]

    def closed_periods(self) -> list[str]:
        """Return those of its periods that have a final statement, earliest first."""
        finals = Issue.objects.filter(stage=Stage.FINAL, period__name__in=self.periods())
        return sorted(finals.values_list("period__name", flat=True))


def needs_settling(period: str) -> bool:
    """Return whether the inputs or the edition have changed since the period's latest billing run."""
    basis = latest_basis(period)
    return out_of_date(basis.run, basis.span) is not None
