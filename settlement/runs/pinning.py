"""Fixing a run's inputs, by identity, before any work is done."""

import hashlib
from datetime import date
from functools import cache
from pathlib import Path

from django.db.models import F

import settlement.rules
import wesm.units
from settlement.runs.models import DayInputs
from wesm.calendar import Span
from wesm.marketdata.inforce import submissions_for
from wesm.marketdata.models import BcqSeries, MeterSeries, PriceSeries, SnapshotSeries, SubmittedSeries
from wesm.registry.models import PinnedCopy, Registration
from wesm.registry.models.copies import digest_of
from wesm.registry.parameters import parameters_on

SERIES: dict[str, type[SubmittedSeries]] = {
    "prices": PriceSeries,
    "meter": MeterSeries,
    "bcqs": BcqSeries,
    "snapshots": SnapshotSeries,
}
PARAMETERS = ("mindanao_separate",)


def current_inputs(span: Span, estimate_meters: bool) -> list[DayInputs]:
    """What is in force now for each day of the span. Nothing is saved."""
    return [_day_inputs(day, estimate_meters) for day in span.by_day()]


def saved(inputs: DayInputs) -> DayInputs:
    """The stored row with these inputs, which an earlier run may have made and settled already."""
    inputs.registration = inputs.registration.saved()
    fields = {field.name: getattr(inputs, field.name) for field in DayInputs._meta.fields if not field.primary_key}
    return DayInputs.objects.get_or_create(digest=inputs.digest, defaults=fields)[0]


def _day_inputs(span: Span, estimate_meters: bool) -> DayInputs:
    registration = _registration_on(span.first_day)
    content = {
        "first_interval": span.first,
        "last_interval": span.last,
        "code_version": code_version(),
        "estimate_meters": estimate_meters,
        "parameters": parameters_on(span.first_day, PARAMETERS),
        "submissions": {name: submissions_for(model, span) for name, model in SERIES.items()},
    }
    return DayInputs(**content, registration=registration, digest=digest_of([content, registration.digest]))


def _registration_on(day: date) -> PinnedCopy:
    found = Registration.objects.on(day).values(
        "id", "kind", "region", code=F("resource__code"), owner=F("participant__code"), zone_code=F("zone__code")
    )
    rows = sorted(found, key=lambda row: row["code"])
    return PinnedCopy.of(rows)


@cache
def code_version() -> str:
    """The release, and a checksum of the code that computes a day: lines from other code are never reused."""
    files = [Path(wesm.units.__file__), Path(__file__).with_name("computing.py")]
    files += sorted(Path(settlement.rules.__file__).parent.rglob("*.py"))
    return f"{wesm.__version__}+{hashlib.sha256(b''.join(file.read_bytes() for file in files)).hexdigest()[:12]}"
