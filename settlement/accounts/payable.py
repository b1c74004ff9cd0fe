"""What may be paid out to members from what has been collected, and what was paid beyond that."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from settlement.accounts.member_ledger import MemberLedger
from settlement.billing.models import Issue, Statement
from wesm.core.units import TOTAL


def payable_on(day: date, issue: Issue | None = None) -> dict[Statement, Decimal]:
    """Return what may be paid out on each statement of the issue, by default of all issues."""
    return by_statement(MemberLedger([issue.pk] if issue else None).payable(day))


def recoveries_on(day: date, issues: Iterable[int] | None = None) -> dict[Statement, Decimal]:
    """Return what is to be recovered on each statement of the issues, by default of all."""
    return by_statement(MemberLedger(issues).recoverable(day))


def by_statement(centavos: Mapping[int, int]) -> dict[Statement, Decimal]:
    """Return amounts that are given by statement number as pesos, by statement."""
    statements = Statement.objects.filter(number__in=centavos).select_related("participant", "issue__period")
    return {each: TOTAL.decimal(centavos[each.number]) for each in statements.defer("changes", "manual_adjustments")}
