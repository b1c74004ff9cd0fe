"""Writing entries. Each is written in the transaction of its cause."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

import pghistory
from django.db.models import Q

from settlement.accounts.models import Account, BankLine, BankMatch, Entry, Payment, Posting
from settlement.billing.models import Issue, Statement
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
    """Bring the ledger into line with saved payments."""
    posted = _unreversed_entries("payment_number", payment_number__in=[each.pk for each in payments])
    _correct((posted.get(each.pk), _entry_of(each) if each.amount else None) for each in payments)


def post_bank_lines() -> None:
    """Bring the ledger into line with the bank's lines that hold a draw's proceeds, or are set aside to an account."""
    postings: dict[int, list[Posting]] = defaultdict(list)
    for number, amount in BankMatch.objects.exclude(payment__security=None).values_list("line", "payment__amount"):
        postings[number] += _transfer_to_bank(Account.SECURITIES, -amount)
    lines = BankLine.objects.with_status().filter(Q(pk__in=list(postings)) | ~Q(posted_to="")).order_by("pk")
    wanted = {}
    for line in lines:
        own = postings[line.pk] + (_transfer_to_bank(line.posted_to, line.unmatched) if line.posted_to else [])
        entry = Entry(day=line.day, kind=Entry.Kind.BANK_LINE, reference=line.text, bank_line_number=line.pk)
        wanted[line.pk] = (entry, own) if own else None
    posted = _unreversed_entries("bank_line_number", bank_line_number__isnull=False)
    _correct((posted.get(number), wanted.get(number)) for number in sorted({*wanted, *posted}))


def post_interest(day: date, by_statement: Mapping[Statement, Decimal]) -> Entry:
    """Post amounts of interest, which have the statements' sign. What no member is owed is the operator's."""
    postings = [
        Posting(account=Account.MEMBERS, participant_id=each.participant_id, statement=each, debit=-amount)
        for each, amount in by_statement.items()
    ]
    if rest := sum(by_statement.values()):
        postings.append(Posting(account=Account.INTEREST, debit=rest))
    entry = Entry(day=day, kind=Entry.Kind.INTEREST, reference=f"Default interest to {day}")
    _write_for_current_user([(entry, postings)])
    return entry


def _transfer_to_bank(account: str, amount: Decimal) -> list[Posting]:
    return [Posting(account=Account.BANK, debit=amount), Posting(account=account, debit=-amount)] if amount else []


def _correct(pairs: Iterable[tuple[DraftEntry | None, DraftEntry | None]]) -> None:
    """Of each entry as it is and as it should be, reverse one that no longer agrees, and write the new one."""
    drafts: list[DraftEntry] = []
    for old, new in pairs:
        if old is None or new is None or _comparison_key(old) != _comparison_key(new):
            drafts += filter(None, (old and _reversal_of(old), new))
    _write_for_current_user(drafts)


def _entry_of(payment: Payment) -> DraftEntry:
    kind, source = (Entry.Kind.DRAW, Account.SECURITIES) if payment.security_id else (Entry.Kind.PAYMENT, Account.BANK)
    keys = {"participant_id": payment.statement.participant_id, "statement_id": payment.statement_id}
    entry = Entry(day=payment.paid_on, kind=kind, reference=payment.reference, payment_number=payment.pk)
    return entry, [
        Posting(account=Account.MEMBERS, debit=Decimal(payment.amount), **keys),
        Posting(account=source, debit=-Decimal(payment.amount), security_number=payment.security_id),
    ]


def _unreversed_entries(key: str, **filters: object) -> dict[int, DraftEntry]:
    entries = Entry.objects.filter(**filters, reverses=None, reversal=None).prefetch_related("postings")
    return {getattr(each, key): (each, list(each.postings.all())) for each in entries}


def _comparison_key(draft: DraftEntry) -> tuple[object, ...]:
    entry, postings = draft
    sides = [(each.account, each.statement_id, each.security_number, each.debit) for each in postings]
    return entry.day, entry.reference, sides


def _reversal_of(draft: DraftEntry) -> DraftEntry:
    """Return its opposite, on the same day, so that every balance and all interest are as if it had never been."""
    entry, postings = draft
    copied = ("account", "participant_id", "statement_id", "security_number")
    reversal = Entry(day=entry.day, kind=Entry.Kind.REVERSAL, reference=entry.reference, reverses=entry)
    reversal.payment_number, reversal.bank_line_number = entry.payment_number, entry.bank_line_number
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
