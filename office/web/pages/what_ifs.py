"""The pages to ask a what-if, list those that were asked, and read an answer."""

from collections.abc import Iterator

import polars as pl
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, is_staff, may_start_runs
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager, Plot, finding_blocks
from office.web.day_lines import resource_ids
from office.web.forms import WhatIfForm, dropdown_filter
from office.web.inline import badge, link_to, record_link, submission_link, url
from office.web.pages.runs import progress_or_failure
from office.web.tables import Rows, text_columns
from office.web.views import chosen_option, form_page, page, posted_data
from office.workflows.what_if.background import queue_what_if
from settlement.runs import what_if_results
from settlement.runs.comparing.comparison import column_heading
from settlement.runs.comparing.inputs import differing_inputs
from settlement.runs.models import WhatIf
from wesm.admin.attachments import attachment
from wesm.core.calendar import interval_label
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT, PRICE, Unit
from wesm.documents.content import Column, Facts, FrameRows, Table, Value, money
from wesm.jobs.runs import Status

MAX_BARS = 8  # the chart's labels thin out beyond this
LINES_SHOWN = 10
SIDES = ("before", "after")
PARTICIPANTS_PER_PAGE = 50


@page(is_staff)
def what_ifs_page(request: HttpRequest, access: Access) -> Page:
    pager = Pager.from_request(request, WhatIf.objects.select_related("before", "after"))
    rows: Rows = []
    for each in pager.page:
        status, started = badge(each.deciding_run.status), (each.after.started_at, each.after.started_by)
        rows.append([record_link(each, "what-if"), each.name, str(each.span), status, *started])
    blocks = [
        Notice("A what-if shows who would gain and lose if some files were loaded. It changes nothing.", "plain"),
        Buttons([Button("Ask a what-if", url("ask-what-if"), primary=True)] * may_start_runs(access)),
        Table("", text_columns("What-if", "Name", "Span", "Status", "Asked", "By"), rows),
        pager,
    ]
    return Page("What-ifs", blocks)


@form_page(may_start_runs)
def new_what_if_page(request: HttpRequest, access: Access) -> Page | str:
    form = WhatIfForm(*posted_data(request))
    if form.is_valid():
        values = form.cleaned_data
        try:
            return url("task", queue_what_if(values["span"], values["sent"], values, access.user, timezone.now()).pk)
        except WesmError as error:
            form.add_error(None, str(error))
    return Page("Ask a what-if", [FormBlock(form, "Ask")], [link_to("What-ifs", "what-ifs")])


@page(is_staff)
def what_if_page(request: HttpRequest, access: Access, number: int) -> Page:
    what_if = get_object_or_404(WhatIf, pk=number)
    run, findings = what_if.deciding_run, what_if_results.findings(what_if)
    facts: list[tuple[str, Value]] = [
        ("Status", badge(run.status)),
        ("Intervals", what_if.span.in_words()),
        ("Dispatched", "Yes" if what_if.dispatched else "No"),
        ("Before", record_link(what_if.before, "run")),
        ("After", record_link(what_if.after, "run")),
        ("Asked", what_if.after.started_at),
        ("By", what_if.after.started_by),
    ]
    blocks = [Facts("", facts), *progress_or_failure(run), *finding_blocks(findings)]
    if run.status == Status.FINISHED:
        blocks += [*_amount_blocks(request, what_if), *_price_blocks(request, what_if)]
    blocks.append(_files_table(what_if))
    return Page(f"{what_if}: {what_if.name}", blocks, [link_to("What-ifs", "what-ifs")], run.status == Status.RUNNING)


@page(is_staff)
def download_amounts(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    rows = what_if_results.amounts_with_causes(get_object_or_404(WhatIf, pk=number))
    return attachment(f"what-if-{number}.csv", [rows.write_csv().encode()], "text/csv")


def _amount_blocks(request: HttpRequest, what_if: WhatIf) -> Iterator[object]:
    amounts = what_if_results.amounts_with_causes(what_if)
    summary = " ".join(what_if_results.summary(what_if, amounts))
    yield Notice(summary, "plain", differing_inputs(what_if.before, what_if.after))
    if (sums := what_if_results.by_participant(amounts)).is_empty():
        return
    causes = [cause for cause in what_if_results.CAUSES if (sums[cause] != 0).any()]
    largest = sums.sort(pl.col("change").abs(), descending=True, maintain_order=True).head(MAX_BARS)
    largest = largest.sort("change", descending=True, maintain_order=True)
    series = {column_heading(name): largest[name].cast(pl.Float64).to_list() for name in ("change", *causes)}
    yield Plot("The largest gains and losses, and their causes (₱)", largest["participant"].to_list(), series)
    figures = ("before", "after", "change", *causes)
    pager = Pager.from_request(request, FrameRows(sums.select("participant", *figures)), PARTICIPANTS_PER_PAGE)
    columns = [Column("Participant"), *(money(column_heading(name)) for name in figures)]
    rows = [
        [link_to(code, "compare", what_if.pk, against=what_if.before_id, participant=code), *rest]
        for code, *rest in pager.page
    ]
    note = "A positive change is in the participant's favour. The columns after it are its causes. VAT is left out."
    yield Table("Who gains and loses", columns, rows, note=note)
    yield pager
    yield Buttons([Button("Download by charge, as CSV", url("what-if-file", what_if.pk))])


def _price_blocks(request: HttpRequest, what_if: WhatIf) -> Iterator[object]:
    if not (days := {str(day.first_day): day for day in what_if_results.days_touched(what_if)}):
        return
    day = chosen_option(request, "day", days, "") or str(what_if_results.day_moved_most(what_if).first_day)
    if len(days) > 1:
        yield dropdown_filter("day", days, day, "Prices")
    lines = what_if_results.lines(what_if, days[day])
    system = what_if_results.average_prices(*lines).filter(region="SYSTEM")
    labels = [interval_label(interval)[-5:] for interval in system["interval"]]
    series = {side.capitalize(): (system[f"load_weighted_{side}"] / PRICE.one).to_list() for side in SIDES}
    yield Plot(f"Load-weighted price on {day} (₱/MWh)", labels, series, "line" if system.height > 1 else "bar")
    moved = what_if_results.largest_line_changes(*lines, LINES_SHOWN)
    ids = resource_ids(moved)
    rows: Rows = []
    for row in moved.iter_rows(named=True):
        resource = link_to(row["resource"], "explanation", what_if.pk, ids[row["resource"]], row["interval"])
        prices = [_decimal_or_none(PRICE, row[name]) for name in ("price_before", "price")]
        amounts = [_decimal_or_none(AMOUNT, row[name]) for name in ("amount_before", "amount", "change")]
        rows.append([resource, interval_label(row["interval"]), *prices, *amounts])
    columns = [
        *text_columns("Resource", "Interval ending"),
        *(Column(f"Price {side} (₱/MWh)", 4) for side in SIDES),
        *map(money, ("Energy before", "Energy after", "Change")),
    ]
    if rows:
        yield Table("The lines that moved most", columns, rows, note="One for each resource. It opens its explanation.")


def _decimal_or_none(unit: Unit, scaled: int | None) -> Value:
    return None if scaled is None else unit.decimal(scaled)


def _files_table(what_if: WhatIf) -> Table:
    rows: Rows = [[submission_link(file["name"], file["submission"]), file["holds"]] for file in what_if.files]
    return Table("Files", text_columns("File", "Holds"), rows)
