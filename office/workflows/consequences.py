"""What follows from a change, whichever door it came through."""

from collections import defaultdict
from dataclasses import dataclass, field

from office.workflows.bookkeeping import follow_cash_changes
from office.workflows.declarations.outcomes import end_declarations_of_former_owners, review_confirmed_declarations
from settlement.billing.reached_periods import issued_periods_warning, reached_periods
from wesm.changes.commits import WriteAttempt
from wesm.changes.findings import Finding, as_warnings
from wesm.changes.kinds import kind_of, kinds_with_consequences
from wesm.changes.log import edits_of
from wesm.registry.models import Registration


@dataclass
class Consequences:
    issued_periods: list[str] = field(default_factory=list)  # those that the change reaches
    findings: list[Finding] = field(default_factory=list)


def follow_up(attempt: WriteAttempt) -> Consequences:
    """Find what the attempt's changes mean for other data, and for what has been issued or declared.

    Call this once they are all made.
    """
    periods, edits = reached_periods(attempt), defaultdict(list)
    for edit in edits_of(attempt.own_changes().of(kinds_with_consequences()).order_by("pk")).values():
        edits[type(edit.record)].append(edit)
    findings = [
        *as_warnings(issued_periods_warning(periods)),
        *(finding for model, own in edits.items() for finding in kind_of(model).consequences(own)),
        *follow_cash_changes(attempt),
        *review_confirmed_declarations(attempt),
        *(end_declarations_of_former_owners(attempt) if Registration in edits else ()),
    ]
    return Consequences(periods, list(dict.fromkeys(findings)))
