"""The balance that a statement brings forward."""

from settlement.accounts.issue_ledger import Balance
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import BroughtForward
from settlement.billing.models import Issue, Stage, Statement
from wesm.core.units import TOTAL


def save_balances_brought_forward(issue: Issue) -> None:
    """Store each member's balance before the issue is posted, and how it has changed since its previous statement."""
    ledger = MemberLedger()
    billed = Statement.objects.exclude(issue__stage=Stage.PRELIMINARY)
    earlier = billed.filter(issue__dated__lte=issue.dated, issue__lt=issue.pk)
    latest = earlier.order_by("participant_id", "-issue__dated", "-number").distinct("participant_id")
    previous = {each.participant_id: each for each in latest.select_related("brought_forward")}
    balances, records = ledger.balances(issue.dated), []
    for statement in issue.statements.all():
        last, now = previous.get(statement.participant_id), balances.get(statement.participant_id, Balance())
        before = _balance_carried_forward(last, ledger) if last else Balance()
        figures = {
            "billed": now.billed,
            "interest": now.interest,
            "paid": now.paid,
            "previous_balance": before.outstanding,
            "interest_since": now.interest - before.interest,
            "paid_since": now.paid - before.paid,
        }
        amounts = {name: TOTAL.decimal(amount) for name, amount in figures.items()}
        records.append(BroughtForward(statement=statement, previous=last, **amounts))
    BroughtForward.objects.bulk_create(records)


def _balance_carried_forward(statement: Statement, ledger: MemberLedger) -> Balance:
    """Return the balance that a statement carried forward. One from before accounts were kept printed none."""
    if opening := getattr(statement, "brought_forward", None):
        return Balance(*map(TOTAL.scaled, (opening.billed + statement.amount, opening.interest, opening.paid)))
    member = statement.participant_id
    return ledger.balances(ledger.bills[statement.number].dated, [member])[member]
