"""Reading the ledger: each statement's and each member's balance on a day. Amounts are whole centavos."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property

from django.db.models import BigIntegerField, F
from django.db.models.functions import Cast

from settlement.accounts.models import Entry, Posting
from settlement.billing.interest_rates import default_interest_rates
from settlement.billing.models import Issue, Stage, Statement
from settlement.rules.receivables import DAY, Bill, Collection, InterestRate
from wesm.core.units import TOTAL

AGE_BANDS = {"not_due": -1, "days_1_30": 30, "days_31_60": 60, "days_61_90": 90, "over_90": None}  # the most days late
REST = "interest_and_credit"  # of a balance, what has no age
_ISSUE_KIND = Entry.Kind.ISSUE.value  # looked up once, not for each posting


@dataclass(slots=True)
class Balance:
    """A statement's or a member's, with the statements' sign: negative is owed by the member."""

    billed: int = 0
    interest: int = 0
    paid: int = 0
    overdue: int = 0

    @property
    def outstanding(self) -> int:
        return self.billed + self.interest - self.paid


class MemberLedger:
    """The bills of some issues, by default of all, as the entries give them. It reads them once."""

    def __init__(self, issues: Iterable[int] | None = None, only: list[int] | None = None) -> None:
        """With `only` some statements' ids, it is right only for what their members owe."""
        statements = Statement.objects.all() if issues is None else Statement.objects.filter(issue__in=issues)
        postings = Posting.objects.billed_and_paid().order_by()
        postings = postings if issues is None else postings.filter(statement__issue__in=issues)
        if only is not None:
            statements, postings = statements.filter(pk__in=only), postings.filter(statement__in=only)
        terms = {
            number: (dated, due_days if stage != Stage.PRELIMINARY else ())
            for number, stage, dated, due_days in Issue.objects.values_list("pk", "stage", "dated", "due_days")
        }
        # Postings first: an issue made between the two queries then lacks them, and no posting lacks its statement.
        centavos = Cast(F("debit") * TOTAL.one, BigIntegerField())
        rows = list(postings.values_list("statement", "entry__day", "entry__kind", centavos))
        bill_by_pk, self._issue_of = {}, {}
        self._by_issue: dict[int, list[Bill]] = defaultdict(list)
        for pk, number, member, issue in statements.values_list("pk", "number", "participant", "issue"):
            if issue in terms:
                bill_by_pk[pk] = bill = Bill(number, member, *terms[issue])
                self._by_issue[issue].append(bill)
                self._issue_of[number] = issue
        for pk, day, kind, debit in rows:
            if (posted_to := bill_by_pk.get(pk)) is None:
                continue
            if kind == _ISSUE_KIND:
                posted_to.total = -debit
            else:
                posted_to.payments[day] = posted_to.payments.get(day, 0) + debit
        self.bills: dict[int, Bill] = {bill.number: bill for bill in bill_by_pk.values()}
        self._interest = cache(lambda issue, day: self._collections[issue].interest(day))
        self._entitlements = cache(lambda issue, day: self._collections[issue].entitlements(day))

    @cached_property
    def rates(self) -> list[InterestRate]:
        return default_interest_rates()

    @cached_property
    def _collections(self) -> dict[int, Collection]:
        return {issue: Collection(bills, self.rates) for issue, bills in self._by_issue.items()}

    def interest(self, day: date) -> dict[int, int]:
        """Return the interest on each statement that has any, by number."""
        amounts = (each for issue in self._by_issue for each in self._interest(issue, day).items())
        return {number: amount for number, amount in amounts if amount}

    def interest_owed(self, day: date, members: Container[int]) -> Iterator[tuple[Bill, int]]:
        """Yield the members' statements that were ever late, with their interest. This shares none out, so is quick."""
        for collection in self._collections.values():
            late = (bill for bill in collection.late_bills if bill.member in members)
            yield from ((bill, collection.interest_owed_on(bill, day)) for bill in late)

    def interest_on(self, bill: Bill, day: date) -> int:
        return self._interest(self._issue_of[bill.number], day).get(bill.number, 0)

    def bills_of_same_issue(self, bill: Bill) -> list[Bill]:
        """Return all the bills of its issue."""
        return self._by_issue[self._issue_of[bill.number]]

    def last_interest_day(self, bill: Bill, day: date) -> date:
        """Return the last day, up to this one, that added to the interest of a statement that has some."""
        late = [bill] if bill.total < 0 else self._collections[self._issue_of[bill.number]].late_bills
        return max(each.last_day for own in late for each in own.accruals(self.rates, day))

    def entitlement(self, bill: Bill, day: date) -> int:
        """Return all that may have been paid by the day on a statement that is owed to its member."""
        return self._entitlements(self._issue_of[bill.number], day)[bill.number]

    def payable(self, day: date) -> dict[int, int]:
        """Return what may be paid out on each statement, by number, where that is anything."""
        amounts = (each for collection in self._collections.values() for each in collection.payable(day).items())
        return dict(sorted(amounts))

    def recoverable(self, day: date) -> dict[int, int]:
        """Return what has been paid out beyond what may be, on each statement that has any, by number."""
        amounts = (each for collection in self._collections.values() for each in collection.recoverable(day).items())
        return dict(sorted(amounts))

    def unpaid_interest(self, bill: Bill, day: date) -> int:
        """Return the interest that its member still owes on it. It is negative, or zero."""
        if bill.total >= 0 or not (interest := self.interest_on(bill, day)):
            return 0
        return min(interest + max(bill.total - bill.paid(day), 0), 0)

    def demands(self, day: date) -> dict[int, int]:
        """Return what is overdue on each statement, with its unpaid interest, by number. It is negative."""
        late = (bill for collection in self._collections.values() for bill in collection.late_bills)
        return {bill.number: owed for bill in late if (owed := bill.overdue(day) + self.unpaid_interest(bill, day))}

    def bills_in_default(self, today: date) -> list[tuple[Bill, int]]:
        """Return each bill that was overdue when today began and still is, with that amount."""
        late = (bill for collection in self._collections.values() for bill in collection.late_bills)
        return [(bill, amount) for bill in late if (amount := max(bill.overdue(today - DAY), bill.overdue(today)))]

    def balance_of(self, bill: Bill, day: date) -> Balance:
        return Balance(bill.billed(day), self.interest_on(bill, day), bill.paid(day), bill.overdue(day))

    def balances(self, day: date, members: Container[int] | None = None) -> dict[int, Balance]:
        """Return the balance of each member that has been billed, or has paid, by its number."""
        interest = self.interest(day)
        balances: dict[int, Balance] = defaultdict(Balance)
        for bill in self.bills.values():
            if members is not None and bill.member not in members:
                continue
            if (paid := bill.paid(day)) or (bill.due_days and bill.dated <= day):
                balance = balances[bill.member]
                balance.billed += bill.billed(day)
                balance.interest += interest.get(bill.number, 0)
                balance.paid += paid
                balance.overdue += bill.overdue(day) if paid != bill.total else 0
        return dict(balances)

    def ageing(self, day: date) -> dict[int, dict[str, int]]:
        """Return what is left of each member's statements, by its number and then by each of `AGE_BANDS`."""
        aged: dict[int, dict[str, int]] = defaultdict(lambda: dict.fromkeys(AGE_BANDS, 0))
        for bill in self.bills.values():
            for age, amount in self._aged_amounts(bill, day):
                aged[bill.member][age] += amount
        return aged

    def owed_each_way(self, day: date) -> tuple[Counter[str], Counter[str]]:
        """Return what members owe and what they are owed, by `AGE_BANDS` and as `REST`. Nothing is set off."""
        by_members, to_members, interest = Counter[str](), Counter[str](), self.interest(day)
        for bill in self.bills.values():
            if outstanding := bill.billed(day) + interest.get(bill.number, 0) - bill.paid(day):
                aged = self._aged_amounts(bill, day)
                for name, amount in (*aged, (REST, outstanding - sum(amount for _, amount in aged))):
                    (by_members if amount < 0 else to_members)[name] += amount
        return by_members, to_members

    def _aged_amounts(self, bill: Bill, day: date) -> list[tuple[str, int]]:
        """An instalment is late at the end of its due day. Once all are paid, the interest has the last one's age."""
        if bill.dated > day or not bill.due_days:
            return []
        unpaid = bill.unpaid_instalments(day) if bill.paid(day) != bill.total else []
        if not unpaid and (interest := self.unpaid_interest(bill, day)):
            unpaid = [(min(bill.due_days[-1], day), interest)]
        return [(_age_band((day - due).days), amount) for due, amount in unpaid]


def _age_band(days_late: int) -> str:
    return next(name for name, limit in AGE_BANDS.items() if limit is None or days_late <= limit)
