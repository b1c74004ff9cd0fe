"""Keeping the journal whole: entering interest, and following a change of payments or bank lines."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Max, Sum
from django.utils import timezone

from settlement.accounts import ledger
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Account, BankLine, BankMatch, Entry, Payment, Posting
from settlement.accounts.payable import by_statement, recoveries_on
from settlement.billing.models import Statement
from wesm.changes.authors import Author
from wesm.changes.commits import WriteAttempt, under_commit_lock
from wesm.changes.findings import Finding, as_warnings
from wesm.changes.log import log_changes
from wesm.core.errors import WesmError, comma_list, pluralize
from wesm.core.units import TOTAL, pesos
from wesm.database.audit_trail import events_of


@dataclass(frozen=True)
class PostedInterest:
    day: date
    entry: int | None  # None if there was nothing to enter
    statements: int
    charged: Decimal  # to late payers. It is negative if more was entered before.

    def __str__(self) -> str:
        if self.entry is None:
            return f"Nothing was entered: the journal has all the interest to {self.day}."
        way = "charged to" if self.charged >= 0 else "given back to"
        what = f"{pesos(abs(self.charged))} of interest is {way} late payers"
        return f"Entry {self.entry}, to {self.day}: {what}, and {pluralize(self.statements, 'statement')} in all."


def post_interest(day: date, author: Author) -> PostedInterest:
    """Enter the default interest to the end of the day, less what was entered before."""
    if day > timezone.localdate():
        raise WesmError(f"{day} is in the future. Enter interest once it has accrued.")
    with under_commit_lock(), author.audit_context():
        last = Entry.objects.filter(kind=Entry.Kind.INTEREST).aggregate(day=Max("day"))["day"]
        if last and day < last:
            raise WesmError(f"Interest has been entered to {last}. Give that day or a later one, which corrects it.")
        due = Counter(MemberLedger().interest(day))
        posted = Posting.objects.filter(account=Account.MEMBERS, entry__kind=Entry.Kind.INTEREST).order_by()
        for number, debit in posted.values_list("statement__number").annotate(Sum("debit")):
            due[number] += TOTAL.scaled(debit)
        amounts = by_statement({number: amount for number, amount in due.items() if amount})
        charged = -sum((amount for each, amount in amounts.items() if each.amount < 0), TOTAL.decimal(0))
        number = ledger.post_interest(day, amounts) if amounts else None
        log_changes(Entry, "entered", [(number, None)] if number else [], author)
        return PostedInterest(day, number, len(amounts), charged)


def follow_cash_changes(attempt: WriteAttempt) -> list[Finding]:
    """Post what the attempt's bank lines call for, and warn if it takes back money that has been paid out."""
    changes = attempt.own_changes().of([Payment, BankLine, BankMatch])
    if not changes.exists():
        return []
    attempt.before_commit(ledger.post_bank_lines)
    own = changes.of([Payment])
    corrected = events_of(Payment).filter(pgh_obj_id__in=own.exclude(action="added").values("record"))
    refunded = Payment.objects.filter(pk__in=own.values("record"), amount__gt=0)
    statements = {*corrected.values_list("statement", flat=True), *refunded.values_list("statement", flat=True)}
    issues = set(Statement.objects.filter(pk__in=statements, amount__lt=0).values_list("issue", flat=True))
    if not (issues and (recoveries := recoveries_on(timezone.localdate(), issues))):
        return []
    each = comma_list([f"{pesos(amount)} from {each.participant} on {each}" for each, amount in recoveries.items()], 20)
    return as_warnings(f"More has been paid out than has now been collected. To be recovered: {each}.")
