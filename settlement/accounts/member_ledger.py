"""Each statement's and each member's balance on a day, over many issues. Amounts are whole centavos."""

from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from itertools import accumulate
from operator import sub
from typing import TypeVar

from settlement.accounts.issue_ledger import AGE_BANDS, Balance, IssueFigures, IssueLedger
from settlement.accounts.ledger_reading import every_issue, read_issues
from settlement.billing.interest_rates import default_interest_rates
from settlement.rules.receivables import DAY, Bill, InterestRate

Value = TypeVar("Value")


class MemberLedger:
    """The bills of some issues, by default of all, as the entries give them now."""

    def __init__(self, issues: Iterable[int] | None = None, only: list[int] | None = None) -> None:
        """With `only` some statements' ids, it is right only for what their members owe."""
        self._issues = list((every_issue() if issues is None else read_issues(list(issues), only)).values())

    @cached_property
    def bills(self) -> dict[int, Bill]:
        """By number, in order."""
        return _merged(issue.by_number for issue in self._issues)

    @cached_property
    def rates(self) -> Sequence[InterestRate]:
        return self._issues[0].rates if self._issues else default_interest_rates()

    def interest(self, day: date) -> dict[int, int]:
        """Return the interest on each statement that has any, by number."""
        return _merged(each.interest for each in self._figures(day))

    def interest_on(self, bill: Bill, day: date) -> int:
        return self._issue_of(bill).interest_on(bill, day)

    def bills_of_same_issue(self, bill: Bill) -> Sequence[Bill]:
        """Return all the bills of its issue."""
        return self._issue_of(bill).bills

    def last_interest_day(self, bill: Bill, day: date) -> date:
        """Return the last day, up to this one, that added to the interest of a statement that has some."""
        issue = self._issue_of(bill)
        late = [bill] if bill.total < 0 else issue.late_bills
        return max(filter(None, (issue.last_accrual(each, day) for each in late)))

    def entitlement(self, bill: Bill, day: date) -> int:
        """Return all that may have been paid by the day on a statement that is owed to its member."""
        return self._issue_of(bill).on(day).entitlements[bill.number]

    def payable(self, day: date) -> dict[int, int]:
        """Return what may be paid out on each statement, by number, where that is anything."""
        return dict(sorted(_merged(each.payable for each in self._figures(day)).items()))

    def recoverable(self, day: date) -> dict[int, int]:
        """Return what has been paid out beyond what may be, on each statement that has any, by number."""
        return dict(sorted(_merged(each.recoverable for each in self._figures(day)).items()))

    def demands(self, day: date) -> dict[int, int]:
        """Return what is overdue on each statement, with its unpaid interest, by number. It is negative."""
        return _merged(each.demands for each in self._figures(day))

    def bills_in_default(self, today: date) -> list[tuple[Bill, int]]:
        """Return each bill that was overdue when today began and still is, with that amount."""
        late = (bill for issue in self._issues for bill in issue.late_bills)
        return [(bill, amount) for bill in late if (amount := max(bill.overdue(today - DAY), bill.overdue(today)))]

    def refunded(self) -> list[int]:
        """Return the numbers of the statements on which some day's refunds exceed that day's payments."""
        return [number for issue in self._issues for number in issue.refunded]

    def balance_of(self, bill: Bill, day: date) -> Balance:
        return Balance(bill.billed(day), self.interest_on(bill, day), bill.paid(day), bill.overdue(day))

    def balances(self, day: date, members: Collection[int] | None = None) -> dict[int, Balance]:
        """Return the balance of each member that has been billed, or has paid, by its number."""
        by_issue = [each.balances for each in self._figures(day)]
        rows = defaultdict[int, list[tuple[int, int, int, int]]](list)
        for own in by_issue:
            for member in own if members is None else own.keys() & members:
                rows[member] += own[member]
        return {member: Balance(*map(sum, zip(*each, strict=True))) for member, each in rows.items()}

    def ageing(self, day: date) -> dict[int, dict[str, int]]:
        """Return what is left of each member's statements, by its number and then by each of `AGE_BANDS`."""
        aged: dict[int, dict[str, int]] = defaultdict(lambda: dict.fromkeys(AGE_BANDS, 0))
        for number, amounts in _merged(each.aged_amounts for each in self._figures(day)).items():
            for age, amount in amounts:
                aged[self.bills[number].member][age] += amount
        return aged

    def owed_each_way(self, day: date) -> tuple[Counter[str], Counter[str]]:
        """Return what members owe and what they are owed, by `AGE_BANDS` and as `REST`. Nothing is set off."""
        by_members, to_members = Counter[str](), Counter[str]()
        for each in self._figures(day):
            by_members.update(each.owed_each_way[0])
            to_members.update(each.owed_each_way[1])
        return by_members, to_members

    def paid_each_way(self, day: date) -> tuple[int, int]:
        """Return what members have paid, which is negative, and what they have been paid."""
        paid = [each.paid_each_way for each in self._figures(day)]
        return sum(by for by, _ in paid), sum(to for _, to in paid)

    def debts(self, days: Sequence[date], last: Mapping[int, Balance]) -> dict[int, list[int]]:
        """Return what members owe on consecutive days, before any share of the interest that others owe.

        It works back from their balances on the last day.
        """
        changes = {member: [own.paid - own.billed] + [0] * (len(days) - 1) for member, own in last.items()}
        for back, day in enumerate(days[:0:-1], 1):
            for member, amount in self._movements(day, changes):
                changes[member][back] -= amount
        debts = {member: list(accumulate(each))[::-1] for member, each in changes.items()}
        for issue in self._issues:
            for bill in issue.late_bills:
                if bill.member in debts:
                    debts[bill.member] = list(map(sub, debts[bill.member], issue.interest_owed_over(bill, days)))
        return debts

    def has_sales(self, member: int) -> bool:
        return any(member in issue.sales for issue in self._issues)

    def interest_shares(self, member: int, day: date) -> int:
        """Return the member's shares of the interest that others owe."""
        return sum(issue.interest_on(bill, day) for issue in self._issues for bill in issue.sales.get(member, ()))

    def _movements(self, day: date, members: Container[int]) -> Iterator[tuple[int, int]]:
        return (each for issue in self._issues for each in issue.movements.get(day, ()) if each[0] in members)

    def _figures(self, day: date) -> list[IssueFigures]:
        return [issue.on(day) for issue in self._issues]

    def _issue_of(self, bill: Bill) -> IssueLedger:
        return self._issue_by_number[bill.number]

    @cached_property
    def _issue_by_number(self) -> dict[int, IssueLedger]:
        return _merged(dict.fromkeys(issue.by_number, issue) for issue in self._issues)


def _merged(parts: Iterable[dict[int, Value]]) -> dict[int, Value]:
    merged: dict[int, Value] = {}
    for part in parts:
        merged |= part
    return merged
