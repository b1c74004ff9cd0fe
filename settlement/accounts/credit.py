"""Credit cover: each member's exposure against its security. The method is ours.

Amounts are whole centavos, and positive means that the member owes the market.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from operator import add

from django.db.models import Min, Q, Sum

from settlement.accounts.day_nets import covered_days
from settlement.accounts.issue_ledger import Balance
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Posting, RequiredSecurity, Security
from settlement.accounts.unbilled import UnbilledPurchases, final_dates
from settlement.runs.models import Purpose, Run
from wesm.changes.findings import Finding, as_warnings
from wesm.core.calendar import Span, merged_spans, period_of, trading_day
from wesm.core.errors import comma_list
from wesm.core.units import TOTAL
from wesm.jobs.runs import Status
from wesm.registry.models import Participant

DAY = timedelta(days=1)


@dataclass(slots=True)
class Cover:
    billed: int
    unbilled: int
    security: int

    @property
    def exposure(self) -> int:
        return max(self.billed + self.unbilled, 0)

    @property
    def headroom(self) -> int:
        return self.security - self.exposure


class CreditCover:
    """The cover of every member, or of one, on a day and on those before it. Members are given by their numbers."""

    def __init__(self, day: date, days_before: int = 0, only: int | None = None) -> None:
        self.day, self.days = day, [day - DAY * back for back in range(days_before, -1, -1)]
        participants, securities = Participant.objects.all(), Security.objects.all()
        if only is not None:
            participants = participants.filter(Q(pk=only) | Q(billed_through=only))
            securities = securities.filter(participant=only)
        self.participants, self.securities, self._ledger = participants.in_bulk(), list(securities), MemberLedger()
        self._balances = defaultdict(Balance, self._ledger.balances(day, None if only is None else self.participants))
        self._purchases = UnbilledPurchases(self.days, self.participants)
        draws = Posting.objects.exclude(security_number=None).order_by().values_list("security_number", "entry__day")
        self._draws: dict[int, list[tuple[date, int]]] = defaultdict(list)
        for security, drawn_on, amount in draws.annotate(Sum("debit")):
            self._draws[security].append((drawn_on, TOTAL.scaled(amount)))

    def covers(self) -> dict[int, Cover]:
        """Return the day's cover of each that is a direct member or still has a balance."""
        return {
            number: Cover(billed, self._purchases.unbilled[number][-1], self._security_held[number][-1])
            for number, each in self.participants.items()
            if (billed := -self._balances[number].outstanding) or each.billed_through_id is None
        }

    def history(self, members: Collection[int]) -> dict[int, tuple[list[int], list[int]]]:
        """Return the members' exposure and security on each of the days."""
        balances, held, history = {member: self._balances[member] for member in members}, self._security_held, {}
        for member, debts in self._ledger.debts(self.days, balances).items():
            owed = list(map(add, debts, self._purchases.unbilled[member]))
            # Its shares of others' interest are slow to find, and matter only while it owes something.
            if self._ledger.has_sales(member):
                days = zip(self.days, owed, strict=True)
                owed = [each - self._ledger.interest_shares(member, day) if each > 0 else 0 for day, each in days]
            history[member] = [each if each > 0 else 0 for each in owed], held[member]
        return history

    def required_security(self) -> dict[int, int | None]:
        """Return what the operator has set, or else what recent purchases call for, if any such day is settled."""
        fixed = {each.participant_id: TOTAL.scaled(each.amount) for each in RequiredSecurity.objects.on(self.day)}
        return self._purchases.security_called_for() | fixed

    def undrawn_amount(self, security: Security, day: date) -> int:
        drawn = sum(amount for drawn_on, amount in self._draws.get(security.pk, ()) if drawn_on <= day)
        return int(security.amount * TOTAL.one) - drawn

    @cached_property
    def _security_held(self) -> dict[int, list[int]]:
        days = self.days
        held = {member: [0] * len(days) for member in self.participants}
        for each in self.securities:
            if own := held.get(each.participant_id):
                whole, is_drawn = int(each.amount * TOTAL.one), each.pk in self._draws
                for at in range(bisect_left(days, each.first_day), bisect_right(days, each.last_day)):
                    own[at] += self.undrawn_amount(each, days[at]) if is_drawn else whole
        return held


def uncovered_day_warnings(last: date) -> list[Finding]:
    """Return a warning of the unbilled days that no run covers, counted from the first period that has a run."""
    runs = Run.objects.filter(status=Status.FINISHED, purpose__in=(Purpose.BILLING, Purpose.DAILY))
    first = runs.aggregate(first=Min("first_interval"))["first"]
    start = Span.of_period(period_of(last if first is None else min(trading_day(first), last))).first_day
    days = {start + DAY * offset for offset in range((last - start).days + 1)} - covered_days().keys()
    if uncovered := merged_spans(Span.of_days(day) for day, final in final_dates(days).items() if final > last):
        words = [" to ".join(dict.fromkeys(map(str, (each.first_day, each.last_day)))) for each in uncovered]
        return as_warnings(f"No run covers {comma_list(words, 20)}, so the exposure leaves those days out.")
    return []
