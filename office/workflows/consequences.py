"""What follows from a change, whichever door it came through."""

from dataclasses import dataclass, field

from office.workflows.declarations.outcomes import review_confirmed_declarations
from settlement.billing.reached_periods import issued_periods_warning, reached_periods
from wesm.changes.commits import WriteAttempt
from wesm.changes.findings import Finding, as_warnings


@dataclass
class Consequences:
    issued_periods: list[str] = field(default_factory=list)  # those that the change reaches
    findings: list[Finding] = field(default_factory=list)


def follow_up(attempt: WriteAttempt) -> Consequences:
    """Find what the attempt's changes mean for what has been issued or confirmed. Call this once they are all made."""
    periods = reached_periods(attempt)
    return Consequences(
        periods, [*as_warnings(issued_periods_warning(periods)), *review_confirmed_declarations(attempt)]
    )
