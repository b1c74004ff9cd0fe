"""The pages to start runs, view a settlement run and compare two runs."""

from functools import lru_cache

from django.db.models import Q
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, is_staff, may_start_runs
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager, Progress, finding_blocks
from office.web.forms import RunsForm, dropdown_filter, dropdown_form
from office.web.inline import badge, link_to, record_link, submission_link, url
from office.web.pages.periods import price_and_surplus_plots
from office.web.tables import Rows, text_columns
from office.web.views import chosen_option, error_notice, form_page, page
from office.workflows.runs import implied_options, queue_runs, run_progress
from settlement.billing.comparison import with_billed_columns
from settlement.billing.estimates import run_findings
from settlement.rules.charges import charge_labels, statement_charges_in_words
from settlement.runs import results
from settlement.runs.comparing.comparison import Comparison, column_heading, compare
from settlement.runs.models import Purpose, Run, WhatIf
from wesm.changes.log import latest_revision
from wesm.changes.models import Change
from wesm.core.calendar import Span, period_of
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Facts, FrameRows, Table, Value, money
from wesm.jobs.runs import BaseRun, Status, overlapping
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant, Resource

MAX_RUNS_TO_COMPARE = 30


@form_page(may_start_runs)
def start_page(request: HttpRequest, access: Access) -> Page | str:
    form = RunsForm(request.POST or None, initial={"span": request.GET.get("span", "")})
    if form.is_valid():
        form.cleaned_data.update(implied_options(form.cleaned_data["kind"]))
        try:
            return url("task", queue_runs(user=access.user, when=timezone.now(), **form.cleaned_data).pk)
        except WesmError as error:
            form.add_error(None, str(error))
    timetable_button = Button("Add a timetable, to start runs by the clock", url("admin:operations_timetable_add"))
    return Page("Start a run", [FormBlock(form, "Start"), Buttons([timetable_button])])


def run_heading_blocks(run: BaseRun) -> list[object]:
    """Return the blocks at the top of a dispatch or settlement run's page, whatever its status."""
    purpose = [("Purpose", run.get_purpose_display())] if isinstance(run, Run) else []
    facts: list[tuple[str, Value]] = [("Status", badge(run.status)), ("Intervals", run.span.in_words()), *purpose]
    facts += [("Started", run.started_at), ("By", run.started_by)]
    return [Facts("", facts), *progress_or_failure(run)]


def progress_or_failure(run: BaseRun) -> list[object]:
    progress = Progress("Under way.", *run_progress(run)) if run.status == Status.RUNNING else None
    return [progress, error_notice(run.failure) if run.failure else None]


@page(is_staff)
def run_page(request: HttpRequest, access: Access, number: int) -> Page:
    run = get_object_or_404(Run, pk=number)
    blocks = run_heading_blocks(run) + (_amount_blocks(request, run) if run.status == Status.FINISHED else [])
    return Page(str(run), blocks, [_parent_link(run)], run.status == Status.RUNNING)


def _parent_link(run: Run) -> str:
    if run.purpose == Purpose.WHAT_IF and (what_if := WhatIf.objects.filter(Q(after=run) | Q(before=run)).last()):
        return record_link(what_if, "what-if")
    return link_to("Settlement runs", "admin:runs_run_changelist")


def _amount_blocks(request: HttpRequest, run: Run) -> list[object]:
    periods = list(dict.fromkeys(period_of(day.first_day) for day in run.span.by_day()))
    period = chosen_option(request, "period", periods, periods[-1])
    span = run.span.overlap(Span.of_period(period))
    assert span
    totals, participants = results.rounded_totals(run, span), Participant.with_hypothetical.in_bulk()
    ids = {each.code: number for number, each in participants.items()}
    charges = [charge for charge in charge_labels() if any(each.get(charge) for each in totals.values())]
    pager = Pager.from_request(request, list(totals), 100)
    rows: Rows = []
    for code in pager.page:
        amounts = [*map(totals[code].get, charges), sum(totals[code].values())]
        rows.append([link_to(code, "amounts", run.pk, period, ids[code]), *amounts])
    others = Run.objects.real().filter(overlapping(run.span), status=Status.FINISHED).exclude(pk=run.pk)
    choices = [(other.pk, f"{other} ({other.span})") for other in others.order_by("-pk")[:MAX_RUNS_TO_COMPARE]]
    compare_form = FormBlock(dropdown_form({}, against=choices), "Compare", method="get", url=url("compare", run.pk))
    columns = [Column("Participant"), *(money(charge_labels()[charge]) for charge in charges), money("Total")]
    files_button = Button("The files that it used", url("run-inputs", run.pk))
    return [
        *finding_blocks(run_findings(run)),
        compare_form if choices else None,
        dropdown_filter("period", periods, period) if len(periods) > 1 else None,
        *price_and_surplus_plots(run, span),
        Table(f"Amounts, {span}", columns, rows),
        pager,
        Buttons([files_button, Button(f"Go to period {period}", url("period", period))]),
    ]


@page(is_staff)
def inputs_page(request: HttpRequest, access: Access, number: int) -> Page:
    run = get_object_or_404(Run, pk=number)
    submissions = Submission.objects.filter(pk__in=results.submissions_used(run, run.span))
    pager = Pager.from_request(request, submissions.order_by("pk"))
    rows: Rows = [
        [submission_link(each, each.pk), each.holds, each.submitted_at, each.submitted_by] for each in pager.page
    ]
    formulas, releases = results.editions_used(run, run.span), results.releases_used(run, run.span)
    versions = Facts("", [("Formulas", "; ".join(formulas).capitalize()), ("Program", ", ".join(releases))])
    files = Table("Files", text_columns("File", "Holds", "Loaded", "By"), rows)
    return Page("Inputs", [versions, files, pager], [link_to(run, "run", number)])


@lru_cache(maxsize=4)
def _cached_comparison(old: int, new: int, _revision: int) -> Comparison:
    """Return the comparison of two runs. It is cached for paging: finished runs never change, though codes can."""
    return compare(results.finished_run(old), results.finished_run(new))


@page(is_staff)
def comparison_page(request: HttpRequest, access: Access, number: int) -> Page:
    if not (against := request.GET.get("against", "")).isdecimal() or len(against) > 18:
        raise WesmError("Choose a run to compare it with.")
    codes_revision = latest_revision(Change.objects.of([Participant, Resource]))
    comparison = with_billed_columns(_cached_comparison(*sorted((number, int(against))), codes_revision))
    participant = request.GET.get("participant", "")
    sums = comparison.table.drop("charge", "trading_day").group_by("participant").sum().sort("participant")
    shown = comparison.table.filter(participant=participant).drop("participant") if participant else sums
    pager = Pager.from_request(request, FrameRows(shown))
    rows: Rows
    if participant:
        rows = [[charge_labels().get(name, column_heading(name)), *rest] for name, *rest in pager.page]
    else:
        rows = [
            [link_to(code, "compare", number, against=against, participant=code), *rest] for code, *rest in pager.page
        ]
    key_columns = text_columns("Charge", "Trading day") if participant else [Column("Participant")]
    columns = [*key_columns, *(money(column_heading(name)) for name in comparison.figures)]
    note = "A positive difference is in the participant's favour. The columns up to corrected rules add up to it."
    if "billed" in comparison.figures:
        charges = statement_charges_in_words()
        note += f" Billed adds the manual adjustments, {charges} and rounding of each whole period."
    title = f"From {comparison.old} to {comparison.new}"
    inputs = Notice("These inputs differ." if comparison.inputs else "No input differs.", "plain", comparison.inputs)
    blocks = [inputs, Table("Differences", columns, rows, note=note), pager]
    whole = [link_to(title, "compare", number, against=against)] if participant else []
    return Page(participant or title, blocks, [link_to(f"Run {number}", "run", number), *whole])
