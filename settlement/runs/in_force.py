"""The registration, parameters, submissions, notices and claims that are in force now, as a pin records them.

Each table is read once for many days, so that a page can afford to ask whether a month's run is out of date.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import asdict
from datetime import date
from functools import cache, cached_property, partial
from typing import Any

from django.db.models import F

from settlement.claims.grounds import must_run_designations
from settlement.claims.models import Claim
from settlement.runs import pin_format
from settlement.runs.pin_format import Pin, without_blanks
from settlement.runs.reserves import ReservePinFilter
from settlement.runs.superseded import hour_ahead_submissions, without_superseded
from wesm.core.calendar import PER_DAY, Span, period_of
from wesm.core.rulesets import RuleSet
from wesm.marketdata.in_force import submissions_by_day
from wesm.registry.catalogue import SETTLEMENT_PARAMETERS
from wesm.registry.models import ApprovedPrice, FuelRate, Intervention, PinnedCopy, Registration, TransmissionRight
from wesm.registry.parameters import DatedParameters
from wesm.registry.recoding import Recoding

DAYS_PER_QUERY = 64


class InForce:
    def __init__(self, *, not_loaded: Collection[int] = (), not_withdrawn: Collection[int] = ()) -> None:
        """The submissions that are named count as they did before they were loaded, or withdrawn."""
        self.copies: dict[str, PinnedCopy] = {}  # of the registration, by digest
        self.pin_of = cache(self._pin_of)
        self._copy_of = cache(self._make_copy)
        self._first_day_with: dict[tuple[int, int], date] = {}  # by how many records have started and ended
        self._submissions = cache(partial(_submissions_in, not_loaded, not_withdrawn))
        self._hour_ahead = cache(lambda block: hour_ahead_submissions(_days_of_block(block)))
        self._reserves = ReservePinFilter()

    def claims_ending_in(self, span: Span) -> list[dict[str, Any]]:
        claims = [
            claim.as_pin_entry(
                code=claim.code,
                resource=claim.resource.code,
                ground=claim.ground,
                approved_cost=str(claim.approved_cost),
                designations=[
                    each.as_pin_entry(min_mw=str(each.min_mw))
                    for each in must_run_designations(claim.resource, claim.span)
                ],
            )
            for claim in self._claims[span.last // PER_DAY]
            if span.first <= claim.span.last <= span.last
        ]
        return self._first_codes.recode_json(claims)

    def _pin_of(self, number: int, with_superseded: bool = False) -> Pin:
        day = Span.of_day_number(number)
        parameters = self._parameters.on(day.first_day)
        notices = without_blanks(self._notices_on(day, RuleSet(parameters["rule_set"])))
        submissions = self._submissions(block := number // DAYS_PER_QUERY).get(number, {})
        if submissions and not with_superseded:
            submissions = without_superseded(submissions, day, self._hour_ahead(block))
        pin = {
            "registration": self._registration_on(day.first_day).digest,
            "parameters": pin_format.pinned_parameters(parameters),
            "submissions": submissions,
            "notices": pin_format.recoded_notices(notices, self._first_codes),
        }
        return self._reserves.without_unbilled_reserves(pin)

    def _registration_on(self, day: date) -> PinnedCopy:
        # Most days have the same records as the day before, and so share their copy.
        begun = sum(each <= day for each in self._registration_starts)
        ended = sum(each < day for each in self._registration_ends)
        return self._copy_of(self._first_day_with.setdefault((begun, ended), day))

    def _make_copy(self, day: date) -> PinnedCopy:
        rows = [row for first, last, row in self._registrations if (first or day) <= day <= (last or day)]
        copy = PinnedCopy.from_content(rows)
        return self.copies.setdefault(copy.digest, copy)

    def _notices_on(self, day: Span, rule_set: RuleSet) -> dict[str, Any]:
        interventions = [
            each.as_pin_entry(
                region=each.region, kind=each.kind, island=str(each.island or ""), resources=each.island_resources()
            )
            | asdict(rule_set.aligned_span(span))
            for span, each in self._interventions
            if span.overlap(day)
        ]
        return {
            "interventions": interventions,
            **(_administered_tables(day) if interventions else {}),
            "transmission rights": self._rights_on(day.first_day) if rule_set == RuleSet.HOURLY else [],
        }

    def _rights_on(self, day: date) -> list[dict[str, str]]:
        fields = ("code", "sending", "receiving", "mw", "loss_percent", "holder")
        rights = (each for each in self._rights if each.first_day <= day <= each.last_day)
        return [
            {name: "" if (value := getattr(each, name)) is None else str(value) for name in fields} for each in rights
        ]

    @cached_property
    def _first_codes(self) -> Recoding:
        return Recoding.to_first()

    @cached_property
    def _parameters(self) -> DatedParameters:
        return DatedParameters(SETTLEMENT_PARAMETERS)

    @cached_property
    def _registrations(self) -> list[tuple[date | None, date | None, dict[str, Any]]]:
        codes = {"code": F("resource__code"), "owner": F("participant__code"), "zone_code": F("zone__code")}
        fields = ("id", "kind", "region", "fuel", "valid_from", "valid_to")
        found = Registration.objects.order_by().values(*fields, **codes)
        rows: list[dict[str, Any]] = sorted(map(dict, found), key=lambda row: row["code"])
        rows = self._first_codes.recode_rows("resource", rows)
        return [(row.pop("valid_from"), row.pop("valid_to"), without_blanks(row)) for row in rows]

    @cached_property
    def _registration_starts(self) -> set[date]:
        return {first for first, _, _ in self._registrations if first}

    @cached_property
    def _registration_ends(self) -> set[date]:
        return {last for _, last, _ in self._registrations if last}

    @cached_property
    def _interventions(self) -> list[tuple[Span, Intervention]]:
        found = Intervention.objects.select_related("island").order_by("first_interval", "pk")
        return [(each.span, each) for each in found]

    @cached_property
    def _rights(self) -> list[TransmissionRight]:
        return list(TransmissionRight.objects.select_related("sending", "receiving", "holder"))

    @cached_property
    def _claims(self) -> defaultdict[int, list[Claim]]:
        """The approved claims, by the number of their last day."""
        by_day = defaultdict(list)
        for claim in Claim.objects.filter(status=Claim.Status.APPROVED).select_related("resource").order_by("code"):
            by_day[claim.span.last // PER_DAY].append(claim)
        return by_day


def _submissions_in(
    not_loaded: Collection[int], not_withdrawn: Collection[int], block: int
) -> dict[int, dict[str, list[int]]]:
    return submissions_by_day(_days_of_block(block), pin_format.SERIES, not_loaded, not_withdrawn)


def _days_of_block(block: int) -> Span:
    length = DAYS_PER_QUERY * PER_DAY
    return Span(block * length, (block + 1) * length - 1)


def _administered_tables(day: Span) -> dict[str, Any]:
    approved = ApprovedPrice.objects.within(day).select_related("resource")
    rates = FuelRate.objects.filter(period=period_of(day.first_day)).values_list("resource__code", "rate")
    return {
        "approved prices": [each.as_pin_entry(resource=str(each.resource), price=str(each.price)) for each in approved],
        "fuel rates": {code: str(rate) for code, rate in rates},
    }
