"""The pages of a period's meter findings, and of one resource's day with its findings."""

from datetime import date
from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from office.access import Access, is_staff, may_accept_findings, may_request_estimates, may_upload
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager, Plot, Tabs, filter_block
from office.web.forms import dropdown_form, text_field
from office.web.inline import badge, link_to, period_link, url
from office.web.pages.meter_estimates import EstimateForm
from office.web.tables import Rows, text_columns
from office.web.views import action, chosen_option, page, valid_data
from office.workflows.closing.period_status import known_periods
from office.workflows.metering.findings import accept_finding, reopen_finding
from settlement.billing.business_days import Calendar
from settlement.metering.day_chart import MeterChart, meter_chart
from settlement.metering.findings import MeterFinding, findings_on, findings_within
from settlement.metering.models import AcceptedFinding
from wesm.admin.transactions import browser_author
from wesm.core.calendar import Span, end_of, period_of, spans_in_words
from wesm.core.terms import MeterCheck
from wesm.documents.content import Column, Table, format_value, money
from wesm.registry.models import Resource

TITLE = "Meter findings"
TABS = {"open": "Open", "accepted": "Accepted"}
MEANINGS = {
    MeterCheck.MISSING: "No value",
    MeterCheck.OVER_CAPACITY: "Above the resource's capacity",
    MeterCheck.SPIKE: "Far above the day's other values",
    MeterCheck.STUCK: "The same value for hours",
    MeterCheck.CHECK_METER: "The sum differs from the check meter's",
    MeterCheck.SNAPSHOT: "The sum differs from what the snapshots give",
}
AMOUNT_NOTE = "In doubt is roughly the energy in question at its prices. It is empty where there are none to tell."


class AcceptanceForm(forms.Form):
    why = text_field("Why they are right", "It holds until the day's values change.")
    version = forms.CharField(widget=forms.HiddenInput)


@page(is_staff)
def findings_page(request: HttpRequest, access: Access) -> Page:
    if not (periods := known_periods()):
        return Page(TITLE, [Notice("No data is loaded yet.", "plain")])
    query = {"period": chosen_option(request, "period", periods), "tab": chosen_option(request, "tab", TABS)}
    findings = findings_within(Span.of_period(query["period"]))
    pager = Pager.from_request(request, [each for each in findings if each.status == query["tab"]])
    rows: Rows = [
        [
            link_to(each.resource, "meter-day", each.resource_id, each.day, check=each.check),
            each.day,
            each.check,
            f"{each.acceptance.accepted_by}: {each.acceptance.reason}" if each.acceptance else _meaning(each),
            each.intervals,
            each.amount,
        ]
        for each in pager.page
    ]
    form = dropdown_form(query, period=[(each, each) for each in periods])
    form.fields["tab"] = Tabs.hidden_field()
    what = "Found" if query["tab"] == "open" else "Accepted by"
    columns = [*text_columns("Resource", "Trading day", "Check", what), Column("Intervals", 0), money("In doubt")]
    missing = link_to("Days with no meter data at all are under Missing data.", "missing", query["period"])
    blocks = [
        filter_block(form),
        Tabs.from_titles(TABS, query),
        Table("Largest first", columns, rows, note=AMOUNT_NOTE) if rows else Notice("There are none.", "plain"),
        pager,
        Notice(missing, "plain"),
    ]
    return Page(f"{TITLE} of {query['period']}", blocks, [period_link(query["period"])])


def _meaning(finding: MeterFinding) -> str:
    return MEANINGS[MeterCheck(finding.check)]


@page(is_staff)
def day_page(request: HttpRequest, access: Access, number: int, day: str) -> Page:
    resource, when = get_object_or_404(Resource, pk=number), _parse_day(day)
    if not (chart := meter_chart(resource, when, Calendar().is_holiday)):
        raise Http404
    findings = {each.check: each for each in findings_on([when]) if each.resource_id == number}
    chosen = findings[chosen_option(request, "check", findings)] if findings else None
    rows: Rows = [
        [
            link_to(each.check, "meter-day", number, when, check=each.check),
            _meaning(each),
            _times(chart.counted[each.check]),
            badge("overdue" if each.status == "open" else "approved", each.status.capitalize()),
            each.intervals,
            each.amount,
        ]
        for each in findings.values()
    ]
    columns = [*text_columns("Check", "Found", "Intervals ending", "Status"), Column("Intervals", 0), money("In doubt")]
    blocks = [
        Table("", columns, rows) if rows else Notice("The checks find nothing on this day.", "good"),
        _plot(chart),
        *(_remedy_blocks(chosen, chart, access) if chosen else ()),
    ]
    above = [period_link(period_of(when)), link_to(TITLE, "meter-findings", period=period_of(when))]
    return Page(f"The meter of {resource} on {format_value(when)}", blocks, above)


def _parse_day(text: str) -> date:
    return Span.parse(text).first_day


def _times(intervals: list[int]) -> str:
    words = spans_in_words(Span(each, each) for each in intervals)
    return words.replace(f"{Span(intervals[0], intervals[0]).first_day} ", "")


def _plot(chart: MeterChart) -> Plot:
    labels = [f"{end_of(each):%H:%M}" for each in chart.intervals]
    series: dict[str, Any] = {name: np.ma.round(values, 4).tolist() for name, values in chart.series.items()}
    return Plot("Energy in each interval (MWh)", labels, series, "line")


def _remedy_blocks(finding: MeterFinding, chart: MeterChart, access: Access) -> list[object]:
    intervals, step = chart.counted[finding.check], chart.intervals.step
    place = finding.resource_id, finding.day, finding.check
    if accepted := finding.acceptance:
        reopen = Button("Open it again", url("reopen-finding", accepted.pk), {})
        notice = Notice(f"{accepted.accepted_by} accepted {finding.check}: {accepted.reason}", "plain")
        return [notice, Buttons([reopen] * may_accept_findings(access))]
    is_missing = finding.check == MeterCheck.MISSING
    # Replacing takes every value in the span, so it starts with the first stretch alone.
    breaks = np.flatnonzero(np.diff(intervals) > step)
    last = intervals[-1] if is_missing or not len(breaks) else intervals[breaks[0]]
    initial = {"resource": finding.resource, "span": str(Span(intervals[0], last)), "replace": not is_missing}
    estimate = FormBlock(
        EstimateForm(initial=initial), "Show the estimates", "Or estimate", url=url("meter-estimates"), method="get"
    )
    accept = AcceptanceForm(initial={"version": finding.version})
    return [
        Buttons([Button("Upload corrected readings", url("upload"))] * may_upload(access), f"Mend {finding.check}"),
        estimate if may_request_estimates(access) else None,
        FormBlock(accept, "Accept", "Or accept the values", url=url("accept-finding", *place))
        if may_accept_findings(access) and not is_missing
        else None,
    ]


@action(may_accept_findings)
def accept(request: HttpRequest, access: Access, number: int, day: str, check: str) -> str:
    values, when = valid_data(AcceptanceForm(request.POST)), _parse_day(day)
    author = browser_author(request)
    accepted = accept_finding(get_object_or_404(Resource, pk=number), when, check, values["version"], author)
    messages.success(request, f"Accepted: {accepted}.")
    return url("meter-findings", period=period_of(when))


@action(may_accept_findings)
def reopen(request: HttpRequest, access: Access, number: int) -> str:
    accepted = get_object_or_404(AcceptedFinding, pk=number)
    reopen_finding(number, browser_author(request))
    return url("meter-day", accepted.resource_id, accepted.day, check=accepted.name)
