"""The mails that follow an event. Each function receives a signal, inside the transaction of that event."""

from decimal import Decimal
from typing import Any

from django.db.models import Sum

from office.access import users_acting_for, users_by_member, users_who_may
from office.mail.outbox import Message, post
from office.models import Declaration
from settlement.accounts.models import Payout
from settlement.billing.models import Issue, IssueRequest, Resettlement, Statement
from settlement.queries.models import Query
from wesm.core.units import pesos
from wesm.documents.content import in_words


def statements_issued(issue: Issue, **signal: Any) -> None:
    if issue.resettlement_id:  # one mail covers all its statements
        return
    users = users_by_member()
    statements = issue.statements.filter(participant__in=users).defer("changes")
    post((_statement(each, issue), users[each.participant_id]) for each in statements)


def _statement(statement: Statement, issue: Issue) -> Message:
    owed, name = statement.amount >= 0, f"{issue.stage} statement for {issue.period}"
    if issue.query_by:
        then = f"Nothing is due on it. Raise any query by {in_words(issue.query_by)}."
    else:
        first = f"The first of {len(issue.due_days)} instalments" if issue.due_days[1:] else "It"
        then = f"{first} is due on {in_words(issue.pay_by if owed else issue.collect_by)}."
    amount = f"{pesos(abs(statement.amount))}, payable {'to' if owed else 'by'} {statement.party['name']}"
    text = f"The {name}, {statement}, comes to {amount}. {then}"
    return Message(f"statement {statement.pk}", f"Your {name}: {statement}", text, ("web:statement", statement.number))


def resettled(instance: Resettlement, **signal: Any) -> None:
    if instance.status != Resettlement.Status.ISSUED:
        return
    users, periods = users_by_member(), instance.range.replace("..", " to ")
    statements = Statement.objects.filter(issue__resettlement=instance, participant__in=users).order_by()

    def message(member: int, name: str, total: Decimal) -> Message:
        text = (
            f"Your adjustments for {periods} ({instance.why}) come to {pesos(abs(total))}, payable "
            f"{'to' if total >= 0 else 'by'} {name}. The covering summary lists the statements, and when they are due."
        )
        cause, page = f"resettlement {instance.pk} for {member}", ("web:resettlement", instance.pk)
        return Message(cause, f"Your adjustments for {periods}", text, page)

    totals = statements.values_list("participant", "participant__name").annotate(Sum("amount"))
    post((message(*row), users[row[0]]) for row in totals)


def declared(declaration: Declaration, **signal: Any) -> None:
    subject = f"BCQ declaration {declaration.pk} waits for your confirmation"
    text = f"{declaration.seller.name} has declared BCQs to {declaration.buyer.name}. They count once you confirm them."
    message = Message(f"declaration {declaration.pk}", subject, text, ("web:declaration", declaration.pk))
    post([(message, users_acting_for(declaration.buyer))])


def declaration_rejected(declaration: Declaration, **signal: Any) -> None:
    text = (
        f"{declaration.buyer.name} has rejected the BCQs that {declaration.seller.name} declared, so they do not count."
    )
    text += f"\n\nIts reason: {declaration.reason}" if declaration.reason else ""
    subject = f"BCQ declaration {declaration.pk} was rejected"
    message = Message(f"rejection {declaration.pk}", subject, text, ("web:declaration", declaration.pk))
    post([(message, users_acting_for(declaration.seller))])


def query_answered(query: Query, **signal: Any) -> None:
    answer = query.messages.latest("pk")
    outcome = f"is {query.get_status_display().lower()}" if answer.status else "has an answer"
    text = f"Your query on {query.statement} ({query.subject}) {outcome}. The market operator writes:\n\n{answer.text}"
    message = Message(f"answer {answer.pk}", f"Your query {query} {outcome}", text, ("web:query", query.pk))
    post([(message, users_by_member().get(query.participant_id, []))])


def approval_asked(instance: IssueRequest | Payout | Resettlement, **signal: Any) -> None:
    """Tell the approvers of a new request, or whoever asked that it was rejected."""
    route, permission = APPROVALS[type(instance)]
    page, cause = (route, instance.pk), f"{instance._meta.model_name} {instance.pk}"
    if instance.requested_by is None:  # a draft, or the command's
        return
    if instance.status == instance.Status.WAITING:
        text = f"{instance.requested_by} asks for your approval. Nothing happens until it is given."
        approvers = users_who_may(permission).exclude(pk=instance.requested_by.pk)
        post([(Message(cause, f"To approve: {instance}", text, page), approvers)])
    elif instance.status == instance.Status.REJECTED:
        text = f"{instance.decided_by} has rejected your request: {instance.note}"
        post([(Message(f"{cause} rejected", f"Rejected: {instance}", text, page), [instance.requested_by])])


APPROVALS = {
    IssueRequest: ("web:approval", "billing.approve_issue"),
    Payout: ("web:payout", "accounts.approve_payout"),
    Resettlement: ("web:resettlement", "billing.approve_issue"),
}
