"""What a payment on a day would settle, and the statements that an amount alone fits."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from settlement.accounts.member_ledger import MemberLedger
from settlement.rules.receivables import Bill
from wesm.core.units import TOTAL


def open_amount(bill: Bill, interest: int = 0) -> int:
    """Return the centavos that are open, with the statement's sign. Later payments count too, so none is paid twice."""
    left = bill.total + interest - bill.paid(date.max)
    return max(left, 0) if bill.total > 0 else min(left, 0)


class OpenStatements:
    def __init__(self) -> None:
        self._ledger = MemberLedger()
        self._by_amount: dict[int, set[int]] = defaultdict(set)
        for bill in self._ledger.bills.values():
            if left := open_amount(bill):
                for amount in (left, *(part for _, part in bill.unpaid_instalments(date.max)[:1])):
                    self._by_amount[amount].add(bill.number)
        self._with_interest: dict[date, dict[int, set[int]]] = {}

    def matching_amount(self, credit: Decimal, day: date) -> list[int]:
        """Return the numbers of those whose open amount, with or without interest, or next instalment it would pay."""
        bills, amount = self._ledger.bills, -TOTAL.scaled(credit)
        if day not in self._with_interest:
            self._with_interest[day] = defaultdict(set)
            for number, interest in self._ledger.interest(day).items():
                self._with_interest[day][open_amount(bills[number], interest)].add(number)
        late = self._with_interest[day][amount]
        return sorted(number for number in self._by_amount[amount] | late if bills[number].dated <= day)

    def member_of(self, number: int) -> int:
        return self._ledger.bills[number].member
