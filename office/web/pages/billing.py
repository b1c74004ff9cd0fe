"""Issuing statements, and approving them."""

from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import (
    Access,
    may_approve,
    may_issue,
    staff,
)
from office.tasks.documents import start_statements_zip
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, badge, to, url
from office.web.forms import RejectionForm
from office.web.views import action, page
from settlement.billing import approvals
from settlement.billing.issuing import issue_statements
from settlement.billing.models import Issue, IssueRequest, Stage
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Facts, Table, Value, column_sums, money


@action(may_issue)
def issue_or_ask(request: HttpRequest, access: Access, name: str) -> str:
    stage = request.POST.get("stage", "")
    if stage not in Stage.values:
        raise WesmError("There is no such stage.")
    if stage != Stage.PRELIMINARY:
        return url("approval", approvals.request_issue(name, stage, access.user, timezone.now()).pk)
    issued, new = issue_statements(name, stage, who=access.user.get_username(), when=timezone.now())
    messages.success(request, "The statements are issued." if new else "Nothing has changed since this issue.")
    return url("issue", issued.pk)


@page(staff)
def issue(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(Issue, pk=number)
    facts: list[tuple[str, Value]] = [
        ("From", to(found.run, "run", found.run_id)),
        ("Issued", found.issued_at),
        ("By", found.issued_by),
        ("Approved by", found.approved_by),
        ("Queries by", found.query_by),
        ("Members pay by", found.collect_by),
        ("Members are paid on", found.pay_by),
    ]
    columns = [Column("Statement"), Column("Member"), Column("Name"), money("Amount")]
    rows: list[list[Value]] = [
        [to(each, "statement", each.number), each.party["code"], each.party["name"], each.amount]
        for each in found.statements.all()
    ]
    rows += [
        [f"Operator's {name} account", None, None, getattr(found, f"{name}_account")]
        for name in ("fee", "unallocated", "rounding")
    ]
    zips = [
        Button("Prepare all statements as a zip", url("issue-zip", number), {}),
        Button("The same, with interval lines", url("issue-zip", number), {"lines": "yes"}),
    ]
    blocks = [
        Facts("", [fact for fact in facts if fact[1]]),
        Notice("These statements carry cautions.", items=found.cautions) if found.cautions else None,
        Buttons([*zips, Button(f"Go to period {found.period}", url("period", found.period.name))]),
        Table("Statements", columns, rows, column_sums(rows, columns, "Balance")),
    ]
    return Page(str(found), blocks, [to(f"Period {found.period}", "period", found.period.name)])


@action(staff)
def issue_zip(request: HttpRequest, access: Access, number: int) -> str:
    found = get_object_or_404(Issue, pk=number)
    return url("task", start_statements_zip(found, access.user, timezone.now(), lines="lines" in request.POST).pk)


@page(staff)
def approval(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(IssueRequest, pk=number)
    facts: list[tuple[str, Value]] = [
        ("Status", badge(found.status)),
        ("From", to(found.run, "run", found.run_id)),
        ("Asked for by", found.requested_by.get_username()),
        ("Asked", found.requested_at),
        ("Decided by", found.decided_by),
        ("Why not", found.note),
        ("Issued as", to(found.issue, "issue", found.issue.pk) if found.issue else None),
    ]
    blocks: list[object] = [Facts("", [fact for fact in facts if fact[1]])]
    deciding = (
        found.status == IssueRequest.Status.WAITING and may_approve(access) and access.user.pk != found.requested_by_id
    )
    if deciding:
        blocks.append(
            Buttons(
                [
                    Button(
                        "Approve and issue",
                        url("approve", number),
                        {},
                        True,
                        "Issued statements can never be changed. Issue them?",
                    )
                ]
            )
        )
    elif found.status == IssueRequest.Status.WAITING:
        blocks.append(Notice("Nothing is issued until a second person, in the role of approver, has approved it."))
    before = (
        found.period.issues.filter(stage=Stage.PRELIMINARY).order_by("sequence").last()
        if found.stage == Stage.FINAL
        else None
    )
    preliminary = dict(before.statements.values_list("participant__code", "amount")) if before else {}
    columns = [
        Column("Member"),
        Column("Name"),
        money("Amount"),
        *([money("Change from the preliminary")] if before else []),
    ]
    rows: list[list[Value]] = [
        [each["code"], each["name"], amount, amount - preliminary.get(each["code"], 0)][: len(columns)]
        for each in found.amounts
        for amount in [Decimal(each["amount"])]
    ]
    blocks.append(
        Table(
            "What would be billed",
            columns,
            rows,
            column_sums(rows, columns),
            "A positive amount is paid to the member.",
        )
    )
    blocks.append(FormBlock(RejectionForm(), "Reject", "Or reject it", url=url("reject", number)) if deciding else None)
    return Page(str(found), blocks, [to(f"Period {found.period}", "period", found.period.name)])


@action(may_approve)
def approve(request: HttpRequest, access: Access, number: int) -> str:
    issued = approvals.approve(get_object_or_404(IssueRequest, pk=number), access.user, timezone.now())
    messages.success(request, "The statements are issued.")
    return url("issue", issued.pk)


@action(may_approve)
def reject(request: HttpRequest, access: Access, number: int) -> str:
    if not (form := RejectionForm(request.POST)).is_valid():
        raise WesmError("Say why it is rejected, in at most 300 characters.")
    approvals.reject(get_object_or_404(IssueRequest, pk=number), access.user, timezone.now(), form.cleaned_data["note"])
    return url("approval", number)
