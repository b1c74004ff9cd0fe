"""The drill-down: a statement, a charge, a day, an interval, its explanation and the source file."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

import polars as pl
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.html import format_html

from office.access import Access, anyone
from office.table_catalogue import FREE_TEXT_COLUMNS
from office.web.blocks import Button, Buttons, Notice, Page, Pager
from office.web.day_lines import SIGN_NOTE, line_blocks
from office.web.inline import link_to, record_link, submission_link, url
from office.web.pages.accounts import payment_status_table
from office.web.query_blocks import line_query_buttons, query_buttons, statement_to_query
from office.web.tables import Rows, text_columns
from office.web.views import csv_download, page
from settlement.billing.allocations import Allocations, vat_sums
from settlement.billing.basis import Basis
from settlement.billing.drafts import StatementSet
from settlement.billing.models import Stage, Statement
from settlement.reports.statements import charges, main_document, payment_details
from settlement.reports.statements.annexes import Annexes
from settlement.reports.statements.cached_files import statement_file
from settlement.reports.statements.energy import energy_by_resource, energy_table
from settlement.reports.statements.reserves import reserves_by_product, reserves_table
from settlement.rules.charges import Source, StatementCharge, charge_labels, charge_names, charges_by_name, line_charges
from settlement.runs import results
from settlement.runs.explaining.facts import Step
from settlement.runs.items import claims_of, items_of
from settlement.runs.models import Run
from wesm.admin.attachments import attachment
from wesm.admin.base import link
from wesm.core.calendar import Span, interval_label, period_of, trading_day
from wesm.core.units import AMOUNT, ENERGY, POWER, PRICE
from wesm.documents.content import Column, Facts, FrameRows, Prose, Table, energy, format_value, money, total_row
from wesm.jobs.runs import Status
from wesm.registry.models import Participant, Resource


@dataclass(frozen=True)
class Scope:
    """The run, days and participants that a drill-down page covers: a statement's, or one participant's."""

    run: Run
    span: Span
    codes: Collection[str]
    title: str
    url: str
    statement: Statement | None = None


def _scope_or_404(access: Access, number: int, period: str = "", participant: int = 0) -> Scope:
    if not period:
        statement = get_object_or_404(access.statements(), number=number)
        basis = StatementSet(statement.issue, []).basis
        title, address = f"Statement {statement}", url("statement", number)
        return Scope(basis.run, basis.span, list(statement.members), title, address, statement)
    run = get_object_or_404(Run, pk=number, status=Status.FINISHED)
    holder = get_object_or_404(Participant.with_hypothetical, pk=participant)
    span = run.span.overlap(Span.of_period(period))
    if span is None or not access.may_see_amounts(run, span, holder.code):
        raise Http404
    return Scope(run, span, [holder.code], f"{holder} in {run}", url("amounts", number, period, participant))


def _scope_query_buttons(access: Access, scope: Scope, **subject: Any) -> Buttons | None:
    if scope.statement:
        return query_buttons(access, scope.statement, with_compare=not subject, **subject)
    (code,) = scope.codes
    issued = statement_to_query(access, scope.run, scope.span, code)
    return query_buttons(access, issued, with_compare=not subject, about=code, **subject)


@page(anyone)
def statement_page(request: HttpRequest, access: Access, number: int) -> Page:
    scope = _scope_or_404(access, number)
    assert scope.statement
    statement, issue = scope.statement, scope.statement.issue
    items = list(statement.items.select_related("member").order_by("pk"))
    basis, how_to_pay = Basis(issue.period, issue.run), payment_details.payment_facts(statement, issue)
    brought_forward = payment_details.brought_forward_by_statement([statement]).get(statement.pk)
    tables = [
        charges.vat_table(statement, vat_sums(statement)),
        payment_details.instalments_table(statement, issue),
        payment_details.account_table(statement, brought_forward),
        energy_table(scope.codes, energy_by_resource(basis, scope.codes)),
        reserves_table(scope.codes, reserves_by_product(basis, scope.codes)),
        charges.members_table(statement, items),
        charges.changes_table(statement),
    ]
    member = f"{statement.party['name']} ({main_document.member_code(statement)})"
    facts = [("Member", member), ("Stage", issue.get_stage_display()), *main_document.statement_facts(statement, issue)]
    downloads = [
        Button("Download the PDF", url("statement-file", number, "pdf"), primary=True),
        Button("Download the workbook", url("statement-file", number, "xlsx")),
        Button("Download the allocations", url("allocations", number)),
        Button("Surplus to pass on", url("pass-through", number)),
    ]
    is_preliminary = issue.stage == Stage.PRELIMINARY
    preliminary_notice = Notice(main_document.PRELIMINARY_NOTICE, items=issue.cautions)
    blocks = [
        Facts("", facts),
        *_later_statement_notices(access, statement),
        preliminary_notice if is_preliminary else payment_status_table(statement),
        Buttons(downloads),
        _scope_query_buttons(access, scope),
        charges.charges_table(items, issue, lambda charge, name: link(f"{scope.url}{charge}/", name)),
        *(table for table in tables if table.rows),
        how_to_pay if how_to_pay.items else None,
    ]
    return Page(scope.title, blocks, [record_link(issue, "issue")] if access.reads_all else [])


def _later_statement_notices(access: Access, statement: Statement) -> list[Notice]:
    later = access.statements().filter(
        participant=statement.participant_id, issue__period=statement.issue.period_id, number__gt=statement.number
    )
    if statement.issue.stage == Stage.PRELIMINARY:
        last = later.exclude(issue__stage=Stage.ADJUSTMENT).last()
        text = f"This statement has been replaced by {last}."
        return [Notice(link_to(text, "statement", last.number))] if last else []
    return [Notice(link_to(f"It has been adjusted by {each}.", "statement", each.number), "plain") for each in later]


@page(anyone)
def download_statement(request: HttpRequest, access: Access, number: int, suffix: str) -> HttpResponseBase:
    return attachment(*statement_file(get_object_or_404(access.statements(), number=number), suffix, timezone.now()))


@page(anyone)
def download_allocations(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    statement = get_object_or_404(access.statements(), number=number)
    rows = Allocations(StatementSet.from_issue(statement.issue, with_items=False)).table(statement.party["code"])
    return csv_download(f"allocations-{statement.issue.period}-{statement}.csv", [rows], FREE_TEXT_COLUMNS)


@page(anyone)
def amounts_page(request: HttpRequest, access: Access, **route_args: Any) -> Page:
    scope = _scope_or_404(access, **route_args)
    totals = results.rounded_totals(scope.run, scope.span, scope.codes)
    columns = [Column("Charge"), money("Amount")]
    rows: Rows = [
        [link(f"{scope.url}{charge}/", charge_labels()[charge]), amount]
        for each in totals.values()
        for charge, amount in each.items()
    ]
    breadcrumbs = [record_link(scope.run, "run")] if access.reads_all else []
    table = Table(f"Charges, {scope.span}", columns, rows, total_row(rows, columns), SIGN_NOTE)
    return Page(scope.title, [_scope_query_buttons(access, scope), table], breadcrumbs)


@page(anyone)
def charge_page(request: HttpRequest, access: Access, name: str, **route_args: Any) -> Page:
    scope = _scope_or_404(access, **route_args)
    if name in charge_names(Source.LINES, Source.ITEMS):
        columns = [Column("Trading day"), energy("Injected"), energy("Withdrawn"), money("Amount")]
        rows: Rows = []
        for day, sums in results.charges_by_day(scope.run, scope.span, scope.codes).items():
            day_link = link(f"{scope.url}{name}/{day.first_day}/", format_value(day.first_day))
            rows.append([day_link, *(sums.get(each, Decimal(0)) for each in ("injection", "withdrawal", name))])
        note = f"The whole period, as {scope.run} settled it. {SIGN_NOTE}"
        table = Table("", columns, rows, total_row(rows, columns), note)
    elif name in charge_names(Source.CLAIMS):
        table = charges.claims_table(scope.codes, claims_of(results.days_of(scope.run, scope.span), scope.span))
    elif scope.statement and isinstance(declared := charges_by_name().get(name), StatementCharge):
        annexes = Annexes(StatementSet.from_issue(scope.statement.issue, with_items=False))
        table = annexes.charge_allocation(scope.statement.party["code"], declared)
    elif scope.statement and name == "manual_adjustment":
        table = charges.manual_adjustments_table(scope.statement)
    else:
        raise Http404
    buttons = _scope_query_buttons(access, scope, charge=name)
    return Page(charge_labels()[name], [buttons, table], [link(scope.url, scope.title)])


@page(anyone)
def day_page(request: HttpRequest, access: Access, name: str, date: str, **route_args: Any) -> Page:
    scope = _scope_or_404(access, **route_args)
    span = scope.span.overlap(Span.parse(date))
    if span is None or name not in charge_names(Source.LINES, Source.ITEMS):
        raise Http404
    if name in charge_names(Source.LINES):
        blocks = line_blocks(request, scope.run, span, scope.codes, name)
    else:
        blocks = _item_blocks(request, scope, span, name)
    blocks.insert(0, _scope_query_buttons(access, scope, charge=name, span=span, resource=request.GET.get("resource")))
    breadcrumbs = [link(scope.url, scope.title), link(f"{scope.url}{name}/", charge_labels()[name])]
    return Page(format_value(span.first_day), blocks, breadcrumbs)


def _item_blocks(request: HttpRequest, scope: Scope, span: Span, name: str) -> list[object]:
    items = items_of(results.days_of(scope.run, span), span, charge=name, participant__code__in=scope.codes)
    capacity = {"mw": "Capacity (MW)", "contracted_mw": "Contracted (MW)"} if items["mw"].count() else {}
    resources = Resource.objects.filter(registrations__participant__code__in=scope.codes)
    ids = dict(resources.values_list("code", "pk"))
    keys = ("interval", "participant", "resource", "item")
    items = items.sort(keys).select(
        *keys,
        POWER.decimals_of(pl.col(list(capacity))),
        PRICE.decimals_of(pl.col("price")),
        ENERGY.decimals_of(pl.col("quantity")),
        AMOUNT.decimals_of(pl.col("amount")),
    )
    pager = Pager.from_request(request, FrameRows(items))

    def label(interval: int, code: str) -> str:
        text = interval_label(interval)
        return link_to(text, "explanation", scope.run.pk, ids[code], interval) if code in ids else text

    rows: Rows = [[label(interval, code), holder, code, *rest] for interval, holder, code, *rest in pager.page]
    columns = [
        *text_columns("Interval ending", "Participant", "Resource", "Item"),
        *(Column(title, 4) for title in capacity.values()),
        Column("Price (₱/MWh)", 4),
        Column("Quantity (MWh)", 6),
        Column("Amount (₱)", 6),
    ]
    return [Table("", columns, rows, note=SIGN_NOTE), pager]


@page(anyone)
def explanation_page(request: HttpRequest, access: Access, number: int, resource: int, interval: int) -> Page:
    run = get_object_or_404(Run, pk=number, status=Status.FINISHED)
    code = get_object_or_404(Resource.with_hypothetical, pk=resource).code
    if (explanation := access.explanation(run, code, interval)) is None:
        raise Http404
    parts = [Facts(part.title, [(step.name, _step_html(step)) for step in part.steps]) for part in explanation.parts]
    blocks = [*parts, Prose("", [explanation.footnote]), line_query_buttons(access, run, code, interval)]
    return Page(explanation.title, blocks, _line_breadcrumbs(access, run, code, explanation.owner, interval))


def _line_breadcrumbs(access: Access, run: Run, resource: str, owner: str, interval: int) -> list[str]:
    """Return links to the line's statement, or else to its owner's amounts, and on to its energy charge and day."""
    date, holder = trading_day(interval), Participant.with_hypothetical.filter(code=owner).latest("pk")
    period = period_of(date)
    billed = access.statement_of(run, period, holder)
    scope = _scope_or_404(access, billed.number) if billed else _scope_or_404(access, run.pk, period, holder.pk)
    first = line_charges(results.days_of(run, Span(interval, interval))[0].rule_set)[0]
    return [
        link(scope.url, scope.title),
        link(f"{scope.url}{first.name}/", first.label),
        link(f"{scope.url}{first.name}/{date}/?{urlencode({'resource': resource})}", format_value(date)),
    ]


def _step_html(step: Step) -> str:
    source = submission_link(step.source, step.submission)
    formula = format_html("{}<br>= ", step.formula) if step.formula else ""
    origin = format_html("<br><small>from {}</small>", source) if source else ""
    return format_html("{}{} <small>{}</small>{}", formula, step.working, step.section, origin)
