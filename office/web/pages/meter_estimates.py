"""The pages that estimate meter values, list the estimates in force, and approve them."""

from typing import Any

import polars as pl
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, is_staff, may_approve_estimates, may_request_estimates
from office.web.approval_blocks import decision_blocks, rejection_note
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager, finding_blocks
from office.web.forms import SpanForm, checkbox_field, text_field
from office.web.inline import badge, link_to, record_link, submission_link, url
from office.web.tables import Rows, filled_facts, text_columns
from office.web.views import action, csv_download, page, valid_data
from office.workflows.metering.estimates import ESTIMATES, estimate_values, request_estimates, rows_of
from settlement.metering.estimating import as_meter_file
from settlement.metering.findings import estimates_in_force
from settlement.metering.models import EstimateRequest
from wesm.changes.findings import Refused
from wesm.core.units import ENERGY
from wesm.documents.content import Column, FrameRows, Table, energy
from wesm.registry.models import Resource

TITLE = "Meter estimates"
REQUESTS_SHOWN = 20


class EstimateForm(SpanForm):
    resource = text_field("Resource", "Empty: all that lack values.", required=False)
    replace = checkbox_field("Replace its values", "Those in the span count as missing.")

    def clean_resource(self) -> Resource | None:
        code = self.cleaned_data["resource"]
        if code and not (found := Resource.objects.filter(code__iexact=Resource.present_code(code)).first()):
            raise forms.ValidationError("No resource has this code.")
        return found if code else None

    def clean(self) -> Any:
        if self.cleaned_data.get("replace") and not self.cleaned_data.get("resource", True):
            self.add_error("resource", "Name the resource whose values are to be replaced.")


class RequestForm(EstimateForm):
    why = text_field("Why", "The approver reads it.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in EstimateForm.base_fields:
            self.fields[name].widget = forms.HiddenInput()


@page(is_staff)
def estimates_page(request: HttpRequest, access: Access) -> Page:
    form = EstimateForm(request.GET if "span" in request.GET else None)
    asking = FormBlock(form, "Show the estimates", "Estimate", method="get") if may_request_estimates(access) else None
    if not (asking and form.is_valid()):
        return Page(TITLE, [*_in_force_blocks(request), _requests_table(), asking])
    estimates = estimate_values(**form.cleaned_data)
    blocks: list[object] = [asking, *finding_blocks(estimates.findings)]
    if estimates.rows.is_empty():
        return Page(TITLE, [*blocks, Notice("There is nothing to estimate.", "plain")])
    initial = request.GET.dict() | {"replace": form.cleaned_data["replace"]}
    blocks.append(FormBlock(RequestForm(initial=initial), "Ask for approval", url=url("ask-estimates")))
    return Page(
        "New estimates",
        [*blocks, *_value_blocks(request, as_meter_file(estimates.rows))],
        [link_to(TITLE, "meter-estimates")],
    )


def _in_force_blocks(request: HttpRequest) -> list[object]:
    pager, today = Pager.from_request(request, estimates_in_force(), 100), timezone.localdate()
    rows: Rows = [
        [
            link_to(each.resource, "meter-day", each.resource_id, each.day),
            each.day,
            submission_link(each.submission, each.submission.pk),
            (today - each.day).days,
            each.intervals,
            each.mwh,
        ]
        for each in pager.page
    ]
    counts = [Column("Age (days)", 0), Column("Intervals", 0), energy("Estimated")]
    table = Table("In force, oldest first", [*text_columns("Resource", "Trading day", "From"), *counts], rows)
    return [table, pager] if rows else [Notice("No estimate is in force.", "good")]


def _requests_table() -> Table | None:
    rows: Rows = [
        [record_link(each, "estimate-request"), each.subject, badge(each.status), each.requested_at, each.decided_by]
        for each in EstimateRequest.objects.defer("content")[:REQUESTS_SHOWN]
    ]
    return (
        Table("Latest requests", text_columns("Request", "For", "Status", "Asked", "Decided by"), rows)
        if rows
        else None
    )


def _value_blocks(request: HttpRequest, file: pl.DataFrame) -> list[object]:
    file = file.with_columns(pl.col("mwh", "replaces").cast(pl.Decimal(38, ENERGY.decimals)))
    sums = file.group_by("resource", "method").agg(
        pl.len(), pl.sum("mwh"), pl.when(pl.count("replaces") > 0).then(pl.sum("replaces"))
    )
    pager = Pager.from_request(request, FrameRows(file.select("interval_end", "resource", "method", "mwh", "replaces")))
    labels, figures = text_columns("Resource", "Method"), [energy("Estimate"), energy("Replaces")]
    return [
        Table("By method", [*labels, Column("Intervals", 0), *figures], sums.sort("resource", "method").rows()),
        Table("Each interval", [Column("Interval ending"), *labels, *figures], list(pager.page)),
        pager,
    ]


@action(may_request_estimates)
def request_approval(request: HttpRequest, access: Access) -> str:
    asked, _ = request_estimates(**valid_data(RequestForm(request.POST)), user=access.user, when=timezone.now())
    return url("estimate-request", asked.pk)


@page(is_staff)
def request_page(request: HttpRequest, access: Access, number: int) -> Page:
    asked = get_object_or_404(EstimateRequest, pk=number)
    facts = filled_facts(
        ("Status", badge(asked.status)),
        ("For", asked.subject),
        ("Why", asked.why),
        ("Asked for by", asked.requested_by.get_username()),
        ("Asked", asked.requested_at),
        ("Decided by", asked.decided_by),
        ("Decided", asked.decided_at),
        ("Why not", asked.note),
        ("Loaded as", submission_link(asked.submission or "", asked.submission_id)),
    )
    decision = decision_blocks(
        ESTIMATES,
        asked,
        access,
        may_approve_estimates,
        routes=("approve-estimates", "reject-estimates"),
        button="Approve and load",
        question="These estimates can then be billed as final. Go ahead?",
    )
    download = Buttons([Button("Download as a meter file", url("estimate-request-file", number))])
    blocks = [facts, *_preview_blocks(asked), *decision, *_value_blocks(request, rows_of(asked)), download]
    return Page(str(asked), blocks, [link_to(TITLE, "meter-estimates")])


def _preview_blocks(asked: EstimateRequest) -> list[Notice]:
    try:
        return finding_blocks(ESTIMATES.preview(asked, timezone.now()).findings if asked.is_waiting else [])
    except Refused as error:
        return finding_blocks(error.faults, 20)


@page(is_staff)
def download_request(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    return csv_download(f"estimates-{number}.csv", [rows_of(get_object_or_404(EstimateRequest, pk=number))])


@action(may_approve_estimates)
def approve(request: HttpRequest, access: Access, number: int) -> str:
    ESTIMATES.approve(get_object_or_404(EstimateRequest, pk=number), access.user, timezone.now())
    messages.success(request, "The estimates are loaded. Settle their days again to bill them.")
    return url("estimate-request", number)


@action(may_approve_estimates)
def reject(request: HttpRequest, access: Access, number: int) -> str:
    asked = get_object_or_404(EstimateRequest, pk=number)
    ESTIMATES.reject(asked, access.user, timezone.now(), rejection_note(request))
    return url("estimate-request", number)
