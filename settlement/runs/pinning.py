"""Fixing a run's inputs, by identity, before any work is done."""

import hashlib
from collections.abc import Iterator
from dataclasses import astuple
from datetime import date
from functools import cache
from math import ceil
from pathlib import Path
from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import F

import wesm
from settlement.claims.grounds import must_run_designations
from settlement.claims.models import Claim
from settlement.rules.prices.administered_generators import WEEKS
from settlement.runs.models import DayInputs
from settlement.runs.rulesets import Rules, rules_of
from wesm.calendar import PER_DAY, PER_HOUR, Span, moment, period_of
from wesm.marketdata import models as submitted
from wesm.marketdata.inforce import submissions_by_kind
from wesm.registry.catalogue import SETTLEMENT_PARAMETERS
from wesm.registry.models import ApprovedPrice, FuelRate, Intervention, PinnedCopy, Registration, TransmissionRight
from wesm.registry.models.copies import digest_of
from wesm.registry.parameters import parameters_on
from wesm.rulesets import RuleSet

SERIES: dict[str, type[submitted.SubmittedSeries]] = {
    "prices": submitted.PriceSeries,
    "meter": submitted.MeterSeries,
    "bcqs": submitted.BcqSeries,
    "snapshots": submitted.SnapshotSeries,
    "exchanges": submitted.ExchangeSeries,
    "ex-post prices": submitted.ExPostPriceSeries,
    "reserve awards": submitted.AwardSeries,
    "incidental energy": submitted.IncidentalSeries,
    "binding lines": submitted.BindingLineSeries,
}
SET_NO_PRICE = ("meter", "bcqs", "incidental energy", "binding lines", "reserve awards")
COMPUTING_CODE = (
    *(f"wesm/{name}.py" for name in ("calendar", "frames", "regions", "rulesets", "units", "marketdata/inforce")),
    *(f"settlement/runs/{name}.py" for name in ("inputs", "outcome", "storing", "*/comp*ing", "*/pricing")),
    "settlement/rules/**/*.py",
)
WEEK = 7 * PER_DAY


class Pinner:
    """What is in force now. Nothing is stored until `saved`."""

    def __init__(self) -> None:
        self._days: dict[int, dict[str, Any]] = {}
        self._copies: dict[str, PinnedCopy] = {}
        self._digests: dict[tuple[int, ...], str] = {}

    def inputs(self, span: Span, estimate_meters: bool) -> list[DayInputs]:
        return [self._inputs(day, estimate_meters) for day in span.by_day()]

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

    def _inputs(self, span: Span, estimate_meters: bool) -> DayInputs:
        number = span.first // PER_DAY
        own, claims = self._day(number), _claims_ending_in(span)
        claimed = [part for claim in claims for part in Span(claim["first"], claim["last"]).by_day()]
        behind = {
            day for part in (span, *claimed) for day in self._days_behind(part.first // PER_DAY, set(part), set())
        }
        metered = {part.first // PER_DAY for part in claimed}
        history = {
            str(day): pins
            for day in sorted(behind - {number})
            if (pins := self._day(day) if day in metered else self._for_prices(day, rules_of(own["parameters"])))
        }
        content = {
            **own,
            "first_interval": span.first,
            "last_interval": span.last,
            "code_version": code_version(),
            "estimate_meters": estimate_meters,
            "history": history,
            "claims": claims,
        }
        return DayInputs(**content | {"registration": self._copies[own["registration"]]}, digest=digest_of(content))

    def _days_behind(self, number: int, intervals: set[int], seen: set[int]) -> Iterator[int]:
        """The days whose prices can reach these intervals: the rolling window, and the weeks behind an intervention."""
        pins = self._day(number)
        window = int(pins["parameters"]["mitigation_window_hours"]) * PER_HOUR
        yield from range(number - ceil(window / PER_DAY) * rules_of(pins["parameters"]).rolling_window, number + 1)
        stopped = {
            interval
            for first, last, *_ in pins["notices"]["interventions"]
            for interval in intervals
            if first <= interval <= last
        }
        for weeks in WEEKS:
            if before := {interval - weeks * WEEK for interval in stopped} - seen:
                seen |= before
                yield from self._days_behind(number - 7 * weeks, before, seen)

    def _for_prices(self, number: int, rules: Rules) -> dict[str, Any] | None:
        """A day as history. Its quantities are left out unless they set a price, to keep their corrections local."""
        pins = self._day(number)
        if rules_of(pins["parameters"]) != rules:  # of other rules' prices, only Appendix E's ex-post ones can count
            kept: dict[str, list[int]] = {
                name: each if name in ("ex-post prices", "snapshots") else []
                for name, each in pins["submissions"].items()
            }
            pins = pins | {"submissions": kept, "notices": pins["notices"] | {"interventions": []}}
        spot_share = pins["notices"]["interventions"] and pins["parameters"]["administered_method"] == "spot-share"
        submissions: dict[str, list[int]] = {
            name: [] if name in SET_NO_PRICE and not (spot_share or rules.weighs_by_meter) else each
            for name, each in pins["submissions"].items()
        }
        return (
            pins | {"submissions": submissions}
            if pins["notices"]["interventions"] or any(submissions.values())
            else None
        )

    def _day(self, number: int) -> dict[str, Any]:
        if number not in self._days:
            span = Span(number * PER_DAY, (number + 1) * PER_DAY - 1)
            copy = self._registration(span.first_day)
            parameters = parameters_on(span.first_day, SETTLEMENT_PARAMETERS)
            self._days[number] = {
                "registration": copy.digest,
                "parameters": parameters,
                "submissions": submissions_by_kind(span, SERIES),
                "notices": _notices(span, rules_of(parameters).rule_set)
                | _rights_on(span.first_day, rules_of(parameters)),
            }
        return self._days[number]

    def _registration(self, day: date) -> PinnedCopy:
        """Most days have the same records as the day before, and so need no reading."""
        records = Registration.objects.on(day).aggregate(ids=ArrayAgg("pk", order_by="pk", default=[]))["ids"]
        if (key := tuple(records)) not in self._digests:
            copy = _registration_on(day)
            self._digests[key] = self._copies.setdefault(copy.digest, copy).digest
        return self._copies[self._digests[key]]


def is_as_pinned(inputs: DayInputs) -> bool:
    content = {
        field.name: getattr(inputs, field.name)
        for field in DayInputs._meta.fields
        if field.name not in ("id", "digest")
    }
    return inputs.digest == digest_of(content | {"registration": digest_of(inputs.registration.content)})


def _registration_on(day: date) -> PinnedCopy:
    found = (
        Registration.objects.on(day)
        .order_by()
        .values(
            "id",
            "kind",
            "region",
            "fuel",
            code=F("resource__code"),
            owner=F("participant__code"),
            zone_code=F("zone__code"),
        )
    )
    return PinnedCopy.of(sorted(found, key=lambda row: row["code"]))


def _rights_on(day: date, rules: Rules) -> dict[str, Any]:
    rights = TransmissionRight.objects.on(day).select_related("sending", "receiving", "holder")
    fields = ("code", "sending", "receiving", "mw", "loss_percent", "holder")
    used = rights if "transmission_right" in rules.charges else ()
    return {
        "transmission rights": [
            ["" if (value := getattr(each, name)) is None else str(value) for name in fields] for each in used
        ]
    }


def _notices(span: Span, rule_set: RuleSet) -> dict[str, Any]:
    interventions = [
        [*astuple(rule_set.widened(each.span)), each.region, each.kind, str(each.island or ""), each.island_resources()]
        for each in Intervention.objects.within(span).select_related("island")
    ]
    if not interventions:
        return {"interventions": [], "approved prices": [], "fuel rates": {}}
    approved = ApprovedPrice.objects.within(span).select_related("resource")
    rates = FuelRate.objects.filter(period=period_of(span.first_day)).values_list("resource__code", "rate")
    return {
        "interventions": interventions,
        "approved prices": [each.as_entry(str(each.resource), str(each.price)) for each in approved],
        "fuel rates": {code: str(rate) for code, rate in rates},
    }


def _claims_ending_in(span: Span) -> list[dict[str, Any]]:
    ending = Claim.objects.filter(last_interval__range=(moment(span.first), moment(span.last)))
    return [
        {
            "code": claim.code,
            "resource": claim.resource.code,
            "ground": claim.ground,
            "first": claim.span.first,
            "last": claim.span.last,
            "approved_cost": str(claim.approved_cost),
            "designations": [
                each.as_entry(str(each.min_mw)) for each in must_run_designations(claim.resource, claim.span)
            ],
        }
        for claim in ending.filter(status=Claim.Status.APPROVED).select_related("resource").order_by("code")
    ]


@cache
def code_version() -> str:
    """The release, and a checksum of the code that computes a day: lines from other code are never reused."""
    root = Path(wesm.__file__).parents[1]
    files = sorted(file for pattern in COMPUTING_CODE for file in root.glob(pattern))
    return f"{wesm.__version__}+{hashlib.sha256(b''.join(file.read_bytes() for file in files)).hexdigest()[:12]}"
