"""What is still to be settled or billed in the periods that have final statements.

Finding out pins each of a period's days again. So the answer is cached, until something changes that could reach it.
"""

from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db.models import Count, Max

from office.workflows.closing.period_status import PeriodStatus
from settlement.billing.models import Issue, ManualAdjustment, Stage
from settlement.claims.models import Claim
from settlement.runs.models import Purpose, Run
from settlement.runs.pinning import Pinner
from wesm.core.calendar import STANDING, Span
from wesm.database.audit_trail import history_fingerprint, is_tracked
from wesm.jobs.runs import Status
from wesm.marketdata.models import Seal, Withdrawal


@dataclass(frozen=True)
class Corrections:
    unsettled: list[str]  # what has put the latest run out of date
    unbilled: list[str]


_cache: dict[str, tuple[object, Corrections]] = {}  # by period, each with the version that it is valid for


def corrections_by_period() -> dict[str, Corrections]:
    """Return the corrections of each period that has final statements."""
    # The versions are read before all else, so that a change in the meantime only makes the next call look again.
    versions, pinner = _period_versions(), Pinner()
    for period, version in versions.items():
        if period not in _cache or _cache[period][0] != version:
            status = PeriodStatus(period, pinner)
            unsettled = status.out_of_date.causes if status.out_of_date else []
            _cache[period] = version, Corrections(unsettled, status.unbilled)
    return {period: _cache[period][1] for period in versions}


def watched_models() -> list[Any]:
    """Return the models of the editable records that a run or a bill rests on."""
    return [*filter(is_tracked, apps.get_app_config("registry").get_models()), Claim, ManualAdjustment]


def _period_versions() -> dict[str, object]:
    """Return, for each period with final statements, a value that changes whenever its corrections can have."""
    final_issues = Issue.objects.exclude(stage=Stage.PRELIMINARY).order_by()
    last_issues = dict(final_issues.values_list("period__name").annotate(Max("pk")))
    if not last_issues:
        return {}
    spans = {period: Span.of_period(period) for period in last_issues}
    last = max(span.last for span in spans.values())
    records_version = history_fingerprint(watched_models())
    seals = Seal.objects.filter(first_interval__range=(STANDING + 1, last))
    loaded_days = list(seals.values_list("first_interval").annotate(Count("pk"), Max("pk")).order_by("first_interval"))
    withdrawn = seals.filter(submission__in=Withdrawal.objects.values("submission"))
    withdrawn_days = list(withdrawn.values_list("first_interval").annotate(Count("pk")).order_by("first_interval"))
    billing_runs = Run.objects.filter(status=Status.FINISHED, purpose=Purpose.BILLING, first_interval__lte=last)
    runs = list(billing_runs.order_by("pk").values_list("first_interval", "last_interval", "pk"))
    return {
        period: (
            records_version,
            last_issues[period],
            # A day's prices can rest on any earlier day, but on no later one.
            [[day for day in days if day[0] <= span.last] for days in (loaded_days, withdrawn_days)],
            [number for first, last, number in runs if first <= span.first and span.last <= last],
        )
        for period, span in spans.items()
    }
