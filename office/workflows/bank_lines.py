"""What a person does with a bank line."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

import pghistory

from office.workflows.consequences import follow_up
from settlement.accounts.bank.linking import unlinked_payments
from settlement.accounts.bank.matching import matched_payment_keys, payment_from_line
from settlement.accounts.models import BankLine, BankMatch, Payment
from settlement.accounts.models.bank import LineStatus
from settlement.accounts.models.payments import payment_faults
from settlement.accounts.payment_warnings import payment_warnings
from settlement.accounts.payments import delete_payment, save_payment
from settlement.billing.models import Statement
from wesm.changes.commits import under_commit_lock
from wesm.changes.findings import texts_of
from wesm.core.errors import WesmError
from wesm.core.units import pesos


def record_as_payment(number: int, statement: Statement, amount: Decimal | None = None) -> list[str]:
    """Record a line as a payment on the statement: all that is unmatched, or a positive part. Return any warnings."""
    warnings: list[str] = []
    with _locked_unmatched_line(number, warnings=warnings) as line:
        if amount is not None and not 0 < amount <= abs(line.unmatched):
            raise WesmError(f"The amount must be from ₱0.01 to the {pesos(abs(line.unmatched))} that is unmatched.")
        if line.matches.filter(payment__statement=statement).exists():
            raise WesmError(f"This line has a payment on {statement} already. Change that one, or reopen the line.")
        signed_amount = (amount or line.unmatched).copy_sign(-line.unmatched)
        payment = payment_from_line(line, statement, signed_amount, matched_payment_keys(line.day))
        for _, _, cause in payment_faults([payment]):
            raise WesmError(cause)
        save_payment(payment)
        BankMatch.objects.create(line=line, payment=payment, recorded=True)
        warnings += [warning for _, warning in payment_warnings([payment])]
    return warnings


def link_payments(number: int, payments: Sequence[Payment]) -> None:
    """Match the line, or part of it, to payments that are recorded already."""
    with _locked_unmatched_line(number) as line:
        unlinked = list(unlinked_payments().filter(pk__in=[each.pk for each in payments]))
        if linked := [each for each in payments if each not in unlinked]:
            raise WesmError(f"The payment on {linked[0]}, is matched to a bank line already, or has been reversed.")
        credit = -sum((each.amount for each in unlinked), Decimal(0))
        if credit * line.unmatched <= 0:
            raise WesmError("The payment went the other way. A credit at the bank is received from a member.")
        if abs(credit) > abs(line.unmatched):
            raise WesmError(f"{pesos(abs(credit))} is more than the {pesos(abs(line.unmatched))} that is unmatched.")
        BankMatch.objects.bulk_create(BankMatch(line=line, payment=each, recorded=False) for each in unlinked)


def set_aside(number: int, why: str, account: str = "") -> None:
    """Record that the unmatched part of the line is no member's payment, and post it to the account, if any."""
    if not why.strip():
        raise WesmError("Say why it is set aside.")
    with _locked_unmatched_line(number, why) as line:
        line.set_aside, line.posted_to = why.strip(), account
        line.save()


def reopen(number: int, why: str) -> list[str]:
    """Mark the line as unmatched again, and return any warnings. Payments recorded from it are reversed."""
    warnings: list[str] = []
    with _locked_line(number, why, warnings) as line:
        matches = list(line.matches.select_related("payment"))
        if not (matches or line.set_aside):
            raise WesmError("Nothing is matched to this line, and it is not set aside.")
        for each in matches:
            if each.recorded:
                delete_payment(each.payment)
            else:
                each.delete()
        line.set_aside = line.posted_to = ""
        line.save()
    return warnings


@contextmanager
def _locked_line(number: int, why: str, warnings: list[str]) -> Iterator[BankLine]:
    """Yield the line under the commit lock. Changes are recorded as its file's too, and so are withdrawn with it."""
    with under_commit_lock() as attempt:
        if (line := BankLine.objects.with_status().filter(pk=number).first()) is None:
            raise WesmError("The line's file has been withdrawn.")
        with pghistory.context(why=why or f"Matched to bank line {number}", file=str(line.submission)):
            yield line
            warnings += texts_of(follow_up(attempt).findings)


@contextmanager
def _locked_unmatched_line(number: int, why: str = "", warnings: list[str] | None = None) -> Iterator[BankLine]:
    with _locked_line(number, why, [] if warnings is None else warnings) as line:
        if line.status != LineStatus.UNMATCHED:
            raise WesmError(f"This line is {LineStatus(line.status).label.lower()} already.")
        yield line
