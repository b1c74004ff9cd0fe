"""What an issue of statements prints."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Count, Max, Min, Sum

from office.management.findings import finding_lines
from settlement.billing.issue_warnings import current_warnings
from settlement.billing.models import Issue
from settlement.billing.models.statements import statement_name
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS
from wesm.changes.findings import as_warnings
from wesm.core.calendar import local_day
from wesm.core.errors import comma_list, pluralize
from wesm.core.units import pesos


def issue_summary(issue: Issue, is_new: bool = True) -> Iterator[str]:
    totals = issue.statements.aggregate(count=Count("pk"), first=Min("number"), last=Max("number"), net=Sum("amount"))
    first, last = statement_name(totals["first"]), statement_name(totals["last"])
    statements = f"{pluralize(totals['count'], 'statement')}, {first} to {last}"
    yield f"{'Issued' if is_new else 'Nothing has changed since'} {issue} from {issue.run}: {statements}."
    accounts = {"members": totals["net"]} | {each.journal_name: issue.accounts[each.name] for each in OPERATOR_ACCOUNTS}
    terms = " + ".join(f"{name} {pesos(amount)}" for name, amount in accounts.items())
    yield f"It balances: {terms} = {pesos(sum(accounts.values(), Decimal(0)))}."
    yield from due_dates_summary(issue)
    amounts = issue.statements.values_list("amount", flat=True)
    yield from finding_lines(
        [*as_warnings(*issue.cautions), *current_warnings(issue, amounts, local_day(issue.issued_at))]
    )


def due_dates_summary(issue: Issue) -> Iterator[str]:
    if days := [str(day) for day in issue.due_days]:
        instalments = f"in {len(days)} instalments, " * (len(days) > 1)
        yield f"Dated {issue.dated}, and due {instalments}on {comma_list(days, 12)}."
