"""One issue's part of the ledger, and its figures on a day. Amounts are whole centavos."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache

from settlement.rules.receivables import Bill, Collection, InterestRate

AGE_BANDS = {"not_due": -1, "days_1_30": 30, "days_31_60": 60, "days_61_90": 90, "over_90": None}  # the most days late
REST = "interest_and_credit"  # of a balance, what has no age
DAYS_KEPT = 3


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


class IssueLedger(Collection):
    """It keeps the figures of the last few days asked for. Pages share them, so a caller must not change them."""

    def __init__(self, bills: Sequence[Bill], rates: Sequence[InterestRate]) -> None:
        super().__init__(bills, rates)
        self.by_number = {bill.number: bill for bill in bills}
        self.on = lru_cache(DAYS_KEPT)(lambda day: IssueFigures(self, day))

    @cached_property
    def sales(self) -> dict[int, list[Bill]]:
        """The bills that are owed to each member, by its number."""
        sales = defaultdict(list)
        for bill in self._sellers:
            sales[bill.member].append(bill)
        return dict(sales)

    @cached_property
    def refunded(self) -> list[int]:
        signs = ((bill, 1 if bill.total > 0 else -1) for bill in self.bills)
        return [bill.number for bill, sign in signs if any(sign * each < 0 for each in bill.payments.values())]

    @cached_property
    def movements(self) -> dict[date, list[tuple[int, int]]]:
        """By day, each member's number with what its statement or its payments add to its debt."""
        movements = defaultdict(list)
        for bill in self.bills:
            for day, amount in ((bill.dated, -bill.total), *bill.payments.items()):
                movements[day].append((bill.member, amount))
        return dict(movements)


class IssueFigures:
    """An issue's figures at the end of a day, each worked out when it is first asked for."""

    def __init__(self, issue: IssueLedger, day: date) -> None:
        self._issue, self._day = issue, day

    @cached_property
    def interest(self) -> dict[int, int]:
        """That of each statement that has any."""
        return {number: amount for number, amount in self._issue.interest(self._day).items() if amount}

    @cached_property
    def entitlements(self) -> dict[int, int]:
        return self._issue.entitlements(self._day)

    @cached_property
    def payable(self) -> dict[int, int]:
        return self._issue.payable(self._day)

    @cached_property
    def recoverable(self) -> dict[int, int]:
        return self._issue.recoverable(self._day)

    @cached_property
    def demands(self) -> dict[int, int]:
        late = self._issue.late_bills
        return {bill.number: owed for bill in late if (owed := bill.overdue(self._day) + self.unpaid_interest(bill))}

    @cached_property
    def balances(self) -> dict[int, list[tuple[int, int, int, int]]]:
        """The fields of `Balance` of each statement that is billed, or has a payment, by its member's number."""
        day, interest, balances = self._day, self.interest, defaultdict(list)
        for bill in self._issue.bills:
            if (paid := bill.paid(day)) or (bill.due_days and bill.dated <= day):
                balances[bill.member].append((bill.billed(day), interest.get(bill.number, 0), paid, bill.overdue(day)))
        return dict(balances)

    @cached_property
    def paid_each_way(self) -> tuple[int, int]:
        """What has been paid on the statements that members owe, and on those that they are owed."""
        paid = [0, 0]
        for bill in self._issue.bills:
            paid[bill.total > 0] += bill.paid(self._day)
        return paid[0], paid[1]

    @cached_property
    def aged_amounts(self) -> dict[int, list[tuple[str, int]]]:
        """What is left of each statement that is not paid in full, by `AGE_BANDS`."""
        return {bill.number: aged for bill in self._issue.bills if (aged := self._aged_amounts_of(bill))}

    @cached_property
    def owed_each_way(self) -> tuple[Counter[str], Counter[str]]:
        day, by_members, to_members = self._day, Counter[str](), Counter[str]()
        for bill in self._issue.bills:
            if outstanding := bill.billed(day) + self.interest.get(bill.number, 0) - bill.paid(day):
                aged = self.aged_amounts.get(bill.number, [])
                for name, amount in (*aged, (REST, outstanding - sum(amount for _, amount in aged))):
                    (by_members if amount < 0 else to_members)[name] += amount
        return by_members, to_members

    def unpaid_interest(self, bill: Bill) -> int:
        if bill.total >= 0 or not (interest := self.interest.get(bill.number)):
            return 0
        return min(interest + max(bill.total - bill.paid(self._day), 0), 0)

    def _aged_amounts_of(self, bill: Bill) -> list[tuple[str, int]]:
        """An instalment is late at the end of its due day. Once all are paid, the interest has the last one's age."""
        day = self._day
        if bill.dated > day or not bill.due_days:
            return []
        unpaid = bill.unpaid_instalments(day) if bill.paid(day) != bill.total else []
        if not unpaid and (interest := self.unpaid_interest(bill)):
            unpaid = [(min(bill.due_days[-1], day), interest)]
        return [(_age_band((day - due).days), amount) for due, amount in unpaid]


def _age_band(days_late: int) -> str:
    return next(name for name, limit in AGE_BANDS.items() if limit is None or days_late <= limit)
