"""Fixing a run's inputs, by identity, before any work is done."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import F

import wesm
from settlement.rules.editions import latest_edition
from settlement.rules.prices.administered_generators import WEEKS
from settlement.runs import notices, pin_format
from settlement.runs.gaps import lacks_meter_values
from settlement.runs.history_reach import Reach
from settlement.runs.models import DayInputs
from settlement.runs.pin_format import Pin
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.rulesets import Rules, rules_of
from wesm.core.calendar import PER_DAY, WEEK, Span
from wesm.jobs.runs import touching
from wesm.marketdata.in_force import submissions_by_kind
from wesm.registry.catalogue import SETTLEMENT_PARAMETERS
from wesm.registry.models import PinnedCopy, Registration
from wesm.registry.parameters import parameters_on

SET_NO_PRICE = ("meter", "bcqs", "incidental energy", "binding lines", "reserve awards")
# Of the other rule set's prices, only Appendix E's ex-post ones can count.
COUNT_UNDER_OTHER_RULES = ("ex-post prices", "snapshots")


class Pinner:
    """What is in force now. Nothing is stored until `saved`."""

    def __init__(self) -> None:
        self._days: dict[int, Pin] = {}
        self._copies: dict[str, PinnedCopy] = {}
        self._digests: dict[tuple[int, ...], str] = {}
        self._reach = Reach(lambda number: self._read(number, self._day(number)))

    def inputs(self, span: Span, estimate_meters: bool) -> list[DayInputs]:
        stored = DayInputs.objects.filter(touching(span), format=pin_format.FORMAT).select_related("registration")
        stored = stored.defer("registration__content").order_by("first_interval", "last_interval", "-pk")
        latest = {each.span: each for each in stored.distinct("first_interval", "last_interval")}
        return [self._inputs(day, estimate_meters, latest.get(day)) for day in span.by_day()]

    def again(self, used: DayInputs) -> DayInputs:
        """What is in force now on the days that `used` rests on. While those are unchanged, no other can matter."""
        claims = notices.claims_ending_in(used.span)
        return self._pinned(used.span, claims, map(int, used.history), used.estimate_meters)

    def saved(self, days: list[DayInputs]) -> list[DayInputs]:
        """The days with their numbers. An earlier run may have stored and settled the same inputs already."""
        for copy in self._copies.values():
            copy.saved()
        stored = DayInputs.objects.filter(digest__in=[day.digest for day in days])
        known = set(stored.values_list("digest", flat=True))
        DayInputs.objects.bulk_create((day for day in days if day.digest not in known), ignore_conflicts=True)
        numbers = dict(stored.values_list("digest", "pk"))
        for day in days:
            day.pk = numbers[day.digest]
        return days

    def _inputs(self, span: Span, estimate_meters: bool, last: DayInputs | None) -> DayInputs:
        claims = notices.claims_ending_in(span)
        parts = [span, *_claimed(claims)]
        # Finding how far back a day reaches means reading prices, which is spared while they are as they were.
        exact = last and self._pinned(span, claims, map(int, last.history), estimate_meters=False)
        if not (last and exact and _is_priced_alike(last, exact)):
            behind = {day for part in parts for day in self._days_behind(part.first // PER_DAY, set(part), set())}
            exact = self._pinned(span, claims, behind, estimate_meters=False)
        if estimate_meters and self._needs_estimates(exact, parts):
            return self._pinned(span, claims, map(int, exact.history), estimate_meters=True)
        return exact

    def _pinned(
        self, span: Span, claims: list[dict[str, Any]], behind: Iterable[int], estimate_meters: bool
    ) -> DayInputs:
        number = span.first // PER_DAY
        own, claimed = self._day(number), {part.first // PER_DAY for part in _claimed(claims)}
        rules = rules_of(own["parameters"])
        inputs = DayInputs(
            **own | {"registration": self._copies[own["registration"]]},
            first_interval=span.first,
            last_interval=span.last,
            format=pin_format.FORMAT,
            edition=latest_edition(rules.rule_set).number,
            code_version=wesm.__version__,
            estimate_meters=estimate_meters,
            claims=claims,
            history={
                str(day): self._day(day) if day in claimed else self._for_prices(day, rules)
                for day in sorted(set(behind) - {number})
            },
        )
        inputs.digest = pin_format.checksum(inputs, own["registration"])
        return inputs

    def _needs_estimates(self, inputs: DayInputs, parts: list[Span]) -> bool:
        """A day that lacks no meter value is the same day with estimates or without, and is settled once for both."""
        rules = rules_of(inputs.parameters)
        earlier = [self._read(number, pin) for number, pin in pin_format.earlier_pins(inputs).items()]
        wanted = [(self._read(n := part.first // PER_DAY, self._day(n)), part) for part in parts]
        wanted += [(day, day.span) for day in earlier if _is_priced_by_meter(self._day(day.number), rules)]
        return any(lacks_meter_values(day, span) for day, span in wanted)

    def _days_behind(self, number: int, intervals: set[int], seen: set[int]) -> Iterator[int]:
        """The days whose prices can reach these intervals: by the rolling average, or behind an intervention."""
        yield number
        pin = self._day(number)
        if rules_of(pin["parameters"]).rolling_window:
            yield from self._reach.days_behind(number)
        stopped = {
            interval
            for each in pin["notices"].get("interventions", ())
            for interval in intervals
            if each["first"] <= interval <= each["last"]
        }
        for weeks in WEEKS:
            if before := {interval - weeks * WEEK for interval in stopped} - seen:
                seen |= before
                yield from self._days_behind(number - 7 * weeks, before, seen)

    def _for_prices(self, number: int, rules: Rules) -> Pin:
        """A day as history. Its quantities are left out unless they set a price, to keep their corrections local."""
        pin = self._day(number)
        if rules_of(pin["parameters"]) != rules:
            kept = {name: each for name, each in pin["submissions"].items() if name in COUNT_UNDER_OTHER_RULES}
            pin = pin | {"submissions": kept, "notices": {}}
        if not _is_priced_by_meter(pin, rules):
            pin = pin | {
                "submissions": {name: each for name, each in pin["submissions"].items() if name not in SET_NO_PRICE}
            }
        return pin if pin["submissions"] or "interventions" in pin["notices"] else {}

    def _day(self, number: int) -> Pin:
        if number not in self._days:
            span = Span(number * PER_DAY, (number + 1) * PER_DAY - 1)
            parameters = parameters_on(span.first_day, SETTLEMENT_PARAMETERS)
            self._days[number] = {
                "registration": self._registration(span.first_day).digest,
                "parameters": pin_format.pinned_parameters(parameters),
                "submissions": pin_format.without_blanks(submissions_by_kind(span, pin_format.SERIES)),
                "notices": pin_format.without_blanks(notices.notices_on(span, rules_of(parameters))),
            }
        return self._days[number]

    def _read(self, number: int, pin: Pin) -> PinnedDay:
        edition = latest_edition(rules_of(pin["parameters"]).rule_set)
        return PinnedDay(number, self._copies[pin["registration"]], pin, edition, estimate_meters=False)

    def _registration(self, day: date) -> PinnedCopy:
        """Most days have the same records as the day before, and so need no reading."""
        records = Registration.objects.on(day).aggregate(ids=ArrayAgg("pk", order_by="pk", default=[]))["ids"]
        if (key := tuple(records)) not in self._digests:
            copy = _registration_on(day)
            self._digests[key] = self._copies.setdefault(copy.digest, copy).digest
        return self._copies[self._digests[key]]


def _claimed(claims: list[dict[str, Any]]) -> list[Span]:
    return [part for claim in claims for part in Span(claim["first"], claim["last"]).by_day()]


def _is_priced_alike(old: DayInputs, new: DayInputs) -> bool:
    same = all(
        getattr(old, name) == getattr(new, name) for name in ("edition", "parameters", "notices", "claims", "history")
    )
    same_prices = old.submissions.get("prices") == new.submissions.get("prices")
    return same and same_prices and old.registration.digest == new.registration.digest


def _is_priced_by_meter(pin: Pin, rules: Rules) -> bool:
    spot_share = "interventions" in pin["notices"] and pin["parameters"]["administered_method"] == "spot-share"
    return spot_share or rules.weighs_by_meter


def _registration_on(day: date) -> PinnedCopy:
    codes = {"code": F("resource__code"), "owner": F("participant__code"), "zone_code": F("zone__code")}
    found = Registration.objects.on(day).order_by().values("id", "kind", "region", "fuel", **codes)
    return PinnedCopy.of(sorted(map(pin_format.without_blanks, found), key=lambda row: row["code"]))
