"""The pages to start runs, view a settlement run and compare two runs."""

from functools import lru_cache

from django.db.models import Q
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, may_start_runs, staff
from office.web.blocks import (
    Button,
    Buttons,
    FormBlock,
    Notice,
    Page,
    Pager,
    Progress,
    Rows,
    badge,
    list_notice,
    submission_link,
    text_columns,
    to,
    url,
)
from office.web.forms import RunsForm, chooser, dropdown_filter
from office.web.pages.periods import plots
from office.web.views import chosen_option, form_page, page, refusal
from office.workflows.runs import implied_options, queue_runs, run_progress
from settlement.billing.comparison import with_billed_columns
from settlement.billing.estimates import placeholder_warnings
from settlement.rules.charges import charge_labels, statement_charges_in_words
from settlement.runs import results
from settlement.runs.comparing.comparison import Comparison, column_heading, compare
from settlement.runs.models import Purpose, Run, WhatIf
from wesm.core.calendar import Span, period_of
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Facts, FrameRows, Table, Value, money
from wesm.jobs.runs import BaseRun, Status, overlapping
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant

RUNS_OFFERED = 30


@form_page(may_start_runs)
def start(request: HttpRequest, access: Access) -> Page | str:
    form = RunsForm(request.POST or None, initial={"span": request.GET.get("span", "")})
    if form.is_valid():
        form.cleaned_data.update(implied_options(form.cleaned_data["kind"]))
        try:
            return url("task", queue_runs(user=access.user, when=timezone.now(), **form.cleaned_data).pk)
        except WesmError as error:
            form.add_error(None, str(error))
    later = Button("Add a timetable, to start runs by the clock", url("admin:operations_timetable_add"))
    return Page("Start a run", [FormBlock(form, "Start"), Buttons([later])])


def heading(found: BaseRun) -> list[object]:
    """Return the blocks at the top of a dispatch or settlement run's page, whatever its status."""
    facts: list[tuple[str, Value]] = [
        ("Status", badge(found.status)),
        ("Intervals", found.span.in_words()),
        *([("Purpose", found.get_purpose_display())] if isinstance(found, Run) else []),
        ("Started", found.started_at),
        ("By", found.started_by),
    ]
    return [Facts("", facts), *progress_or_failure(found)]


def progress_or_failure(found: BaseRun) -> list[object]:
    progress = Progress("Under way.", *run_progress(found)) if found.status == Status.RUNNING else None
    return [progress, refusal(found.failure) if found.failure else None]


@page(staff)
def run(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(Run, pk=number)
    blocks = heading(found) + (_results(request, found) if found.status == Status.FINISHED else [])
    return Page(str(found), blocks, [_above(found)], found.status == Status.RUNNING)


def _above(found: Run) -> str:
    if found.purpose == Purpose.WHAT_IF and (asked := WhatIf.objects.filter(Q(after=found) | Q(before=found)).last()):
        return to(asked, "what-if", asked.pk)
    return to("Settlement runs", "admin:runs_run_changelist")


def _results(request: HttpRequest, found: Run) -> list[object]:
    periods = list(dict.fromkeys(period_of(day.first_day) for day in found.span.by_day()))
    period = chosen_option(request, "period", periods, periods[-1])
    span = found.span.overlap(Span.of_period(period))
    assert span
    totals, participants = results.rounded_totals(found, span), Participant.with_hypothetical.in_bulk()
    ids = {each.code: number for number, each in participants.items()}
    charges = [charge for charge in charge_labels() if any(each.get(charge) for each in totals.values())]
    pager = Pager.of(request, list(totals), 100)
    rows: Rows = [
        [
            to(code, "amounts", found.pk, period, ids[code]),
            *(totals[code].get(charge) for charge in charges),
            sum(totals[code].values()),
        ]
        for code in pager.part
    ]
    others = Run.objects.real().filter(overlapping(found.span), status=Status.FINISHED).exclude(pk=found.pk)
    choices = [(other.pk, f"{other} ({other.span})") for other in others.order_by("-pk")[:RUNS_OFFERED]]
    compare_form = FormBlock(chooser({}, against=choices), "Compare", method="get", url=url("compare", found.pk))
    blockers = results.final_statement_blockers(found, found.span)
    columns = [Column("Participant"), *(money(charge_labels()[charge]) for charge in charges), money("Total")]
    files_button = Button("The files that it used", url("run-inputs", found.pk))
    return [
        list_notice("The run has remarks.", blockers + results.run_warnings(found) + placeholder_warnings(found)),
        compare_form if choices else None,
        dropdown_filter("period", periods, period) if len(periods) > 1 else None,
        *plots(found, span),
        Table(f"Amounts, {span}", columns, rows),
        pager,
        Buttons([files_button, Button(f"Go to period {period}", url("period", period))]),
    ]


@page(staff)
def inputs(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(Run, pk=number)
    submissions = Submission.objects.filter(pk__in=results.submissions_used(found, found.span))
    pager = Pager.of(request, submissions.order_by("pk"))
    rows: Rows = [
        [submission_link(each, each.pk), each.holds, each.submitted_at, each.submitted_by] for each in pager.part
    ]
    formulas, releases = results.editions_used(found, found.span), results.releases_used(found, found.span)
    versions = Facts("", [("Formulas", "; ".join(formulas).capitalize()), ("Program", ", ".join(releases))])
    files = Table("Files", text_columns("File", "Holds", "Loaded", "By"), rows)
    return Page("Inputs", [versions, files, pager], [to(found, "run", number)])


@lru_cache(maxsize=4)
def _compared(old: int, new: int) -> Comparison:
    """Return the comparison of two runs. It is cached for paging, since finished runs never change."""
    return compare(results.finished_run(old), results.finished_run(new))


@page(staff)
def comparison(request: HttpRequest, access: Access, number: int) -> Page:
    if not (against := request.GET.get("against", "")).isdecimal() or len(against) > 18:
        raise WesmError("Choose a run to compare it with.")
    found, only = with_billed_columns(_compared(*sorted((number, int(against))))), request.GET.get("participant", "")
    sums = found.table.drop("charge", "trading_day").group_by("participant").sum().sort("participant")
    pager = Pager.of(request, FrameRows(found.table.filter(participant=only).drop("participant") if only else sums))
    rows: Rows
    if only:
        rows = [[charge_labels().get(name, column_heading(name)), *rest] for name, *rest in pager.part]
    else:
        rows = [[to(code, "compare", number, against=against, participant=code), *rest] for code, *rest in pager.part]
    heads = [Column("Charge"), Column("Trading day")] if only else [Column("Participant")]
    columns = [*heads, *(money(column_heading(name)) for name in found.figures)]
    note = "A positive difference is in the participant's favour. The columns up to corrected rules add up to it."
    if "billed" in found.figures:
        note += (
            f" Billed adds the manual adjustments, {statement_charges_in_words()} and rounding of each whole period."
        )
    title = f"From {found.old} to {found.new}"
    blocks = [
        Notice("These inputs differ." if found.inputs else "No input differs.", "plain", found.inputs),
        Table("Differences", columns, rows, note=note),
        pager,
    ]
    trail = [to(f"Run {number}", "run", number), *([to(title, "compare", number, against=against)] if only else [])]
    return Page(only or title, blocks, trail)
