"""The first step of a run: pinning each day's inputs by identity, before any work is done.

A pin names all that decides a day's result, earlier days' prices included. A day whose pin an earlier run settled is
reused, so a correction recomputes and stores only the days that it affects.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import wesm
from settlement.rules.day_data import claimed_spans, span_of, with_earlier_weeks
from settlement.rules.editions import latest_edition
from settlement.runs import pin_format
from settlement.runs.in_force import InForce
from settlement.runs.lookback import Lookback
from settlement.runs.models import DayInputs
from settlement.runs.pin_format import Pin
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.reserves import refuse_unregistered_buyer
from wesm.core.calendar import PER_DAY, Span
from wesm.core.rulesets import RuleSet
from wesm.jobs.runs import overlapping
from wesm.marketdata.missing_data import days_lacking_meter_values

NON_PRICE_SERIES = ("meter", "bcqs", "incidental energy", "binding lines", "reserve awards", "reserve contracts")
# Of the other rule set's prices, only Appendix E's ex-post ones can count.
CROSS_RULE_SET_SERIES = ("ex-post prices", "snapshots")


class Pinner:
    """Makes pins of what is in force now. Nothing is stored until `save_pins`."""

    def __init__(self, in_force: InForce | None = None, *, with_superseded: bool = False) -> None:
        self._in_force = in_force or InForce()
        self._pin_of = partial(self._in_force.pin_of, with_superseded=with_superseded)
        self._copies = self._in_force.copies
        self._lookback = Lookback(self._pinned_day)

    def pin_span(self, span: Span, estimate_meters: bool) -> list[DayInputs]:
        stored = DayInputs.objects.filter(overlapping(span), format=pin_format.FORMAT).select_related("registration")
        stored = stored.defer("registration__content").order_by("first_interval", "last_interval", "-pk")
        latest = {each.span: each for each in stored.distinct("first_interval", "last_interval")}
        days = [self._pin_day(day, estimate_meters, latest.get(day)) for day in span.by_day()]
        refuse_unregistered_buyer(days)
        return days

    def repin(self, used: DayInputs) -> DayInputs:
        """Return a new pin of the same days as `used`. While those are unchanged, no other day can matter."""
        terms = used.span, self._in_force.claims_ending_in(used.span), [*map(int, used.history)], used.estimate_meters
        if (new := self._make_pin(*terms)).digest == used.digest:
            return new
        # Before release 0.3.0, a pin also named the hour-ahead files that real time had replaced.
        as_before = Pinner(self._in_force, with_superseded=True)._make_pin(*terms)  # noqa: SLF001
        return as_before if as_before.digest == used.digest else new

    def pin_without_history(self, span: Span) -> DayInputs:
        """Return a pin of a day's own inputs, with which `repin` can detect a change. It is not for settling."""
        return self._make_pin(span, self._in_force.claims_ending_in(span), (), estimate_meters=False)

    def save_pins(self, days: list[DayInputs]) -> list[DayInputs]:
        """Store the pins, and set their ids. An earlier run may have stored and settled the same ones."""
        for copy in self._copies.values():
            copy.get_or_save()
        stored = DayInputs.objects.filter(digest__in=[day.digest for day in days])
        known = set(stored.values_list("digest", flat=True))
        DayInputs.objects.bulk_create((day for day in days if day.digest not in known), ignore_conflicts=True)
        numbers = dict(stored.values_list("digest", "pk"))
        for day in days:
            day.pk = numbers[day.digest]
        return days

    def _pin_day(self, span: Span, estimate_meters: bool, last: DayInputs | None) -> DayInputs:
        claims = self._in_force.claims_ending_in(span)
        parts = [span, *claimed_spans(claims)]
        # Finding how far back a day reaches means reading prices, which is skipped if they have not changed.
        exact = last and self._make_pin(span, claims, map(int, last.history), estimate_meters=False)
        if not (last and exact and _have_same_price_inputs(last, exact)):
            earlier = {day for part in parts for day in self._earlier_days(part)}
            exact = self._make_pin(span, claims, earlier, estimate_meters=False)
        if estimate_meters and self._needs_estimates(exact, parts):
            return self._make_pin(span, claims, map(int, exact.history), estimate_meters=True)
        return exact

    def _make_pin(
        self, span: Span, claims: list[dict[str, Any]], earlier: Iterable[int], estimate_meters: bool
    ) -> DayInputs:
        number = span.first // PER_DAY
        own, claimed = self._pin_of(number), {part.first // PER_DAY for part in claimed_spans(claims)}
        rule_set = _rule_set(own)
        inputs = DayInputs(
            **own | {"registration": self._copies[own["registration"]]},
            first_interval=span.first,
            last_interval=span.last,
            format=pin_format.FORMAT,
            edition=latest_edition(rule_set).number,
            code_version=wesm.__version__,
            estimate_meters=estimate_meters,
            claims=claims,
            history={
                str(day): self._pin_of(day) if day in claimed else self._price_inputs(day, rule_set)
                for day in sorted(set(earlier) - {number})
            },
        )
        inputs.digest = pin_format.checksum(inputs, own["registration"])
        return inputs

    def _needs_estimates(self, inputs: DayInputs, parts: list[Span]) -> bool:
        """Return whether it lacks a meter value. If not, it is settled once, with the flag or without."""
        pins = pin_format.earlier_pins(inputs)
        earlier = [number for number in pins if _prices_need_meter_data(self._pin_of(number), inputs.rule_set)]
        return any(map(days_lacking_meter_values, [*parts, *(self._pinned_day(number).span for number in earlier)]))

    def _earlier_days(self, part: Span) -> Iterator[int]:
        """Yield the days whose prices can affect these intervals, by the rolling average or an administered price."""
        for intervals in with_earlier_weeks(set(part), self._interventions_on):
            yield (number := min(intervals) // PER_DAY)
            if _rule_set(self._pin_of(number)) == RuleSet.FIVE_MINUTE:
                yield from self._lookback.earlier_days_needed(number)

    def _interventions_on(self, number: int) -> list[Span]:
        return list(map(span_of, self._pin_of(number)["notices"].get("interventions", ())))

    def _price_inputs(self, number: int, rule_set: RuleSet) -> Pin:
        """Return an earlier day's pin without the quantities that set no price, to keep their corrections local."""
        pin = self._pin_of(number)
        if _rule_set(pin) != rule_set:
            kept = {name: each for name, each in pin["submissions"].items() if name in CROSS_RULE_SET_SERIES}
            pin = pin | {"submissions": kept, "notices": {}}
        if not _prices_need_meter_data(pin, rule_set):
            kept = {name: each for name, each in pin["submissions"].items() if name not in NON_PRICE_SERIES}
            pin = pin | {"submissions": kept}
        return pin if pin["submissions"] or "interventions" in pin["notices"] else {}

    def _pinned_day(self, number: int) -> PinnedDay:
        pin = self._pin_of(number)
        return PinnedDay.from_pin(number, pin, self._copies[pin["registration"]], latest_edition(_rule_set(pin)), False)


def _rule_set(pin: Pin) -> RuleSet:
    return RuleSet(pin["parameters"]["rule_set"])


def _have_same_price_inputs(old: DayInputs, new: DayInputs) -> bool:
    fields = ("edition", "parameters", "notices", "claims", "history")
    same = all(getattr(old, name) == getattr(new, name) for name in fields)
    same_prices = old.submissions.get("prices") == new.submissions.get("prices")
    return same and same_prices and old.registration.digest == new.registration.digest


def _prices_need_meter_data(pin: Pin, rule_set: RuleSet) -> bool:
    spot_share = "interventions" in pin["notices"] and pin["parameters"]["administered_method"] == "spot-share"
    return spot_share or rule_set == RuleSet.HOURLY
