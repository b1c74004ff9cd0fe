"""Reading issues' bills from the entries. A process keeps them, and reads an issue again only if it has a new entry.

Entries never change, so their number and the time of the last tell one state of the ledger from another. That holds for
an entry that commits late or is rolled back, and for a restored database.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from django.db.models import BigIntegerField, Count, F, Max, Sum
from django.db.models.functions import Cast

from settlement.accounts.issue_ledger import IssueLedger
from settlement.accounts.models import Entry, Posting
from settlement.billing.interest_rates import default_interest_rates
from settlement.billing.models import Issue, Stage, Statement
from settlement.rules.receivables import Bill
from wesm.core.units import TOTAL


def read_issues(issues: Collection[int], only: Iterable[int] | None = None) -> dict[int, IssueLedger]:
    """Return the issues' ledgers, which are the caller's own. `only` narrows them to some statements, by id."""
    if not issues:
        return {}
    statements = Statement.objects.filter(issue__in=issues)
    postings = Posting.objects.billed_and_paid().filter(statement__issue__in=issues).order_by()
    if only is not None:
        statements, postings = statements.filter(pk__in=only), postings.filter(statement__in=only)
    stored = Issue.objects.filter(pk__in=issues).order_by("pk").values_list("pk", "stage", "dated", "due_days")
    terms = {pk: (dated, due_days if stage != Stage.PRELIMINARY else ()) for pk, stage, dated, due_days in stored}
    bills: dict[int, dict[int, Bill]] = {issue: {} for issue in terms}
    for pk, number, member, issue in statements.values_list("pk", "number", "participant", "issue"):
        bills[issue][pk] = Bill(number, member, *terms[issue])
    by_pk = {pk: bill for own in bills.values() for pk, bill in own.items()}
    centavos, issued = Cast(F("debit") * TOTAL.one, BigIntegerField()), Entry.Kind.ISSUE.value
    for pk, day, kind, debit in postings.values_list("statement", "entry__day", "entry__kind", centavos):
        if kind == issued:
            by_pk[pk].total = -debit
        else:
            by_pk[pk].payments[day] = by_pk[pk].payments.get(day, 0) + debit
    rates = default_interest_rates()
    return {issue: IssueLedger(list(own.values()), rates) for issue, own in bills.items()}


@dataclass(frozen=True)
class _KeptIssues:
    version: Any = None
    issue_versions: dict[int, Any] = field(default_factory=dict)
    ledgers: dict[int, IssueLedger] = field(default_factory=dict)


_kept = _KeptIssues()  # replaced whole, so threads need no lock


def every_issue() -> dict[int, IssueLedger]:
    """Return every issue's ledger. Other callers share them, so none may change them."""
    global _kept
    if not (issued := dict(Issue.objects.order_by("pk").values_list("pk", "issued_at"))):
        return {}
    # Each version is read before what it stands for, so an entry made meanwhile can only cause another reading.
    kept, rates = _kept, default_interest_rates()
    version = issued, rates, Entry.objects.aggregate(Count("pk"), Sum("pk"), Max("recorded_at"))
    if version == kept.version:
        return kept.ledgers
    postings = Posting.objects.exclude(statement=None).order_by().values_list("statement__issue")
    posted = {issue: rest for issue, *rest in postings.annotate(Count("pk"), Sum("pk"), Max("entry__recorded_at"))}
    versions = {issue: (when, rates, posted.get(issue)) for issue, when in issued.items()}
    fresh = read_issues([issue for issue, each in versions.items() if each != kept.issue_versions.get(issue)])
    _kept = kept = _KeptIssues(version, versions, {issue: fresh.get(issue) or kept.ledgers[issue] for issue in issued})
    return kept.ledgers
