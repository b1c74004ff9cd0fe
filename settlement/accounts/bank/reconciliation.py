"""Agreeing the books with the bank at the end of a day: bank's balance + the items = books' balance."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

from django.db.models import Sum, TextChoices

from settlement.accounts.models import Account, BankLine, BankMatch, Payment, Posting
from wesm.changes.findings import Finding, as_warnings

ZERO = Decimal("0.00")
NO_BALANCE = "The bank's files give no balance{}, so the sum of their lines stands for it."
ENDS_EARLY = "The bank's last line{} is of {}. If there have been more since, load them."


class ItemKind(TextChoices):
    UNLOADED = "not-loaded", "At the bank, from before its first line or from lines that are not loaded"
    NOT_IN_BOOKS = "not-in-books", "At the bank, and not in the books"
    NOT_AT_BANK = "not-at-bank", "In the books, and not at the bank"


@dataclass(frozen=True)
class Item:
    kind: ItemKind
    day: date | None
    text: str
    amount: Decimal  # what it adds to the bank's balance
    number: int | None = None  # of its line or its payment


@dataclass(frozen=True)
class Reconciliation:
    day: date
    bank_balance: Decimal
    items: list[Item]
    book_balance: Decimal
    findings: list[Finding]


def reconcile_bank(day: date) -> Reconciliation:
    postings = Posting.objects.filter(account=Account.BANK, entry__day__lte=day).order_by()
    all_lines = list(BankLine.objects.order_by("day", "pk"))
    lines = [each for each in all_lines if each.day <= day]
    line_of = dict(BankMatch.objects.filter(line__day__lte=day).values_list("payment", "line"))
    in_books, not_at_bank = defaultdict[int, Decimal](Decimal), defaultdict[int, Decimal](Decimal)
    for payment, line, amount in postings.values_list("entry__payment_number", "entry__bank_line_number").annotate(
        Sum("debit")
    ):
        if line or payment in line_of:
            in_books[line or line_of[payment]] += amount
        elif amount:
            not_at_bank[payment] += amount
    bank_balance, items, warnings = ZERO, list[Item](), list[str]()
    for account, own in _by_account(all_lines).items():
        of_account, so_far = f" for account {account}" * bool(account), [each for each in own if each.day <= day]
        total = sum((each.amount for each in so_far), ZERO)
        if (balance := _balance_on(own, day)) is None:
            balance, warnings = total, [*warnings, NO_BALANCE.format(of_account)]
        if own[-1].day < day:
            warnings.append(ENDS_EARLY.format(of_account, own[-1].day))
        bank_balance += balance
        items += [Item(ItemKind.UNLOADED, None, f"Balance{of_account}", total - balance)] * (total != balance)
    for line in (each for each in lines if each.amount != in_books[each.pk]):
        text = f"{line.text} (set aside: {line.set_aside})" if line.set_aside else line.text
        items.append(Item(ItemKind.NOT_IN_BOOKS, line.day, text, in_books[line.pk] - line.amount, line.pk))
    items += _payment_items(not_at_bank)
    book_balance = postings.aggregate(total=Sum("debit", default=ZERO))["total"]
    warnings += ["No statement of the bank is loaded."] * (not all_lines)
    return Reconciliation(day, bank_balance, items, book_balance, as_warnings(*warnings))


def _by_account(lines: Sequence[BankLine]) -> dict[str, list[BankLine]]:
    """While the files have named only one account, lines with none are that one's."""
    named, grouped = {each.account for each in lines} - {""}, defaultdict(list)
    for each in lines:
        grouped[min(named) if len(named) == 1 else each.account].append(each)
    return dict(sorted(grouped.items()))


def _balance_on(lines: Sequence[BankLine], day: date) -> Decimal | None:
    """Return an account's balance by the bank's own figures: from the last that it gave by then, or else its first."""
    total, opening = ZERO, None
    for its_day, same_day in groupby(lines, key=lambda each: each.day):
        own = list(same_day)
        total += sum(each.amount for each in own)
        if (closing := _closing_balance(own)) is not None and (its_day <= day or opening is None):
            opening = closing - total
    return None if opening is None else opening + sum((each.amount for each in lines if each.day <= day), ZERO)


def _closing_balance(lines: Sequence[BankLine]) -> Decimal | None:
    """Return the balance after a day's lines, which a file may list from the first or from the last."""
    balances = [(each.balance, each.amount) for each in lines if each.balance is not None]
    if not balances:
        return None
    last = Counter(after for after, _ in balances) - Counter(after - amount for after, amount in balances)
    if len(last) == 1 and len(balances) == len(lines):  # no line starts from it
        return next(iter(last))
    position = max(at for at, each in enumerate(lines) if each.balance is not None)
    return balances[-1][0] + sum(each.amount for each in lines[position + 1 :])


def _payment_items(amounts: dict[int, Decimal]) -> Iterator[Item]:
    payments = Payment.objects.filter(pk__in=amounts).select_related("statement__participant")
    for each in payments.defer("statement__changes").order_by("paid_on", "pk"):
        text = f"{each.statement.participant} on {each.statement} {each.reference}".strip()
        yield Item(ItemKind.NOT_AT_BANK, each.paid_on, text, amounts[each.pk], each.pk)
