"""What may be paid out to members, from what has been collected."""

from datetime import date
from decimal import Decimal

from settlement.accounts.member_ledger import MemberLedger
from settlement.billing.models import Issue, Statement
from wesm.core.units import TOTAL


def payable_on(day: date, issue: Issue | None = None) -> dict[Statement, Decimal]:
    """Return what may be paid out on each statement of the issue, by default of all issues."""
    payable = MemberLedger([issue.pk] if issue else None).payable(day)
    statements = Statement.objects.filter(number__in=payable).select_related("participant", "issue__period")
    return {each: TOTAL.decimal(payable[each.number]) for each in statements.defer("changes", "manual_adjustments")}
