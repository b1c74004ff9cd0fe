"""What has fallen due on an issue, the interest on what is late, and what may be paid out. All of it is ours.

Amounts are whole centavos with the statements' sign, as at the end of a day.
"""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from math import lcm

from wesm.core.units import pro_rata_shares, rounded_quotient

DAY = timedelta(days=1)
POOLS_KEPT = 100


@dataclass(frozen=True)
class InterestRate:
    """The rate of default interest, from a day until the next one's."""

    first_day: date
    percent: Fraction
    year_days: int

    @property
    def daily(self) -> Fraction:
        return self.percent / (100 * self.year_days)


@dataclass(frozen=True)
class Accrual:
    """Consecutive days that each add the same interest."""

    first_day: date
    last_day: date
    overdue: int
    rate: InterestRate

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1

    @property
    def interest(self) -> Fraction:
        return self.overdue * self.days * self.rate.daily


def split_into_instalments(total: int, count: int) -> list[int]:
    """Return the total over `count`, cut to the centavo, with the last instalment taking the rest."""
    each = abs(total) // count * (1 if total > 0 else -1)
    return [each] * (count - 1) + [total - each * (count - 1)]


@dataclass(slots=True)
class Bill:
    """A statement, and what was paid on it."""

    number: int
    member: int
    dated: date
    due_days: Sequence[date]  # of its instalments
    total: int = 0
    payments: dict[date, int] = field(default_factory=dict)

    @property
    def instalments(self) -> list[tuple[date, int]]:
        return list(zip(self.due_days, split_into_instalments(self.total, len(self.due_days) or 1), strict=False))

    def billed(self, day: date) -> int:
        return self.total if self.dated <= day else 0

    def paid(self, day: date) -> int:
        paid = 0
        for paid_on, amount in self.payments.items():  # quicker than `sum`, as most have one payment
            paid += amount if paid_on <= day else 0
        return paid

    def fallen_due(self, day: date) -> int:
        if self.due_days and self.due_days[-1] <= day:
            return self.total
        return sum(amount for due, amount in self.instalments if due <= day)

    def overdue(self, day: date) -> int:
        """Return what the member should have paid by now and has not. It is negative, or zero."""
        return min(self.fallen_due(day) - self.paid(day), 0) if self.total < 0 and self.dated <= day else 0

    def was_ever_late(self) -> bool:
        return self.total < 0 and any(map(self.overdue, (*self.due_days, *self.payments)))

    def accruals(self, rates: Sequence[InterestRate], day: date) -> Iterator[Accrual]:
        """Yield the interest up to the day. Each day bears it on what was overdue at the end of the day before."""
        day, starts = min(day, date.max - DAY), [rate.first_day for rate in rates]
        changes = {*(each + DAY for each in (*self.due_days, *self.payments) if each < day), *starts[1:]}
        for first, following in pairwise([*sorted(each for each in changes if each <= day), day + DAY]):
            if overdue := self.overdue(first - DAY):
                yield Accrual(first, following - DAY, overdue, rates[bisect_right(starts, first) - 1])

    def unpaid_instalments(self, day: date) -> list[tuple[date, int]]:
        """Return what is left of each instalment. Payments cover the earliest first."""
        sign = 1 if self.total > 0 else -1
        covered, left = sign * self.paid(day), []
        for due, amount in self.instalments:
            if unpaid := max(abs(amount) - covered, 0):
                left.append((due, sign * unpaid))
            covered = max(covered - abs(amount), 0)
        return left


class Collection:
    """The bills of one issue. What its buyers owe, and are late with, is what its sellers are owed and wait for."""

    def __init__(self, bills: Sequence[Bill], rates: Sequence[InterestRate]) -> None:
        self.bills, self.rates = bills, rates
        # For a chart, which asks for many days and for many statements on each.
        self._shares_of = lru_cache(POOLS_KEPT)(self._shares_of_pool)
        self._pool_on = lru_cache(POOLS_KEPT)(lambda day: -sum(self.interest_owed(day).values()))

    def interest(self, day: date) -> dict[int, int]:
        """Return each statement's interest, by number: negative for the late, and their sum shared among sellers."""
        owed = self.interest_owed(day)
        return owed | self._shares_among_sellers(-sum(owed.values()))

    def interest_on(self, bill: Bill, day: date) -> int:
        """Return one statement's part of `interest`."""
        if bill.total > 0:
            return self._shares_of(self._pool_on(day))[self._place_among_sellers[bill.number]]
        return self.interest_owed_on(bill, day) if bill.number in self._daily_interest else 0

    def entitlements(self, day: date) -> dict[int, int]:
        """Return all that each seller may have been paid by now. The operator guarantees nothing."""
        owed = self.interest_owed(day)
        received = sum(min(max(bill.total - bill.paid(day), 0), -owed[bill.number]) for bill in self.late_bills)
        shortfall = self._shares_among_sellers(-sum(bill.overdue(day) for bill in self.late_bills))
        interest = self._shares_among_sellers(received)
        return {
            bill.number: max(bill.fallen_due(day) - shortfall.get(bill.number, 0), 0) + interest.get(bill.number, 0)
            for bill in self._sellers
        }

    def payable(self, day: date) -> dict[int, int]:
        """Return what may still be paid on each statement, by number, where that is anything."""
        return {number: amount for number, amount in self._left_to_pay(day).items() if amount > 0}

    def recoverable(self, day: date) -> dict[int, int]:
        """Return what was paid beyond what may be on each statement, by number, where that is anything."""
        return {number: -amount for number, amount in self._left_to_pay(day).items() if amount < 0}

    def _left_to_pay(self, day: date) -> dict[int, int]:
        entitled = self.entitlements(day)
        return {bill.number: entitled[bill.number] - bill.paid(day) for bill in self._sellers if bill.billed(day)}

    @cached_property
    def late_bills(self) -> list[Bill]:
        return [bill for bill in self.bills if bill.was_ever_late()]

    @cached_property
    def _sellers(self) -> list[Bill]:
        return [bill for bill in self.bills if bill.total > 0]

    @cached_property
    def _place_among_sellers(self) -> dict[int, int]:
        return {bill.number: place for place, bill in enumerate(self._sellers)}

    def interest_owed(self, day: date) -> dict[int, int]:
        """Return the interest on each statement that was ever late, by number."""
        return {bill.number: self.interest_owed_on(bill, day) for bill in self.late_bills}

    def interest_owed_on(self, bill: Bill, day: date) -> int:
        """Return the interest on one of the `late_bills`. Its sum is rounded once."""
        accruals = self._daily_interest[bill.number]
        total = sum([daily * (min(day, last) - before).days for before, last, daily in accruals if before < day])
        return rounded_quotient(total, self._divisor)

    def interest_owed_over(self, bill: Bill, days: Sequence[date]) -> list[int]:
        """Return `interest_owed_on` for each of the days, which are in order."""
        if all(last <= days[0] for _, last, _ in self._daily_interest[bill.number]):
            return [self.interest_owed_on(bill, days[0])] * len(days)
        return [self.interest_owed_on(bill, day) for day in days]

    def last_accrual(self, bill: Bill, day: date) -> date | None:
        """Return the last day, up to this one, on which one of the `late_bills` was overdue and so bore interest."""
        accruals = self._daily_interest[bill.number]
        return max((min(last, day) for before, last, _ in accruals if before < day), default=None)

    @cached_property
    def _divisor(self) -> int:
        return lcm(*(rate.daily.denominator for rate in self.rates))

    @cached_property
    def _daily_interest(self) -> dict[int, list[tuple[date, date, int]]]:
        """Each late bill's accruals for all time: the day before, the last day, and a day's interest × `_divisor`.

        A chart asks for many days, and whole numbers are far quicker than fractions.
        """
        factors = {rate.first_day: int(rate.daily * self._divisor) for rate in self.rates}
        return {
            bill.number: [
                (each.first_day - DAY, each.last_day, each.overdue * factors[each.rate.first_day])
                for each in bill.accruals(self.rates, date.max)
            ]
            for bill in self.late_bills
        }

    def _shares_among_sellers(self, pool: int) -> dict[int, int]:
        return dict(zip(self._place_among_sellers, self._shares_of(pool), strict=True)) if pool else {}

    def _shares_of_pool(self, pool: int) -> Sequence[int]:
        return array("q", pro_rata_shares(pool, [bill.total for bill in self._sellers]))  # a fifth of a list's size
