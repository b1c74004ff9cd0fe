"""The pages of billing periods: the closing checklist, missing data and issued statements."""

from dataclasses import replace

from django.http import HttpRequest

from office.access import Access, is_staff, may_issue, may_request_estimates, may_start_runs, may_upload
from office.web.blocks import Button, Buttons, Check, Checklist, GapMap, Notice, Page, Pager, Plot
from office.web.inline import badge, link_to, period_link, record_link, url
from office.web.query_blocks import queries_check
from office.web.tables import Rows, text_columns
from office.web.views import page
from office.workflows.closing.period_status import PeriodStatus, known_periods, period_status
from settlement.billing.models import Filing, Issue, Stage
from settlement.runs import results
from settlement.runs.models import Run
from settlement.runs.out_of_date import RULES_CHANGED
from wesm.core.calendar import Span
from wesm.core.errors import pluralize
from wesm.documents.content import Table, format_value
from wesm.jobs.runs import overlapping
from wesm.marketdata.missing_data import MissingCounts, missing_by_resource

RUNS_SHOWN = 10


@page(is_staff)
def periods_page(request: HttpRequest, access: Access) -> Page:
    stages = dict(Issue.objects.order_by("sequence").values_list("period__name", "stage"))
    filed = dict(Filing.objects.values_list("subject", "filed_on"))
    rows: Rows = []
    for name in known_periods():
        days, stage = _days_label(Span.of_period(name)), stages.get(name, "none").capitalize()
        rows.append([link_to(name, "period", name), days, stage, filed.get(name)])
    columns = text_columns("Period", "Trading days", "Latest statements", "Report filed")
    return Page("Periods", [Table("", columns, rows, note="A period appears once any of its data is loaded.")])


@page(is_staff)
def period_page(request: HttpRequest, access: Access, name: str) -> Page:
    status = period_status(name)
    issues: Rows = []
    for each in status.issues:
        source = link_to(f"Run {each.run_id}", "run", each.run_id)
        issues.append([record_link(each, "issue"), source, each.issued_at, each.issued_by, each.approved_by])
    runs: Rows = []
    for run in Run.objects.real().filter(overlapping(status.span)).order_by("-pk")[:RUNS_SHOWN]:
        purpose, started = run.get_purpose_display(), (run.started_at, run.started_by)
        runs.append([record_link(run, "run"), str(run.span), purpose, badge(run.status), *started])
    filed = status.filing.version_id if status.filing else None
    routes: dict[str, tuple[str, object]] = {"Report as filed": ("report-version", filed)} if filed else {}
    routes["Report as it stands now" if status.filing else "Monthly report"] = ("report", name)
    report = [
        Button(f"{text}, {kind.upper()}", url(*route, kind))
        for text, route in routes.items()
        for kind in ("pdf", "xlsx")
    ]
    blocks = [
        closing_checklist(status, access),
        Buttons([*_buttons_by_step(status, access).values(), *(report if status.run or issues else [])]),
        Table("Issues", text_columns("Issue", "From", "Issued", "By", "Approved by"), issues),
        Table("Latest runs", text_columns("Run", "Span", "Purpose", "Status", "Started", "By"), runs),
        *(price_and_surplus_plots(status.run, status.span) if status.run else []),
    ]
    return Page(f"Period {name}", blocks, [link_to("Periods", "periods")])


def closing_checklist(status: PeriodStatus, access: Access) -> Checklist:
    name, run, period_url = status.period, status.run, url("period", status.period)
    preliminary, final = status.issue_at(Stage.PRELIMINARY), status.issue_at(Stage.FINAL)
    incomplete, waiting = status.incomplete_resources, status.waiting_request
    changed = f"changed since: {', '.join(status.unsettled)}"
    changed = "the rules were corrected since" if RULES_CHANGED in status.unsettled else changed
    settled = "Not yet" if not run else f"{run}; {changed}" if status.unsettled else str(run)

    def issued(title: str, issue: Issue | None, otherwise: str) -> Check:
        if issue is None:
            return Check(title, False, otherwise, period_url)
        return Check(title, True, format_value(issue.dated), url("issue", issue.pk))

    gaps = f"Gaps for {pluralize(incomplete, 'resource')}" if incomplete else "Prices and meter data"
    filed = format_value(status.filing.filed_on) if status.filing else f"Due {format_value(status.filing_due)}"
    found = status.open_meter_findings
    checked = pluralize(found, "open finding") if found else "No open finding"
    checks = [
        Check("Data complete", status.has_data and not incomplete, gaps, url("missing", name)),
        Check("Meters checked", status.has_data and not found, checked, url("meter-findings", period=name)),
        Check("Settled", bool(run) and not status.unsettled, settled, url("run", run.pk) if run else period_url),
        issued("Preliminary", preliminary, "Skipped" if final else "Not yet"),
        *([queries_check(name, status.queries)] if status.issues else []),
        issued("Final", final, "Waiting for approval" if waiting else "Not yet"),
        Check("Report filed", bool(status.filing), filed, url("reports")),
    ]
    if step := _buttons_by_step(status, access).get(_next_step(status)):
        step = replace(step, text=f"Next: {step.text[0].lower()}{step.text[1:]}", primary=True)
    return Checklist(link_to(f"{name}: {_days_label(status.span)}", "period", name), checks, step)


def _next_step(status: PeriodStatus) -> str:
    if status.waiting_request:
        return "approve"
    if not status.run or status.unsettled:
        return "complete data" if status.incomplete_resources else "settle"
    if not status.issue_at(Stage.FINAL):
        return "final" if status.issues and not status.unbilled else "preliminary"
    return "adjustment" if status.unbilled else "file"


def _buttons_by_step(status: PeriodStatus, access: Access) -> dict[str, Button]:
    """Return a button for each action that the user can take on the period in its present state."""
    name, final = status.period, status.issue_at(Stage.FINAL)
    can_issue = status.run and may_issue(access)
    dry_run = {stage: url("issue-statements", name, stage=stage) for stage in Stage}
    steps = {
        "complete data": status.incomplete_resources and Button("See what is missing", url("missing", name)),
        "settle": may_start_runs(access) and Button("Settle", url("start", span=name)),
        "preliminary": can_issue and not final and Button("Issue preliminary statements", dry_run[Stage.PRELIMINARY]),
        "final": can_issue and not final and Button("Ask for approval of final statements", dry_run[Stage.FINAL]),
        "adjustment": can_issue and final and Button("Ask for approval of an adjustment", dry_run[Stage.ADJUSTMENT]),
        "approve": status.waiting_request
        and Button("Review what waits for approval", url("approval", status.waiting_request.pk)),
        "file": final and not status.filing and Button("Publish and file the report", url("reports")),
    }
    return {key: step for key, step in steps.items() if isinstance(step, Button)}


def price_and_surplus_plots(run: Run, span: Span) -> list[Plot]:
    days = results.daily_price_and_surplus(run, span)
    labels = [f"{day.first_day.day} {day.first_day:%b}" for day, *_ in days]
    prices = [None if price is None else round(float(price), 2) for _, price, _ in days]
    surpluses: list[float | None] = [round(float(surplus), 2) for *_, surplus in days]
    return [
        Plot(f"Customers' mean price, {span} (₱/MWh)", labels, {"Price": prices}, "line"),
        Plot(f"Net settlement surplus, {span} (₱)", labels, {"Surplus": surpluses}),
    ]


@page(is_staff)
def missing_data_page(request: HttpRequest, access: Access, name: str) -> Page:
    span = Span.of_period(name)
    gaps, days = missing_by_resource(span), [day.first_day for day in span.by_day()]
    pager = Pager.from_request(request, list(gaps), 100)
    rows = [(code, [_gap_cell(gaps[code].get(day)) for day in days]) for code in pager.page]
    notice = Notice("No registered resource lacks a price or a meter value.", "good")
    if gaps:
        notice = Notice(f"{pluralize(len(gaps), 'resource')} with gaps. The others are complete.")
    upload = Button("Upload files", url("upload"), primary=bool(gaps))
    estimate = Button("Estimate meter values", url("meter-estimates", span=name))
    buttons = Buttons([upload] * may_upload(access) + [estimate] * (bool(gaps) and may_request_estimates(access)))
    blocks = [notice, buttons, GapMap([str(day.day) for day in days], rows) if gaps else None, pager]
    return Page("Missing data", blocks, [link_to("Periods", "periods"), period_link(name)])


def _gap_cell(gap: MissingCounts | None) -> tuple[str, str]:
    if gap is None:
        return "whole", ""
    tooltip = f"Missing: {pluralize(gap.prices, 'price')}, {pluralize(gap.meter, 'meter value')}"
    return "none" if gap.whole_day else "part", tooltip


def _days_label(span: Span) -> str:
    return f"{format_value(span.first_day)} to {format_value(span.last_day)}"
