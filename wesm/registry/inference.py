"""Inferring registrations from the market operator's published files.

They are recomputed from all that the files have shown, so the order of loading makes no difference. They cover
only the days on which nobody has registered the resource.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from wesm.core.terms import Kind
from wesm.registry.base import MAX_CODE_LENGTH
from wesm.registry.models import ListedCapacity, Participant, Registration, Resource, Sighting
from wesm.registry.models.participants import ONE_DAY

STORAGE_MARK = "_BAT"
INFERRED_FIELDS = ("participant_id", "kind", "region", "max_mw", "valid_from", "valid_to")


class Listing(NamedTuple):
    """An owner, which may be empty, and a capacity, with the first and last days that they hold for."""

    first: date
    last: date
    owner: str = ""
    max_mw: Decimal | None = None


@dataclass
class InferredChanges:
    """The codes of the resources whose inferred registrations changed."""

    added: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)


def infer_registrations() -> InferredChanges:
    """Bring the inferred registrations into line with the sightings, the capacity lists and the other registrations."""
    changes = InferredChanges()
    if not (sightings := list(Sighting.objects.select_related("resource").order_by("resource__code"))):
        return changes
    listings, owners = _listings(sightings), _Owners()
    stored = defaultdict(list)
    for registration in Registration.objects.all():  # each resource's in order of date
        stored[registration.resource_id].append(registration)
    priced = [day for each in sightings for day in (each.first_priced, each.last_priced) if day]
    market = min(priced, default=date.min), max(priced, default=date.max)
    new = []
    for sighting in sightings:
        own, listed = stored[sighting.resource_id], listings.get(sighting.resource_id, [])
        spans = _spans_to_register(sighting, listed, market, [each for each in own if not each.inferred])
        wanted = [_registration(sighting, each, _inferred_kind(sighting, bool(listed)), owners) for each in spans]
        existing = [each for each in own if each.inferred]
        if list(map(_inferred_values, existing)) != list(map(_inferred_values, wanted)):
            (changes.changed if own else changes.added).append(sighting.resource.code)
            new += _replace_registrations(existing, wanted)
    Registration.objects.bulk_create(new)
    return changes


def _inferred_kind(sighting: Sighting, listed: bool) -> Kind:
    if STORAGE_MARK in sighting.resource.code.upper() or (listed and sighting.withdraws):
        return Kind.STORAGE
    return Kind.GENERATOR if listed or sighting.injects else Kind.CUSTOMER


def _listings(sightings: list[Sighting]) -> dict[int, list[Listing]]:
    """Return each listed resource's spans, by its id. A list holds until the next, and the first from the start."""
    ids = {each.resource.code.upper(): each.resource_id for each in sightings}
    former = Resource.former_codes()
    by_day: dict[int, dict[date, tuple[str, Decimal | None]]] = defaultdict(dict)
    rows = ListedCapacity.objects.order_by("day", "pk").values_list("resource", "day", "owner", "max_mw")
    for code, day, owner, max_mw in rows:
        if number := ids.get(former.get(code.upper(), code).upper()):
            by_day[number][day] = owner, max_mw
    return {number: _listing_spans(days) for number, days in by_day.items()}


def _listing_spans(days: dict[date, tuple[str, Decimal | None]]) -> list[Listing]:
    terms, owner = [], next((owner for owner, _ in days.values() if owner), "")
    for day, (listed_owner, max_mw) in days.items():
        owner = listed_owner or owner  # going inactive is no change of owner
        terms.append((day, owner, max_mw))
    changes = [next(alike) for _, alike in groupby(terms, lambda each: each[1:])]
    firsts = [date.min, *(day for day, *_ in changes[1:])]
    lasts = [*(day - ONE_DAY for day in firsts[1:]), date.max]
    return [Listing(first, last, *each[1:]) for first, last, each in zip(firsts, lasts, changes, strict=True)]


def _spans_to_register(
    sighting: Sighting, listed: list[Listing], market: tuple[date, date], entered: list[Registration]
) -> list[Listing]:
    """Return the spans to register, less the days of the registrations that people have `entered`.

    A registered resource needs a price. So one that joins the files late, or leaves early, starts or ends then.
    """
    seen_first, seen_last = sighting.first_priced or market[0], sighting.last_priced or market[1]
    first = seen_first if seen_first > market[0] else date.min
    last = seen_last if seen_last < market[1] else date.max
    listings = listed or [Listing(first, last)]
    spans = [each._replace(first=max(each.first, first), last=min(each.last, last)) for each in listings]
    for taken in entered:
        spans = [part for each in spans for part in _parts_outside(each, taken)]
    if entered:  # whoever gave its dates is overruled only where the files show more
        spans = [each for each in spans if each.first <= seen_last and seen_first <= each.last]
    return [each for each in spans if each.first <= each.last]


def _parts_outside(span: Listing, taken: Registration) -> Iterable[Listing]:
    if span.first < taken.first_day:
        yield span._replace(last=min(span.last, taken.first_day - ONE_DAY))
    if taken.last_day < span.last:
        yield span._replace(first=max(span.first, taken.last_day + ONE_DAY))


class _Owners:
    """The participants, by present or former code. One that is asked for and missing is created."""

    def __init__(self) -> None:
        self._ids = {code.upper(): number for code, number in Participant.objects.values_list("code", "pk")}
        self._ids |= {former: self._ids[code.upper()] for former, code in Participant.former_codes().items()}

    def id_of(self, listed_owner: str, resource: str) -> int:
        site = resource.partition("_")[0]
        code = listed_owner or f"SITE-{site}"[:MAX_CODE_LENGTH]
        if code.upper() not in self._ids:
            name = listed_owner or f"Placeholder for the owner of {site}"
            self._ids[code.upper()] = Participant.objects.create(code=code, name=name, placeholder=not listed_owner).pk
        return self._ids[code.upper()]


def _registration(sighting: Sighting, span: Listing, kind: Kind, owners: _Owners) -> Registration:
    return Registration(
        resource_id=sighting.resource_id,
        participant_id=owners.id_of(span.owner, sighting.resource.code),
        kind=kind.value,
        region=sighting.region,
        max_mw=span.max_mw,
        valid_from=None if span.first == date.min else span.first,
        valid_to=None if span.last == date.max else span.last,
        inferred=True,
    )


def _inferred_values(registration: Registration) -> dict[str, object]:
    return {name: getattr(registration, name) for name in INFERRED_FIELDS}


def _replace_registrations(existing: list[Registration], wanted: list[Registration]) -> list[Registration]:
    """Edit or delete the stored registrations, and return the wanted ones that remain to be added.

    Only the first is edited, which keeps its history, since two that moved one after the other might overlap between.
    """
    while existing and wanted and _inferred_values(existing[0]) == _inferred_values(wanted[0]):
        existing, wanted = existing[1:], wanted[1:]
    Registration.objects.filter(pk__in=[each.pk for each in existing[bool(wanted) :]]).delete()
    if existing and wanted:
        Registration.objects.filter(pk=existing[0].pk).update(**_inferred_values(wanted[0]))
    return wanted[bool(existing) :]
