"""The pages of dispatch's results: one run's for staff, and those in force for staff and members alike."""

from datetime import date

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from dispatch.models.runs import PROJECTIONS, DispatchRun, RunKind
from dispatch.runs import results
from office.access import Access, is_staff, is_staff_or_member
from office.web.blocks import Notice, Page, filter_block, finding_blocks
from office.web.dispatch_tables import OFFER_STACK, Selection, result_blocks, sheets_for
from office.web.forms import DayForm, dropdown_filter, dropdown_form
from office.web.inline import link_to
from office.web.pages.runs import run_heading_blocks
from office.web.views import chosen_option, csv_download, page
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.jobs.runs import Status

FINDINGS_ON_TOP, FINDINGS_BELOW = 4, 26


@page(is_staff)
def dispatch_run_page(request: HttpRequest, access: Access, number: int) -> Page:
    run = get_object_or_404(DispatchRun, pk=number)
    body = _finished_run_blocks(request, access, run) if run.status == Status.FINISHED else []
    blocks = run_heading_blocks(run) + body
    breadcrumbs = [link_to("Dispatch runs", "admin:dispatch_dispatchrun_changelist")]
    return Page(f"{run}: {run.get_kind_display().lower()}", blocks, breadcrumbs, run.status == Status.RUNNING)


def _finished_run_blocks(request: HttpRequest, access: Access, run: DispatchRun) -> list[object]:
    pinned = run.days.only("first_interval", "last_interval", "run").order_by("pk")
    days = {str(each.span.first_day): Selection(access, each.span.first_day, run.kind, run.pk) for each in pinned}
    chosen = days[chosen_option(request, "day", days)]
    day_filter = dropdown_filter("day", days, str(chosen.day))
    findings = results.run_warnings(run)
    only_prices = "Only this run's prices count. The schedules in force are still those of the run before."
    return [
        Notice(f"Pricing error notice: {run.pricing_error}", items=[only_prices]) if run.pricing_error else None,
        *finding_blocks(findings, FINDINGS_ON_TOP),
        *result_blocks(request, chosen, day_filter, list(days.values()) if run.kind in PROJECTIONS else None),
        *finding_blocks(findings[FINDINGS_ON_TOP:], FINDINGS_BELOW),
    ]


@page(is_staff_or_member)
def results_page(request: HttpRequest, access: Access) -> Page:
    runs, title = access.dispatch_runs(), "Schedules and prices"
    dispatched_kinds = set(runs.values_list("kind", flat=True).distinct())
    if not (kinds := {kind: name for kind, name in RunKind.choices if kind in dispatched_kinds}):
        return Page(title, [Notice("Nothing has been dispatched or projected yet.", "plain")])
    kind = chosen_option(request, "kind", kinds)
    day = DayForm.from_request(request).chosen_day if request.GET.get("day") else _opening_day(runs.filter(kind=kind))
    form = dropdown_form({"kind": kind, "day": str(day)}, kind=list(kinds.items()))
    form.fields["day"] = DayForm().fields["day"]
    caution = Notice("A projection is a forecast. It is no instruction, and a later run may replace it.", "plain")
    blocks = result_blocks(request, Selection(access, day, kind), filter_block(form))
    return Page(title, [caution if kind in PROJECTIONS else None, *blocks])


def _opening_day(runs: QuerySet[DispatchRun]) -> date:
    """Return today if the runs cover any of it, or else their last day before it, or else their first day."""
    today = timezone.localdate()
    if begun := runs.filter(first_interval__lte=Span.of_days(today).last).order_by("last_interval").last():
        return min(today, begun.span.last_day)
    return runs.earliest("first_interval").span.first_day


@page(is_staff_or_member)
def download_results(request: HttpRequest, access: Access, name: str) -> HttpResponseBase:
    kind, number = request.GET.get("kind", RunKind.REAL_TIME), request.GET.get("run", "")
    if name not in sheets_for(access) or kind not in RunKind.values or len(number) > 9:
        raise Http404
    run = get_object_or_404(access.dispatch_runs(), pk=number if number.isdecimal() else 0).pk if number else None
    selection = Selection(access, DayForm.from_request(request).chosen_day, kind, run)
    interval = selection.intervals_by_time().get(request.GET.get("interval", ""))
    if name == OFFER_STACK and interval is None:
        raise WesmError("Choose an interval that has a result.")
    rows = selection.rows(sheets_for(access)[name], interval, request.GET.get("resource", ""))
    return csv_download(f"{name}-{kind}-{selection.day}.csv", [rows] if rows.columns else [])
