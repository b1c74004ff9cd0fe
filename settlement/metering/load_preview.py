"""What the checks would find once a load is stored."""

from collections.abc import Collection

from settlement.metering.findings import findings_on
from wesm.changes.findings import Finding, as_warnings
from wesm.core.calendar import Span, trading_day
from wesm.core.errors import pluralize
from wesm.core.terms import MeterCheck
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import CheckMeterSeries, MeterSeries, Seal, SnapshotSeries, SubmittedSeries
from wesm.series.reading import spans_by_key

MAX_LISTED = 20
# The checks that each kind of data can set off.
CHECKS: dict[type[SubmittedSeries], list[MeterCheck]] = {
    MeterSeries: list(MeterCheck),
    CheckMeterSeries: [MeterCheck.CHECK_METER],
    SnapshotSeries: [MeterCheck.SNAPSHOT],
}


def findings_raised_by(submissions: Collection[int]) -> list[Finding]:
    """Return, as warnings, the open findings on the resources and days that the submissions have values for."""
    touched = set()
    for model, checks in CHECKS.items():
        seals = Seal.objects.filter(submission__in=submissions, series=model.__name__)
        for first in seals.values_list("first_interval", flat=True).distinct():
            rows = rows_within(model, Span.day_containing(first)).filter(submission__in=submissions)
            resources = spans_by_key(rows, "resource")
            touched |= {(trading_day(first), number, check.value) for (number,) in resources for check in checks}
    found = findings_on({day for day, *_ in touched})
    raised = [each for each in found if (each.day, each.resource_id, each.check) in touched and not each.acceptance]
    rest = f"It raises {pluralize(len(raised) - MAX_LISTED, 'smaller meter finding')} too." * (len(raised) > MAX_LISTED)
    return as_warnings(*(f"It raises a meter finding: {each}." for each in raised[:MAX_LISTED]), rest)
