"""Credit cover: each member's exposure against its security. The method is ours.

Amounts are whole centavos, and positive means that the member owes the market.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from django.db.models import Min, Sum

from settlement.accounts.day_nets import covered_days, nets_by_day
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Posting, RequiredSecurity, Security
from settlement.billing.charge_terms import rate_parameters, unbilled_purchase_rates
from settlement.billing.models import Issue, Stage
from settlement.runs.models import Purpose, Run
from wesm.changes.findings import Finding, as_warnings
from wesm.core.calendar import Span, merged_spans, period_of, trading_day
from wesm.core.errors import comma_list
from wesm.core.units import AMOUNT, TOTAL, rounded_quotient
from wesm.jobs.runs import Status
from wesm.registry.models import Participant
from wesm.registry.parameters import DatedParameters

DAY = timedelta(days=1)
STEPS_PER_CENTAVO = AMOUNT.one // TOTAL.one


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
    """Every member's cover on a day and on those before it. Members are given by their numbers."""

    def __init__(self, day: date, days_before: int = 0) -> None:
        self.day, self.days = day, [day - DAY * back for back in range(days_before, -1, -1)]
        self.participants, self._ledger = Participant.objects.in_bulk(), MemberLedger()
        self._parameters = DatedParameters(["security_days", "security_history_days"])
        self._rates = rate_parameters()
        self._covered = {each: key for each, key in covered_days().items() if each <= day}
        self._final_date_by_day = _final_dates(self._covered)
        history_start = day - DAY * int(self._parameters.on(day)["security_history_days"])
        self._recent = [each for each in self._covered if each > history_start]
        self._nets = self._nets_by_member({*self._recent, *self._unbilled_days(self.days[0], day)})
        self.securities = list(Security.objects.all())
        draws = Posting.objects.exclude(security_number=None).order_by().values_list("security_number", "entry__day")
        self._draws: dict[int, list[tuple[date, int]]] = defaultdict(list)
        for security, drawn_on, amount in draws.annotate(Sum("debit")):
            self._draws[security].append((drawn_on, TOTAL.scaled(amount)))

    def covers(self, members: Collection[int] | None = None) -> dict[int, Cover]:
        """Return the day's cover of each that is a direct member or still has a balance, among these or all."""
        members = self.participants if members is None else members
        balances, held = self._ledger.balances(self.day, members), self._security_held(self.day, members)
        unbilled = self._unbilled_purchases(self.day, members)
        billed = Counter({member: -own.outstanding for member, own in balances.items()})
        return {
            number: Cover(billed[number], unbilled.get(number, 0), held[number])
            for number in members
            if self.participants[number].billed_through_id is None or billed[number]
        }

    def history(self, members: Iterable[int]) -> dict[int, tuple[list[int], list[int]]]:
        """Return the members' exposure and security on each of the days."""
        principal, movements, sales = Counter[int](), defaultdict[date, Counter[int]](Counter), defaultdict(list)
        history: dict[int, tuple[list[int], list[int]]] = {member: ([], []) for member in members}
        bills = [bill for bill in self._ledger.bills.values() if bill.member in history]
        for bill in bills:
            for day, amount in ((bill.dated, -bill.total), *bill.payments.items()):
                (principal if day < self.days[0] else movements[day])[bill.member] += amount
            if bill.total > 0:
                sales[bill.member].append(bill)
        for day in self.days:
            principal.update(movements[day])
            owed, held = principal.copy(), self._security_held(day, history)
            owed.update(self._unbilled_purchases(day, history))
            for bill, interest in self._ledger.interest_owed(day, history):
                owed[bill.member] -= interest
            for member, (exposures, securities) in history.items():
                if owed[member] > 0:  # or its share of others' interest could not matter, and that is slow to find
                    owed[member] -= sum(self._ledger.interest_on(bill, day) for bill in sales[member])
                exposures.append(max(owed[member], 0))
                securities.append(held[member])
        return history

    def _unbilled_purchases(self, day: date, members: Iterable[int]) -> dict[int, int]:
        """Return what the members have bought by the day and not been billed for, with VAT."""
        with_vat, sales = self._vat_function(day), self._unbilled_sales[day]
        return {member: with_vat(member, -sales[member], 1) for member in members if member in sales}

    @cached_property
    def _unbilled_sales(self) -> dict[date, Counter[int]]:
        """Each day's sums of the unbilled nets, made from those of the day before."""
        sums, counted, sales = {}, set[date](), Counter[int]()
        for day in self.days:
            wanted = set(self._unbilled_days(day, day))
            for each in wanted ^ counted:
                (sales.update if each in wanted else sales.subtract)(self._nets[each])
            sums[day], counted = sales.copy(), wanted
        return sums

    def required_security(self) -> dict[int, int | None]:
        """Return what the operator has set, or else what recent purchases call for, if any such day is settled."""
        purchases, with_vat = Counter[int](), self._vat_function(self.day)
        for day in self._recent:
            for member, net in self._nets[day].items():
                if net < 0:
                    purchases[member] -= net
        days, settled = int(self._parameters.on(self.day)["security_days"]), len(self._recent)
        required = {pk: with_vat(pk, purchases[pk] * days, settled) if settled else None for pk in self.participants}
        return required | {
            each.participant_id: TOTAL.scaled(each.amount) for each in RequiredSecurity.objects.on(self.day)
        }

    def undrawn_amount(self, security: Security, day: date) -> int:
        drawn = sum(amount for drawn_on, amount in self._draws[security.pk] if drawn_on <= day)
        return int(security.amount * TOTAL.one) - drawn

    def _unbilled_days(self, on: date, last: date) -> list[date]:
        """Return the covered days, up to the last, of the periods that had no final statement on a day."""
        return [day for day, final in self._final_date_by_day.items() if day <= last and final > on]

    def _nets_by_member(self, days: set[date]) -> dict[date, dict[int, int]]:
        """Return each day's nets, with those of indirect members added to their direct members'."""
        nets = nets_by_day([self._covered[day] for day in days])
        direct = {pk: each.billed_through_id for pk, each in self.participants.items() if each.billed_through_id}
        for day_nets in nets.values():
            for indirect in direct.keys() & day_nets.keys():
                day_nets[direct[indirect]] = day_nets.get(direct[indirect], 0) + day_nets.pop(indirect)
        return {day: nets[self._covered[day]] for day in days}

    def _vat_function(self, day: date) -> Callable[[int, int, int], int]:
        """Return a function from a member, a purchase in a line's steps and a divisor to centavos, with any VAT."""
        rate_for = unbilled_purchase_rates(day, self._rates)

        def centavos(member: int, purchase: int, divisor: int) -> int:
            times, over = (1 + rate_for(self.participants[member])).as_integer_ratio() if purchase > 0 else (1, 1)
            return rounded_quotient(purchase * times, divisor * over * STEPS_PER_CENTAVO)

        return centavos

    def _security_held(self, day: date, members: Collection[int]) -> Counter[int]:
        held = Counter[int]()
        for each in self.securities:
            if each.participant_id in members and each.first_day <= day <= each.last_day:
                held[each.participant_id] += self.undrawn_amount(each, day)
        return held


def uncovered_day_warnings(last: date) -> list[Finding]:
    """Return a warning of the unbilled days that no run covers, counted from the first period that has a run."""
    runs = Run.objects.filter(status=Status.FINISHED, purpose__in=(Purpose.BILLING, Purpose.DAILY))
    first = runs.aggregate(first=Min("first_interval"))["first"]
    start = Span.of_period(period_of(last if first is None else min(trading_day(first), last))).first_day
    days = {start + DAY * offset for offset in range((last - start).days + 1)} - covered_days().keys()
    if uncovered := merged_spans(Span.of_days(day) for day, final in _final_dates(days).items() if final > last):
        words = [" to ".join(dict.fromkeys(map(str, (each.first_day, each.last_day)))) for each in uncovered]
        return as_warnings(f"No run covers {comma_list(words, 20)}, so the exposure leaves those days out.")
    return []


def _final_dates(days: Iterable[date]) -> dict[date, date]:
    """Return the date of the final statements of each day's period, or the end of time if it has none."""
    finals = dict(Issue.objects.filter(stage=Stage.FINAL).values_list("period__name", "dated"))
    return {day: finals.get(period_of(day), date.max) for day in days}
