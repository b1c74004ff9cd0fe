"""Whatever waits for staff, in any period, filed ones too."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Max, Min

from office.models import Task
from office.workflows.closing.corrections import corrections_of_closed_periods
from settlement.billing.models import (
    Filing,
    Issue,
    IssueRequest,
    Outcome,
    PublishedReport,
    ReportVersion,
    Resettlement,
    Stage,
)
from settlement.claims.models import Claim
from settlement.metering.models import EstimateRequest
from settlement.queries.models import Query
from settlement.queries.remedy_status import upheld_without_remedy
from settlement.reports.versions import causes_among, changes_since
from settlement.runs.models import runs_covering
from settlement.runs.out_of_date import RULES_CHANGED
from wesm.changes.log import latest_revision
from wesm.changes.models import Change
from wesm.core.calendar import Span, period_of
from wesm.core.errors import comma_list
from wesm.documents.content import format_value


@dataclass(frozen=True)
class WaitingItem:
    period: str
    what: str
    page: tuple[Any, ...]  # the name of the route where it is dealt with, and its arguments


def waiting_for_staff() -> list[WaitingItem]:
    """Return what waits, latest period first."""
    sources = (
        _claim_and_request_items,
        _estimate_items,
        _resettlement_items,
        _query_items,
        _correction_items,
        _report_items,
    )
    return sorted((item for source in sources for item in source()), key=lambda each: each.period, reverse=True)


def unfinished_tasks(limit: int) -> list[Task]:
    """Return staff's tasks that are under way, or that failed and have not succeeded since."""
    statuses = [Task.Status.FAILED, Task.Status.WORKING, Task.Status.READY]
    tasks = Task.objects.filter(status__in=statuses, dismissed=False, user__membership=None).defer("outcome")
    return [task for task in tasks[: 5 * limit] if not _is_superseded_failure(task)][:limit]


def _is_superseded_failure(task: Task) -> bool:
    if task.status != Task.Status.FAILED:
        return False
    if task.kind == Task.Kind.RUNS and task.details["settle"]:
        purpose = task.details.get("purpose", "billing")
        return runs_covering(Span.parse(task.details["span"]), purpose).filter(started_at__gt=task.started_at).exists()
    return Task.objects.filter(pk__gt=task.pk, title=task.title, status=Task.Status.DONE).exists()


def _claim_and_request_items() -> Iterator[WaitingItem]:
    for claim in Claim.objects.filter(status=Claim.Status.FILED):
        page = ("admin:claims_claim_change", claim.pk)
        yield WaitingItem(period_of(claim.span.last_day), f"Claim {claim.code} waits for an approver's decision.", page)
    last_issued = dict(Issue.objects.exclude(stage=Stage.PRELIMINARY).values_list("period").annotate(Max("issued_at")))
    for request in IssueRequest.objects.order_by("period_id", "-pk").distinct("period_id").select_related("period"):
        what, page = f"The request for {request.stage} statements", ("approval", request.pk)
        issued_since = last_issued.get(request.period_id, request.requested_at) > request.requested_at
        if request.status == IssueRequest.Status.WAITING:
            yield WaitingItem(request.period.name, f"{what} waits for approval.", page)
        elif request.status == IssueRequest.Status.REJECTED and not issued_since:
            yield WaitingItem(request.period.name, f"{what} was rejected by {request.decided_by}: {request.note}", page)


def _estimate_items() -> Iterator[WaitingItem]:
    for each in EstimateRequest.objects.filter(status=EstimateRequest.Status.WAITING).defer("content"):
        what = f"Meter estimates wait for approval: {each.subject}."
        yield WaitingItem(period_of(each.span.last_day), what, ("estimate-request", each.pk))


def _query_items() -> Iterator[WaitingItem]:
    by_period = Query.objects.open().order_by().values_list("statement__issue__period__name")
    for period, count, due in by_period.annotate(Count("pk"), Min("due_on")):
        what = "A query is open, and is" if count == 1 else f"{count:,} queries are open, and the first is"
        yield WaitingItem(period, f"{what} due on {format_value(due)}.", ("queries",))
    for query in upheld_without_remedy(Query.objects.with_related()):
        yield WaitingItem(query.period, f"Query {query} is upheld, but has no remedy.", ("query", query.pk))


def _resettlement_items() -> Iterator[WaitingItem]:
    """Yield the requests that wait, and the rejected ones whose periods have had no adjustment since."""
    statuses = Resettlement.Status
    for each in Resettlement.objects.filter(status__in=[statuses.WAITING, statuses.REJECTED]).defer("changes"):
        what, page = f"{each} ({each.why})", ("resettlement", each.pk)
        if each.status == statuses.WAITING:
            yield WaitingItem(each.last_period, f"{what} waits for approval.", page)
            continue
        adjusted = each.periods_with_outcome(Outcome.ADJUSTED)
        issued_since = Issue.objects.filter(period__name__in=adjusted, issued_at__gt=each.decided_at)
        if not (each.others_for_same_order().filter(pk__gt=each.pk).exists() or issued_since.exists()):
            yield WaitingItem(each.last_period, f"{what} was rejected by {each.decided_by}: {each.note}", page)


def _correction_items() -> Iterator[WaitingItem]:
    outdated = []
    orders = Resettlement.objects.filter(status=Resettlement.Status.WAITING).defer("changes")
    requests = IssueRequest.objects.filter(status=IssueRequest.Status.WAITING)
    requested = {period for each in orders for period in each.periods_with_outcome(Outcome.ADJUSTED)}
    requested.update(requests.values_list("period__name", flat=True))
    for period, corrections in corrections_of_closed_periods().items():
        page = ("period", period)
        if RULES_CHANGED in corrections.unsettled:
            outdated.append(period)
        if inputs := [cause for cause in corrections.unsettled if cause != RULES_CHANGED]:
            yield WaitingItem(period, f"Corrections are not settled yet: {', '.join(inputs)}.", page)
        if corrections.unbilled and period not in requested:
            yield WaitingItem(period, f"Not billed yet: {' and '.join(corrections.unbilled)}.", page)
    if outdated:  # in one line, since an upgrade does this to every period at once
        what = f"The rules were corrected since these were settled: {comma_list(sorted(outdated, reverse=True))}."
        yield WaitingItem(max(outdated), what, ("periods",))


def _report_items() -> Iterator[WaitingItem]:
    """Yield the published and the filed reports that are out of date, and the revisions that are not yet sent."""
    latest = {each.subject: each for each in ReportVersion.objects.order_by("number")}
    published = {each.subject: each for each in PublishedReport.objects.defer("pdf", "xlsx").order_by("pk")}
    filed = {each.subject: each for each in Filing.objects.order_by("pk") if not each.is_audit}
    recorded = dict(Change.objects.of([Filing]).filter(action="added").values_list("record", "revision"))
    sent = [("published", "Publish", each, each.revision) for each in published.values()]
    sent += [("filed", "File", each, recorded.get(each.pk) or latest_revision()) for each in filed.values()]  # type: ignore[misc]
    seen = [latest[each.subject].revision if each.version_id else revision for *_, each, revision in sent]
    changes = list(changes_since(min(seen))) if seen else []
    for (how, verb, each, _), revision in zip(sent, seen, strict=True):
        later = [change for change in changes if change.revision is None or change.revision > revision]
        if causes := causes_among(each.subject, later):
            what = f"The {how} report is out of date: {' and '.join(causes)} since. {verb} a revision."
        elif each.version_id and latest[each.subject].pk != each.version_id:
            what = f"The {how} report is out of date. {verb} version {latest[each.subject].number}."
        else:
            continue
        yield WaitingItem(each.subject, what, ("reports",))
