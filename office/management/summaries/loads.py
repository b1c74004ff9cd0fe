"""What a load or a withdrawal prints."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from office.management.findings import finding_lines
from office.workflows.loading import Loaded
from wesm.core.errors import list_message, pluralize

if TYPE_CHECKING:
    from office.workflows.withdrawals import WithdrawalResult


def load_summary(loaded: Loaded, dry_run: bool = False) -> Iterator[str]:
    for upload in loaded.uploads:
        changes = upload.changes
        counts = {"new": changes.new, "replaced": changes.replaced, "unchanged": changes.unchanged}
        rows = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count) or "no rows"
        number = f" (submission {upload.submission.pk})" if upload.submission and not dry_run else ""
        yield f"{upload.name}: {', '.join(upload.kinds)}; {rows}{number}"
        yield from [f"  Days: {changes.extent}."] * bool(changes.days)
        yield from (f"  {change}" for change in changes.edits)
    yield from (f"{name}: passed over, as it is not a data file" for name in loaded.passed_over)
    yield from finding_lines(loaded.findings)
    changing = sum(1 for upload in loaded.uploads if upload.submission)
    if dry_run:
        yield f"Dry run: no faults, and nothing was stored. {pluralize(changing, 'file')} would change something."
    else:
        yield f"Loaded {pluralize(changing, 'file')}." if changing else "Nothing changed: all of it is loaded already."


def withdrawal_summary(result: "WithdrawalResult", dry_run: bool) -> Iterator[str]:
    file = result.submission
    heading = f"Dry run: withdrawing {file} would do this." if dry_run else f"Withdrew {file}."
    yield list_message(heading, result.changes)
    yield from finding_lines(result.findings)
