"""What members have bought on settled days: what is not billed yet, and the security that it calls for.

Arrays have a row for each day and a column for each participant. They hold Python's integers, which cannot overflow.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import groupby

import numpy as np

from settlement.accounts.day_nets import covered_days, nets_by_day
from settlement.billing.charge_terms import unbilled_purchase_rates
from settlement.billing.models import Issue, Stage
from wesm.core.calendar import period_of
from wesm.core.units import AMOUNT, TOTAL, rounded_quotient
from wesm.registry.models import Participant
from wesm.registry.parameters import parameters_on

STEPS_PER_CENTAVO = AMOUNT.one // TOTAL.one


class UnbilledPurchases:
    """An indirect member's purchases count as its direct member's. Results are centavos with VAT, by number."""

    def __init__(self, days: Sequence[date], participants: Mapping[int, Participant]) -> None:
        self._days, self._participants = days, participants
        self._covered = {each: key for each, key in covered_days().items() if each <= days[-1]}
        self._finals = {day: final for day, final in final_dates(self._covered).items() if final > days[0]}
        terms = parameters_on(days[-1], ["security_days", "security_history_days"])
        self._days_secured, history = map(int, terms.values())
        self._recent = [each for each in self._covered if each > days[-1] - timedelta(days=history)]
        self._rates = list(unbilled_purchase_rates(days, self._participants.values()))

    @cached_property
    def unbilled(self) -> dict[int, list[int]]:
        """On each day, what was bought up to then in the periods that had no final statement. A sale is negative."""
        finals, nets, counted = self._finals, self._nets, set[date]()
        purchases = np.zeros((len(self._days), len(self._participants)), object)
        for at, day in enumerate(self._days):  # each day's sums are made from those of the day before
            wanted = {each for each, final in finals.items() if each <= day < final}
            added, removed = ([nets[each] for each in part] for part in (wanted - counted, counted - wanted))
            purchases[at], counted = purchases[max(at - 1, 0)] - sum(added) + sum(removed), wanted
        return dict(zip(self._participants, _with_vat(purchases, self._rates).T.tolist(), strict=True))

    def security_called_for(self) -> dict[int, int | None]:
        """Return some days' worth of recent purchases, or None if no recent day is settled."""
        if not self._recent:
            return dict.fromkeys(self._participants)
        purchases = -np.minimum([self._nets[day] for day in self._recent], 0).sum(axis=0, keepdims=True)
        amounts = _with_vat(purchases * self._days_secured, self._rates[-1:], len(self._recent))
        return dict(zip(self._participants, amounts[0], strict=True))

    @cached_property
    def _nets(self) -> dict[date, np.ndarray]:
        days = sorted({*self._recent, *self._finals})
        nets = nets_by_day([self._covered[day] for day in days], list(self._participants)).astype(object)
        column = {number: at for at, number in enumerate(self._participants)}
        for at, each in enumerate(self._participants.values()):
            if each.billed_through_id in column:
                nets[:, column[each.billed_through_id]] += nets[:, at]
            if each.billed_through_id:
                nets[:, at] = 0
        return dict(zip(days, nets, strict=True))


def _with_vat(purchases: np.ndarray, rates: Sequence[list[Decimal]], divisor: int = 1) -> np.ndarray:
    """Return purchases, which are in a line's steps, over the divisor and in centavos. A sale bears no VAT here."""
    ratios: list[np.ndarray] = []
    for own, alike in groupby(rates):
        found = np.array([(1 + each).as_integer_ratio() for each in own], object).reshape(-1, 2)
        ratios += [found.T] * len(list(alike))
    times, over = np.where(purchases > 0, np.stack(ratios, axis=1), 1)
    return np.frompyfunc(rounded_quotient, 2, 1)(purchases * times, over * (divisor * STEPS_PER_CENTAVO))


def final_dates(days: Iterable[date]) -> dict[date, date]:
    """Return the date of the final statements of each day's period, or the end of time if it has none."""
    finals = dict(Issue.objects.filter(stage=Stage.FINAL).values_list("period__name", "dated"))
    return {day: finals.get(period_of(day), date.max) for day in days}
