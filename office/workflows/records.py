"""Changing master data, a record at a time."""

from collections.abc import Iterator
from contextlib import contextmanager

from office.workflows.consequences import Consequences, follow_up
from settlement.billing.reached_periods import issued_periods_warning
from wesm.changes.authors import Author, ReasonRequired
from wesm.changes.commits import under_commit_lock
from wesm.changes.findings import Finding


@contextmanager
def changing_records(author: Author, findings: list[Finding] | None = None) -> Iterator[Consequences]:
    """Make the block's edits in one transaction. Once it has ended, what it yields is filled in, and so is `findings`.

    It holds the commit lock throughout, so a version that is checked in the block stays current.
    """
    consequences = Consequences()
    with under_commit_lock() as attempt, author.audit_context():
        yield consequences
        vars(consequences).update(vars(follow_up(attempt)))
        if findings is not None:
            findings += consequences.findings
        if consequences.issued_periods and author.door.needs_reason and not author.why:
            raise ReasonRequired(issued_periods_warning(consequences.issued_periods))
