"""What a dispatch run prints."""

from collections.abc import Iterator

from dispatch.models.runs import PROJECTIONS, DispatchRun
from dispatch.runs import results as dispatch_results
from office.management.findings import finding_lines
from settlement.billing.models import Issue
from wesm.changes.findings import as_warnings
from wesm.core.calendar import period_of
from wesm.core.errors import pluralize


def dispatch_summary(run: DispatchRun) -> Iterator[str]:
    verb = "projected" if run.kind in PROJECTIONS else "repriced" if run.pricing_error else "cleared"
    steps = sum(len(day.cadence.intervals(day.span)) for day in run.days.defer("timed", "submissions"))
    yield f"{run} {verb} {run.span}: {pluralize(steps, 'interval')}."
    periods = {period_of(day.first_day) for day in run.span.by_day()} if run.kind not in PROJECTIONS else set()
    if issued := Issue.objects.filter(period__name__in=periods).values_list("period__name", flat=True):
        from settlement.billing.reached_periods import issued_periods_warning  # which brings in all the formulas

        yield from finding_lines(as_warnings(issued_periods_warning(sorted(set(issued)))))
    yield from finding_lines(dispatch_results.run_warnings(run), limit=20)
