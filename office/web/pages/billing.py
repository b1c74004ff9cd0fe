"""Issuing statements, and approving them."""

from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, may_approve, may_issue, staff
from office.web.blocks import (
    Button,
    Buttons,
    FormBlock,
    Notice,
    Page,
    Rows,
    badge,
    filled_facts,
    list_notice,
    period_link,
    statement_link,
    to,
    url,
)
from office.web.forms import IssueForm, decision_blocks, rejection_note
from office.web.query_blocks import queries_notice
from office.web.views import action, cleaned, form_page, page
from office.workflows.closing.issuing import approve_issue, issue_statements, preview_issue, reject_issue, request_issue
from office.workflows.documents import queue_statements_zip
from settlement.accounts.book import Book
from settlement.billing.approvals import amounts_of, review_in
from settlement.billing.issue_checks import UnownedEnergy
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Issue, IssueRequest, Stage
from settlement.billing.review import Review, change_causes, charges_by_member
from settlement.rules.charges import charge_labels
from settlement.runs.comparing.comparison import column_heading
from wesm.core.errors import WesmError
from wesm.core.units import centavos_to_pesos
from wesm.database import middleware
from wesm.database.locks import lock_timeout
from wesm.documents.content import Column, Table, format_value, money, total_row


@form_page(may_issue)
def issue_or_ask(request: HttpRequest, access: Access, name: str) -> Page | str:
    """Return a dry run of the period's statements. A POST issues them, or asks for their approval."""
    stage = request.POST.get("stage") or request.GET.get("stage", "")
    try:
        if request.method != "POST":
            return _dry_run(access, name, _known(stage))
        return _issued_or_asked(request, access, name, _known(stage))
    except WesmError as error:
        messages.error(request, str(error))
        again = isinstance(error, UnownedEnergy) and request.method == "POST"
        return url("issue-statements", name, stage=stage) if again else url("period", name)


def _known(stage: str) -> str:
    if stage not in Stage.values:
        raise WesmError("There is no such stage. Choose one on the period's page.")
    return stage


def _issued_or_asked(request: HttpRequest, access: Access, name: str, stage: str) -> str:
    terms, now = IssueTerms.from_values(cleaned(IssueForm(request.POST))), timezone.now()
    if stage != Stage.PRELIMINARY:
        return url("approval", request_issue(name, stage, access.user, now, terms).pk)
    issued, new = issue_statements(name, stage, who=access.user.get_username(), when=now, terms=terms)
    messages.success(request, "The statements are issued." if new else "Nothing has changed since this issue.")
    return url("issue", issued.pk)


def _dry_run(access: Access, name: str, stage: str) -> Page:
    with lock_timeout(middleware.LOCK_TIMEOUT_SECONDS):  # the middleware sets none for a GET
        drawn, review = preview_issue(name, stage, who=access.user.get_username(), when=timezone.now())
    form = IssueForm()
    usual_due = format_value(drawn.issue.collect_by)
    form.fields["due"].help_text = f"Empty: the usual business days on, which is {usual_due}."
    if drawn.is_final and drawn.basis.unowned_energy_warnings():
        form.fields["unowned_reason"].required = True
    else:
        del form.fields["unowned_reason"]
    if not drawn.is_final:
        del form.fields["due"], form.fields["instalments"]
    then = "A second person must approve them." if drawn.is_final else "Members see them at once."
    submit = "Ask for approval" if drawn.is_final else "Issue the statements"
    blocks = [
        Notice(f"This is a dry run, from {drawn.issue.run}. Issued statements can never be changed. {then}", "plain"),
        queries_notice(name),
        *_reviewed(drawn.issue.stage, amounts_of(drawn), review),
        FormBlock(form, submit, url=url("issue-statements", name, stage=stage)),
    ]
    return Page(f"{Stage(stage).label} statements of {name}", blocks, [period_link(name)])


def _reviewed(stage: str, amounts: list[dict[str, Any]], review: Review) -> list[object]:
    """Return the blocks that show statements before they are issued: cautions, charges, and what changed."""
    charges = charges_by_member(review)
    labels = {name: text for name, text in charge_labels().items() if any(name in own for own in charges.values())}
    columns = [Column("Member"), Column("Name"), *map(money, labels.values()), money("Amount")]
    rows: Rows = [
        [each["code"], each["name"], *map(charges[each["code"]].get, labels), Decimal(each["amount"])]
        for each in amounts
    ]
    note = "A positive amount is paid to the member."
    if stage == Stage.ADJUSTMENT:
        note += " Each is the revised period's, less what was billed before."
    return [
        list_notice("Mind these cautions.", review["cautions"]),
        Table("What would be billed", columns, rows, total_row(rows, columns), note),
        list_notice(f"These inputs differ from those of {review['since']}.", review["inputs"], "plain"),
        _changes(review) if review["since"] else None,
    ]


def _changes(review: Review) -> Table | Notice:
    if not review["changes"]:
        return Notice(f"No amount has changed since {review['since']}.", "plain")
    # A stored review lacks any charge that was declared after it.
    causes = (name for name in change_causes() if any(Decimal(row.get(name, 0)) for row in review["changes"]))
    figures = ["change", *causes]
    columns = [Column("Member"), *(money(column_heading(name)) for name in figures)]
    rows: Rows = [[row["member"], *(Decimal(row[name]) for name in figures)] for row in review["changes"]]
    note = "The other columns add up to the change. Other is rounding, and any days that the earlier run lacked."
    return Table(f"What changed since {review['since']}", columns, rows, total_row(rows, columns), note)


@page(staff)
def issue(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(Issue, pk=number)
    facts = filled_facts(
        ("From", to(found.run, "run", found.run_id)),
        ("Dated", found.dated),
        ("Issued", found.issued_at),
        ("By", found.issued_by),
        ("Approved by", found.approved_by),
        ("Why", found.why),
        ("Part of", to(found.resettlement, "resettlement", found.resettlement_id) if found.resettlement else None),
        ("Queries by", found.query_by),
        ("Members pay by", found.collect_by),
        ("Later instalments", ", ".join(map(format_value, found.due_days[1:]))),
        ("Members are paid on", found.pay_by),
    )
    book, today = Book([found.pk]), timezone.localdate()
    columns = [Column("Statement"), Column("Member"), Column("Name"), money("Amount")]
    rows: Rows = [
        [statement_link(each), each.party["code"], each.party["name"], each.amount] for each in found.statements.all()
    ]
    rows += [
        [f"Operator's {name} account", None, None, getattr(found, f"{name}_account")]
        for name in ("fee", "unallocated", "rounding")
    ]
    if found.stage != Stage.PRELIMINARY:
        columns += map(money, ("Interest", "Paid", "Open"))
        balances = [book.balance_of(bill, today) for bill in book.bills.values()]
        for row, own in zip_longest(rows, balances):
            row += centavos_to_pesos(own.interest, own.paid, own.outstanding) if own else [None] * 3
    zips = [
        Button("Prepare all statements as a zip", url("issue-zip", number), {}),
        Button("The same, with interval lines", url("issue-zip", number), {"lines": "yes"}),
    ]
    blocks = [
        facts,
        list_notice("These statements carry cautions.", found.cautions),
        Buttons([*zips, Button(f"Go to period {found.period}", url("period", found.period.name))]),
        Table("Statements", columns, rows, total_row(rows, columns, "Balance")),
    ]
    return Page(str(found), blocks, [period_link(found.period.name)])


@action(staff)
def issue_zip(request: HttpRequest, access: Access, number: int) -> str:
    found = get_object_or_404(Issue, pk=number)
    return url("task", queue_statements_zip(found, access.user, timezone.now(), lines="lines" in request.POST).pk)


@page(staff)
def approval(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(IssueRequest, pk=number)
    facts = filled_facts(
        ("Status", badge(found.status)),
        ("From", to(found.run, "run", found.run_id)),
        ("Asked for by", found.requested_by.get_username()),
        ("Asked", found.requested_at),
        ("Why", found.why),
        ("To be dated", found.dated),
        ("Members pay by", found.due),
        ("Instalments", found.instalments if found.instalments > 1 else None),
        ("Why energy with no owner is left out", found.unowned_reason),
        ("Decided by", found.decided_by),
        ("Why not", found.note),
        ("Issued as", to(found.issue, "issue", found.issue.pk) if found.issue else None),
    )
    is_waiting = found.status == IssueRequest.Status.WAITING
    queries = queries_notice(found.period.name, found.requested_at) if is_waiting else None
    blocks = [facts, queries, *_reviewed(found.stage, found.amounts, review_in(found))]
    if is_waiting:
        question = "Issued statements can never be changed. Issue them?"
        button = Button("Approve and issue", url("approve", number), {}, True, question)
        may_decide = may_approve(access) and access.user.pk != found.requested_by_id
        blocks += decision_blocks(button, url("reject", number), may_decide=may_decide)
    return Page(str(found), blocks, [period_link(found.period.name)])


@action(may_approve)
def approve(request: HttpRequest, access: Access, number: int) -> str:
    issued = approve_issue(get_object_or_404(IssueRequest, pk=number), access.user, timezone.now())
    messages.success(request, "The statements are issued.")
    return url("issue", issued.pk)


@action(may_approve)
def reject(request: HttpRequest, access: Access, number: int) -> str:
    found = get_object_or_404(IssueRequest, pk=number)
    reject_issue(found, access.user, timezone.now(), rejection_note(request))
    return url("approval", number)
