"""Writing entries. Each is written in the transaction of its cause."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import pghistory
from django.db.models import Q

from settlement.accounts.models import Account, BankLine, BankMatch, Entry, Payment, Posting
from settlement.billing.models import Issue, Statement
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS
from wesm.database.bulk import copy_values, next_ids


class PostingValues(NamedTuple):
    account: str
    debit: Decimal
    participant_id: int | None = None
    statement_id: int | None = None
    security_number: int | None = None


class EntryValues(NamedTuple):
    day: date
    kind: str
    reference: str
    issue_id: int | None = None
    payment_number: int | None = None
    bank_line_number: int | None = None
    reverses_id: int | None = None


class DraftEntry(NamedTuple):
    """An entry as plain values, since a bank's file makes thousands."""

    values: EntryValues
    postings: list[PostingValues]
    number: int | None = None  # if it has been written


def post_issue(issue: Issue) -> None:
    """Post what a final issue or an adjustment bills, with the operator's side of it."""
    postings = [
        PostingValues(Account.MEMBERS, -amount, participant, statement)
        for statement, participant, amount in issue.statements.values_list("pk", "participant", "amount")
    ]
    postings += [
        PostingValues(account.journal_name, -amount)
        for account in OPERATOR_ACCOUNTS
        if (amount := issue.accounts[account.name])
    ]
    entry = EntryValues(issue.dated, Entry.Kind.ISSUE, str(issue), issue_id=issue.pk)
    _write([DraftEntry(entry, postings)], who=issue.issued_by, why=issue.why)


def post_payments(payments: Sequence[Payment]) -> None:
    """Bring the ledger into line with saved payments."""
    posted = _unreversed_entries("payment_number", payment_number__in=[each.pk for each in payments])
    _correct((posted.get(each.pk), _entry_of(each) if each.amount else None) for each in payments)


def reverse_payments(numbers: Sequence[int]) -> None:
    posted = _unreversed_entries("payment_number", payment_number__in=numbers)
    _correct((posted.get(number), None) for number in numbers)


def post_bank_lines() -> None:
    """Bring the ledger into line with the bank's lines that hold a draw's proceeds, or are set aside to an account."""
    postings: dict[int, list[PostingValues]] = defaultdict(list)
    for number, amount in BankMatch.objects.exclude(payment__security=None).values_list("line", "payment__amount"):
        postings[number] += _transfer_to_bank(Account.SECURITIES, -amount)
    lines = BankLine.objects.with_status().filter(Q(pk__in=list(postings)) | ~Q(posted_to="")).order_by("pk")
    wanted = {}
    for line in lines:
        own = postings[line.pk] + (_transfer_to_bank(line.posted_to, line.unmatched) if line.posted_to else [])
        entry = EntryValues(line.day, Entry.Kind.BANK_LINE, line.text, bank_line_number=line.pk)
        wanted[line.pk] = DraftEntry(entry, own) if own else None
    posted = _unreversed_entries("bank_line_number", bank_line_number__isnull=False)
    _correct((posted.get(number), wanted.get(number)) for number in sorted({*wanted, *posted}))


def post_interest(day: date, by_statement: Mapping[Statement, Decimal]) -> int:
    """Post amounts of interest, which have the statements' sign, and return the entry's number.

    What no member is owed is the operator's.
    """
    postings = [
        PostingValues(Account.MEMBERS, -amount, each.participant_id, each.pk) for each, amount in by_statement.items()
    ]
    if rest := sum(by_statement.values(), Decimal(0)):
        postings.append(PostingValues(Account.INTEREST, rest))
    entry = EntryValues(day, Entry.Kind.INTEREST, f"Default interest to {day}")
    return _write_for_current_user([DraftEntry(entry, postings)])[0]


def _transfer_to_bank(account: str, amount: Decimal) -> list[PostingValues]:
    return [PostingValues(Account.BANK, amount), PostingValues(account, -amount)] if amount else []


def _correct(pairs: Iterable[tuple[DraftEntry | None, DraftEntry | None]]) -> None:
    """Of each entry as it is and as it should be, reverse one that no longer agrees, and write the new one."""
    drafts: list[DraftEntry] = []
    for old, new in pairs:
        if old is None or new is None or _comparison_key(old) != _comparison_key(new):
            drafts += filter(None, (old and _reversal_of(old), new))
    _write_for_current_user(drafts)


def _entry_of(payment: Payment) -> DraftEntry:
    kind, source = (Entry.Kind.DRAW, Account.SECURITIES) if payment.security_id else (Entry.Kind.PAYMENT, Account.BANK)
    amount = Decimal(payment.amount)
    postings = [
        PostingValues(Account.MEMBERS, amount, payment.statement.participant_id, payment.statement_id),
        PostingValues(source, -amount, security_number=payment.security_id),
    ]
    return DraftEntry(EntryValues(payment.paid_on, kind, payment.reference, payment_number=payment.pk), postings)


def _unreversed_entries(key: str, **filters: object) -> dict[int, DraftEntry]:
    entries = Entry.objects.filter(**filters, reverses=None, reversal=None).values_list("pk", *EntryValues._fields)
    drafts = {number: DraftEntry(EntryValues(*values), [], number) for number, *values in entries}
    for number, *values in Posting.objects.filter(entry__in=list(drafts)).values_list("entry", *PostingValues._fields):
        drafts[number].postings.append(PostingValues(*values))
    return {getattr(each.values, key): each for each in drafts.values()}


def _comparison_key(draft: DraftEntry) -> tuple[object, ...]:
    sides = [(each.account, each.statement_id, each.security_number, each.debit) for each in draft.postings]
    return draft.values.day, draft.values.reference, sides


def _reversal_of(draft: DraftEntry) -> DraftEntry:
    """Return its opposite, on the same day, so that every balance and all interest are as if it had never been."""
    reversal = draft.values._replace(kind=Entry.Kind.REVERSAL, reverses_id=draft.number)
    return DraftEntry(reversal, [each._replace(debit=-each.debit) for each in draft.postings])


def _write_for_current_user(drafts: Sequence[DraftEntry]) -> list[int]:
    with pghistory.context() as context:  # the audit trail knows who is at work, and why
        return _write(drafts, who=context.metadata.get("who", ""), why=context.metadata.get("why", ""))


def _write(drafts: Sequence[DraftEntry], *, who: str, why: str) -> list[int]:
    """Write the entries, and return their numbers."""
    if not drafts:
        return []
    numbered = dict(zip(next_ids(Entry, len(drafts)), drafts, strict=True))
    entries = ((number, len(each.postings), who, why, *each.values) for number, each in numbered.items())
    copy_values(Entry, ("id", "size", "recorded_by", "why", *EntryValues._fields), entries)
    postings = ((number, *posting) for number, each in numbered.items() for posting in each.postings)
    copy_values(Posting, ("entry_id", *PostingValues._fields), postings)
    return list(numbered)
