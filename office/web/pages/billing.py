"""Issuing statements, and approving them."""

from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, is_staff, may_approve_issue, may_issue
from office.web.approval_blocks import decision_blocks, rejection_note
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, finding_blocks, list_notice
from office.web.forms import IssueForm
from office.web.inline import badge, period_link, record_link, statement_link, url
from office.web.query_blocks import queries_notice
from office.web.tables import Rows, filled_facts
from office.web.views import action, form_page, page, posted_data
from office.workflows.closing.issuing import ISSUES, issue_statements, preview_issue, request_issue
from office.workflows.documents import queue_statements_zip
from settlement.accounts.member_ledger import MemberLedger
from settlement.billing.approvals import member_amounts, review_of
from settlement.billing.issue_terms import DEFAULT_TERMS, IssueTerms, dates_in_words
from settlement.billing.models import Issue, IssueRequest, Stage
from settlement.billing.review import Review, change_causes, charges_by_member
from settlement.rules.charges import charge_labels
from settlement.runs.comparing.comparison import column_heading
from wesm.changes.findings import as_warnings
from wesm.core.errors import WesmError
from wesm.core.units import centavos_to_pesos
from wesm.documents.content import Column, Facts, Table, money, total_row


@form_page(may_issue)
def new_issue_page(request: HttpRequest, access: Access, name: str) -> Page | str:
    """Return a dry run of the period's statements. A POST issues them, or asks for their approval."""
    stage, form = request.POST.get("stage") or request.GET.get("stage", ""), IssueForm(*posted_data(request))
    try:
        stage = _valid_stage(stage)
        if form.is_valid():
            terms = IssueTerms.from_values(form.cleaned_data)
            try:
                if "preview" in request.POST:
                    return _dry_run_page(access, name, stage, form, terms)
                return _issue_or_request_approval(request, access, name, stage, terms)
            except WesmError as error:  # if the terms are not the cause, the dry run raises it again
                form.add_error(None, str(error))
        return _dry_run_page(access, name, stage, form, DEFAULT_TERMS)
    except WesmError as error:
        messages.error(request, str(error))
        return url("period", name)


def _valid_stage(stage: str) -> str:
    if stage not in Stage.values:
        raise WesmError("There is no such stage. Choose one on the period's page.")
    return stage


def _issue_or_request_approval(request: HttpRequest, access: Access, name: str, stage: str, terms: IssueTerms) -> str:
    now = timezone.now()
    if stage != Stage.PRELIMINARY:
        return url("approval", request_issue(name, stage, access.user, now, terms).pk)
    issued, is_new = issue_statements(name, stage, who=access.user.get_username(), when=now, terms=terms)
    messages.success(request, "The statements are issued." if is_new else "Nothing has changed since this issue.")
    return url("issue", issued.pk)


def _dry_run_page(access: Access, name: str, stage: str, form: IssueForm, terms: IssueTerms) -> Page:
    draft, review = preview_issue(name, stage, who=access.user.get_username(), when=timezone.now(), terms=terms)
    if draft.is_final and draft.basis.unowned_energy_warnings():
        form.fields["unowned_reason"].required = True
    else:
        del form.fields["unowned_reason"]
    if not draft.is_final:
        del form.fields["due"], form.fields["instalments"]
    consequence = "A second person must approve them." if draft.is_final else "Members see them at once."
    explanation = f"This is a dry run, from {draft.issue.run}. Issued statements can never be changed. {consequence}"
    submit = "Ask for approval" if draft.is_final else "Issue the statements"
    blocks = [
        Notice(explanation, "plain"),
        queries_notice(name),
        *_review_blocks(draft.issue.stage, member_amounts(draft), review),
        Facts("Dates", list(review["dates"].items())),
        FormBlock(form, submit, url=url("issue-statements", name, stage=stage), preview="Show what these terms do"),
    ]
    return Page(f"{Stage(stage).label} statements of {name}", blocks, [period_link(name)])


def _review_blocks(stage: str, amounts: list[dict[str, Any]], review: Review) -> list[object]:
    """Return the blocks that show statements before they are issued: warnings, charges, and what changed."""
    charges = charges_by_member(review)
    labels = {name: text for name, text in charge_labels().items() if any(name in own for own in charges.values())}
    columns = [Column("Member"), Column("Name"), money("Amount"), *map(money, labels.values())]
    rows: Rows = [
        [each["code"], each["name"], Decimal(each["amount"]), *map(charges[each["code"]].get, labels)]
        for each in amounts
    ]
    note = "A positive amount is paid to the member."
    if stage == Stage.ADJUSTMENT:
        note += " Each is the revised period's, less what was billed before."
    return [
        *finding_blocks(as_warnings(*review["cautions"])),
        Table("What would be billed", columns, rows, total_row(rows, columns), note),
        list_notice(f"These inputs differ from those of {review['since']}.", review["inputs"], "plain"),
        list_notice("Who changed what.", review.get("edits", []), "plain"),
        _changes_block(review) if review["since"] else None,
        Facts("Text that the statements print", list(texts.items())) if (texts := review.get("texts")) else None,
    ]


def _changes_block(review: Review) -> Table | Notice:
    if not review["changes"]:
        return Notice(f"No amount has changed since {review['since']}.", "plain")
    # A stored review lacks any charge that was declared after it.
    causes = (name for name in change_causes() if any(Decimal(row.get(name, 0)) for row in review["changes"]))
    figures = ["change", *causes]
    columns = [Column("Member"), *(money(column_heading(name)) for name in figures)]
    rows: Rows = [[row["member"], *(Decimal(row[name]) for name in figures)] for row in review["changes"]]
    note = "The other columns add up to the change. Other is rounding, and any days that the earlier run lacked."
    return Table(f"What changed since {review['since']}", columns, rows, total_row(rows, columns), note)


@page(is_staff)
def issue_page(request: HttpRequest, access: Access, number: int) -> Page:
    issue = get_object_or_404(Issue, pk=number)
    facts = filled_facts(
        ("From", record_link(issue.run, "run")),
        ("Issued", issue.issued_at),
        ("By", issue.issued_by),
        ("Approved by", issue.approved_by),
        ("Why", issue.why),
        ("Part of", record_link(issue.resettlement, "resettlement")),
        *dates_in_words(issue).items(),
    )
    ledger, today = MemberLedger([issue.pk]), timezone.localdate()
    columns = [Column("Statement"), Column("Member"), Column("Name"), money("Amount")]
    rows: Rows = [
        [statement_link(each), each.party["code"], each.party["name"], each.amount] for each in issue.statements.all()
    ]
    rows += [
        [f"Operator's {name} account", None, None, getattr(issue, f"{name}_account")]
        for name in ("fee", "unallocated", "rounding")
    ]
    if issue.stage != Stage.PRELIMINARY:
        columns += map(money, ("Interest", "Paid", "Open"))
        balances = [ledger.balance_of(bill, today) for bill in ledger.bills.values()]
        for row, own in zip_longest(rows, balances):
            row += centavos_to_pesos(own.interest, own.paid, own.outstanding) if own else [None] * 3
    zips = [
        Button("Prepare all statements as a zip", url("issue-zip", number), {}),
        Button("The same, with interval lines", url("issue-zip", number), {"lines": "yes"}),
    ]
    blocks = [
        facts,
        *finding_blocks(as_warnings(*issue.cautions)),
        Buttons([*zips, Button(f"Go to period {issue.period}", url("period", issue.period.name))]),
        Table("Statements", columns, rows, total_row(rows, columns, "Balance")),
    ]
    return Page(str(issue), blocks, [period_link(issue.period.name)])


@action(is_staff)
def zip_statements(request: HttpRequest, access: Access, number: int) -> str:
    issue = get_object_or_404(Issue, pk=number)
    return url("task", queue_statements_zip(issue, access.user, timezone.now(), lines="lines" in request.POST).pk)


@page(is_staff)
def approval_page(request: HttpRequest, access: Access, number: int) -> Page:
    approval = get_object_or_404(IssueRequest, pk=number)
    facts = filled_facts(
        ("Status", badge(approval.status)),
        ("From", record_link(approval.run, "run")),
        ("Asked for by", approval.requested_by.get_username()),
        ("Asked", approval.requested_at),
        ("Why", approval.why),
        ("To be dated", approval.dated),
        ("Members pay by", approval.due),
        ("Instalments", approval.instalments if approval.instalments > 1 else None),
        ("Why energy with no owner is left out", approval.unowned_reason),
        ("Decided by", approval.decided_by),
        ("Why not", approval.note),
        ("Issued as", record_link(approval.issue, "issue")),
    )
    queries = queries_notice(approval.period.name, approval.requested_at) if approval.is_waiting else None
    review = review_of(approval, timezone.localdate())
    question = "Issued statements can never be changed. Issue them?"
    blocks = [
        facts,
        queries,
        *_review_blocks(approval.stage, approval.amounts, review),
        Facts("Dates", list(review["dates"].items())) if approval.issue and "dates" in review else None,
        *decision_blocks(
            ISSUES,
            approval,
            access,
            may_approve_issue,
            routes=("approve", "reject"),
            button="Approve and issue",
            question=question,
        ),
    ]
    return Page(str(approval), blocks, [period_link(approval.period.name)])


@action(may_approve_issue)
def approve(request: HttpRequest, access: Access, number: int) -> str:
    approval = get_object_or_404(IssueRequest, pk=number)
    ISSUES.approve(approval, access.user, timezone.now(), request.POST.get("version", ""))
    messages.success(request, "The statements are issued.")
    return url("issue", approval.issue_id)


@action(may_approve_issue)
def reject(request: HttpRequest, access: Access, number: int) -> str:
    approval = get_object_or_404(IssueRequest, pk=number)
    ISSUES.reject(approval, access.user, timezone.now(), rejection_note(request))
    return url("approval", number)
