"""What a person does with a bank line."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal

import pghistory
from django.db import transaction

from settlement.accounts.bank.linking import Group, Recorded, unlinked_payments
from settlement.accounts.bank.matching import keys_at_the_bank, payment_from
from settlement.accounts.bank.owing import OpenStatements
from settlement.accounts.models import BankLine, BankMatch, Payment
from settlement.accounts.models.bank import LineStatus
from settlement.accounts.payment_checks import faults_of
from settlement.billing.models import Statement
from wesm.core.errors import WesmError
from wesm.core.units import pesos
from wesm.database.locks import Lock, hold


@dataclass(frozen=True)
class Suggestion:
    payments: list[Group]  # recorded ones that it may be
    statements: list[int]  # the numbers of those that its amount fits


def suggestions(lines: Sequence[BankLine]) -> list[Suggestion]:
    """Return what fits the unmatched part of each line, as things stand now."""
    if not lines:
        return []
    recorded, statements = Recorded(lines), OpenStatements()
    return [
        Suggestion(recorded.candidates(line, line.unmatched), statements.fitting(line.unmatched, line.day))
        for line in lines
    ]


def record(number: int, statement: Statement, amount: Decimal | None = None) -> list[str]:
    """Record a line as a payment on the statement: all that is unmatched, or a positive part. Return any warnings."""
    with _unmatched(number) as line:
        if amount is not None and not 0 < amount <= abs(line.unmatched):
            raise WesmError(f"The amount must be from ₱0.01 to the {pesos(abs(line.unmatched))} that is unmatched.")
        if line.matches.filter(payment__statement=statement).exists():
            raise WesmError(f"This line has a payment on {statement} already. Change that one, or reopen the line.")
        signed = (amount or line.unmatched).copy_sign(-line.unmatched)
        payment = payment_from(line, statement, signed, keys_at_the_bank(line.day))
        for _, _, cause in faults_of([payment]):
            raise WesmError(cause)
        payment.save()
        BankMatch.objects.create(line=line, payment=payment, recorded=True)
        return payment.warnings()


def link(number: int, payments: Sequence[Payment]) -> None:
    """Say that recorded payments are the line, or part of it."""
    with _unmatched(number) as line:
        free = list(unlinked_payments().filter(pk__in=[each.pk for each in payments]))
        if taken := [each for each in payments if each not in free]:
            raise WesmError(f"The payment on {taken[0]}, is matched to a bank line already, or has been reversed.")
        credit = -sum((each.amount for each in free), Decimal(0))
        if credit * line.unmatched <= 0:
            raise WesmError("The payment went the other way. A credit at the bank is received from a member.")
        if abs(credit) > abs(line.unmatched):
            raise WesmError(f"{pesos(abs(credit))} is more than the {pesos(abs(line.unmatched))} that is unmatched.")
        BankMatch.objects.bulk_create(BankMatch(line=line, payment=each, recorded=False) for each in free)


def set_aside(number: int, why: str) -> None:
    """Say that what is unmatched of the line is no member's payment."""
    if not why.strip():
        raise WesmError("Say why it is set aside.")
    with _unmatched(number, why) as line:
        line.set_aside = why.strip()
        line.save()


def reopen(number: int, why: str) -> None:
    """Return the line to the list. Payments recorded from it are reversed, and those linked to it stay."""
    with _deciding(number, why) as line:
        matches = list(line.matches.select_related("payment"))
        if not (matches or line.set_aside):
            raise WesmError("Nothing is matched to this line, and it is not set aside.")
        for each in matches:
            (each.payment if each.recorded else each).delete()
        line.set_aside = ""
        line.save()


@contextmanager
def _deciding(number: int, why: str) -> Iterator[BankLine]:
    """Yield the line as it now stands. The changes are credited to its file too, and so are withdrawn with it."""
    with transaction.atomic():
        hold(Lock.LOADING)
        if (line := BankLine.objects.with_status().filter(pk=number).first()) is None:
            raise WesmError("The line's file has been withdrawn.")
        with pghistory.context(why=why or f"Matched to bank line {number}", file=str(line.submission)):
            yield line


@contextmanager
def _unmatched(number: int, why: str = "") -> Iterator[BankLine]:
    with _deciding(number, why) as line:
        if line.status != LineStatus.UNMATCHED:
            raise WesmError(f"This line is {LineStatus(line.status).label.lower()} already.")
        yield line
