"""Writing entries. Each is written in the transaction of its cause."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

import pghistory

from settlement.accounts.models import Account, Entry, Payment, Posting
from settlement.billing.models import Issue
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS

DraftEntry = tuple[Entry, list[Posting]]


def post_issue(issue: Issue) -> None:
    """Post what a final issue or an adjustment bills, with the operator's side of it."""
    postings = [
        Posting(account=Account.MEMBERS, participant_id=participant, statement_id=statement, debit=-amount)
        for statement, participant, amount in issue.statements.values_list("pk", "participant", "amount")
    ]
    postings += [
        Posting(account=account.journal_name, debit=-amount)
        for account in OPERATOR_ACCOUNTS
        if (amount := issue.accounts[account.name])
    ]
    entry = Entry(day=issue.dated, kind=Entry.Kind.ISSUE, reference=str(issue), issue=issue)
    _write([(entry, postings)], who=issue.issued_by, why=issue.why)


def post_payments(payments: Sequence[Payment]) -> None:
    """Bring the ledger into line with saved payments: reverse an entry that no longer agrees, and write a new one."""
    posted = _unreversed_entries([each.pk for each in payments])
    drafts: list[DraftEntry] = []
    for payment in payments:
        old, new = posted.get(payment.pk), _entry_of(payment) if payment.amount else None
        if old is None or new is None or _comparison_key(old) != _comparison_key(new):
            drafts += filter(None, (old and _reversal_of(old), new))
    _write_for_current_user(drafts)


def post_reversal(payment_number: int) -> None:
    _write_for_current_user([_reversal_of(each) for each in _unreversed_entries([payment_number]).values()])


def _entry_of(payment: Payment) -> DraftEntry:
    kind, source = (Entry.Kind.DRAW, Account.SECURITIES) if payment.security_id else (Entry.Kind.PAYMENT, Account.BANK)
    keys = {"participant_id": payment.statement.participant_id, "statement_id": payment.statement_id}
    entry = Entry(day=payment.paid_on, kind=kind, reference=payment.reference, payment_number=payment.pk)
    return entry, [
        Posting(account=Account.MEMBERS, debit=Decimal(payment.amount), **keys),
        Posting(account=source, debit=-Decimal(payment.amount), security_number=payment.security_id),
    ]


def _unreversed_entries(payments: Iterable[int]) -> dict[int | None, DraftEntry]:
    """Return each payment's entry that has not been reversed."""
    entries = Entry.objects.filter(payment_number__in=payments, reverses=None, reversal=None)
    return {each.payment_number: (each, list(each.postings.all())) for each in entries.prefetch_related("postings")}


def _comparison_key(draft: DraftEntry) -> tuple[object, ...]:
    entry, postings = draft
    return entry.day, entry.reference, [(each.statement_id, each.security_number, each.debit) for each in postings]


def _reversal_of(draft: DraftEntry) -> DraftEntry:
    """Return its opposite, on the same day, so that every balance and all interest are as if it had never been."""
    entry, postings = draft
    copied = ("account", "participant_id", "statement_id", "security_number")
    reversal = Entry(day=entry.day, kind=Entry.Kind.REVERSAL, reference=entry.reference, reverses=entry)
    reversal.payment_number = entry.payment_number
    return reversal, [Posting(debit=-each.debit, **{name: getattr(each, name) for name in copied}) for each in postings]


def _write_for_current_user(drafts: Sequence[DraftEntry]) -> None:
    with pghistory.context() as context:  # the audit trail knows who is at work, and why
        _write(drafts, who=context.metadata.get("who", ""), why=context.metadata.get("why", ""))


def _write(drafts: Sequence[DraftEntry], *, who: str, why: str) -> None:
    for entry, postings in drafts:
        entry.size, entry.recorded_by, entry.why = len(postings), who, why
        for posting in postings:
            posting.entry = entry
    Entry.objects.bulk_create(entry for entry, _ in drafts)
    Posting.objects.bulk_create(posting for _, postings in drafts for posting in postings)
