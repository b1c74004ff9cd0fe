"""The mails that follow an event. A workflow queues them in its own transaction."""

from decimal import Decimal

from django.contrib.auth.models import User
from django.db.models import Sum

from office.access import users_acting_for, users_by_member, users_with_permission
from office.mail.outbox import Message, queue_mail
from office.models import Declaration
from settlement.accounts.models import Payout
from settlement.billing.models import Issue, IssueRequest, Resettlement, Statement
from settlement.metering.models import EstimateRequest
from settlement.queries.models import Query
from wesm.core.units import pesos
from wesm.documents.content import format_value

AnyRequest = IssueRequest | Payout | Resettlement | EstimateRequest
# For each kind of request: its page, and the permission to approve it.
APPROVALS = {
    IssueRequest: ("web:approval", "billing.approve_issue"),
    EstimateRequest: ("web:estimate-request", "metering.approve_estimaterequest"),
    Payout: ("web:payout", "accounts.approve_payout"),
    Resettlement: ("web:resettlement", "billing.approve_issue"),
}


def notify_members_of_issue(issue: Issue) -> None:
    users = users_by_member()
    statements = issue.statements.filter(participant__in=users).defer("changes")
    queue_mail((_statement_message(each, issue), users[each.participant_id]) for each in statements)


def _statement_message(statement: Statement, issue: Issue) -> Message:
    is_credit, name = statement.amount >= 0, f"{issue.stage} statement for {issue.period}"
    if issue.query_by:
        deadline = f"Nothing is due on it. Raise any query by {format_value(issue.query_by)}."
    else:
        first = f"The first of {len(issue.due_days)} instalments" if issue.due_days[1:] else "It"
        deadline = f"{first} is due on {format_value(issue.pay_by if is_credit else issue.collect_by)}."
    amount = f"{pesos(abs(statement.amount))}, payable {'to' if is_credit else 'by'} {statement.party['name']}"
    text = f"The {name}, {statement}, comes to {amount}. {deadline}"
    return Message(f"statement {statement.pk}", f"Your {name}: {statement}", text, ("web:statement", statement.number))


def notify_members_of_resettlement(resettlement: Resettlement) -> None:
    users, periods = users_by_member(), resettlement.range.replace("..", " to ")
    statements = Statement.objects.filter(issue__resettlement=resettlement, participant__in=users).order_by()

    def message(member: int, name: str, total: Decimal) -> Message:
        text = (
            f"Your adjustments for {periods} ({resettlement.why}) come to {pesos(abs(total))}, payable "
            f"{'to' if total >= 0 else 'by'} {name}. The covering summary lists the statements, and when they are due."
        )
        cause, page = f"resettlement {resettlement.pk} for {member}", ("web:resettlement", resettlement.pk)
        return Message(cause, f"Your adjustments for {periods}", text, page)

    totals = statements.values_list("participant", "participant__name").annotate(Sum("amount"))
    queue_mail((message(*row), users[row[0]]) for row in totals)


def notify_buyer_of_declaration(declaration: Declaration) -> None:
    subject = f"BCQ declaration {declaration.pk} waits for your confirmation"
    text = f"{declaration.seller.name} has declared BCQs to {declaration.buyer.name}. They count once you confirm them."
    message = Message(f"declaration {declaration.pk}", subject, text, ("web:declaration", declaration.pk))
    queue_mail([(message, users_acting_for(declaration.buyer, declaration.earliest_billing_day))])


def notify_seller_of_rejection(declaration: Declaration) -> None:
    buyer, seller = declaration.buyer.name, declaration.seller.name
    text = f"{buyer} has rejected the BCQs that {seller} declared, so they do not count."
    text += f"\n\nIts reason: {declaration.reason}" if declaration.reason else ""
    subject = f"BCQ declaration {declaration.pk} was rejected"
    message = Message(f"rejection {declaration.pk}", subject, text, ("web:declaration", declaration.pk))
    queue_mail([(message, users_acting_for(declaration.seller, declaration.earliest_billing_day))])


def notify_parties_of_outcome(declaration: Declaration, outcome: str) -> None:
    seller, buyer = declaration.seller.name, declaration.buyer.name
    text = f"The market operator has changed the BCQs from {seller} to {buyer}. {outcome}"
    subject = (
        f"The {'confirmed ' * declaration.was_confirmed}BCQ declaration {declaration.pk} is affected by a correction"
    )
    cause = f"declaration {declaration.pk} after revision {declaration.revision}"
    day = declaration.days.last if declaration.was_confirmed else declaration.earliest_billing_day
    parties = {*users_acting_for(declaration.seller, day), *users_acting_for(declaration.buyer, day)}
    queue_mail([(Message(cause, subject, text, ("web:declaration", declaration.pk)), parties)])


def notify_member_of_answer(query: Query) -> None:
    answer = query.messages.latest("pk")
    outcome = f"is {query.get_status_display().lower()}" if answer.status else "has an answer"
    text = f"Your query on {query.statement} ({query.subject}) {outcome}. The market operator writes:\n\n{answer.text}"
    message = Message(f"answer {answer.pk}", f"Your query {query} {outcome}", text, ("web:query", query.pk))
    queue_mail([(message, users_by_member().get(query.participant_id, []))])


def notify_approvers(request: AnyRequest, requester: User) -> None:
    route, permission = APPROVALS[type(request)]
    text = f"{requester} asks for your approval. Nothing happens until it is given."
    message = Message(f"{request._meta.model_name} {request.pk}", f"To approve: {request}", text, (route, request.pk))
    queue_mail([(message, users_with_permission(permission).exclude(pk=requester.pk))])


def notify_requester_of_rejection(request: AnyRequest) -> None:
    cause, page = f"{request._meta.model_name} {request.pk} rejected", (APPROVALS[type(request)][0], request.pk)
    text = f"{request.decided_by} has rejected your request: {request.note}"
    queue_mail([(Message(cause, f"Rejected: {request}", text, page), filter(None, [request.requested_by]))])
