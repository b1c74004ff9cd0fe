"""Removing each kind's old records, a few at a time.

A batch is examined without a lock. Then each transaction takes the commit lock, examines a few of its records again,
deletes them and logs that. Every commit leaves the data whole, so a prune may be stopped at any time.
"""

import time
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from tqdm import tqdm

from office.workflows.pruning.kind import PrunableKind, Scope
from office.workflows.pruning.mail import SentMail
from office.workflows.pruning.projections import Projections
from office.workflows.pruning.settlement_runs import DailyRuns, SettledDays, WhatIfs
from office.workflows.pruning.submissions import HourAheadSubmissions, Overlays
from wesm.changes.authors import Author
from wesm.changes.commits import under_commit_lock
from wesm.core.errors import WesmError
from wesm.database.deleting import delete_rows, stored_bytes

# Each kind comes before those that it may be the reason for keeping. It goes if any of its choices is made.
CHOICES_BY_KIND: dict[type[PrunableKind], set[str]] = {
    WhatIfs: {"what-ifs"},
    DailyRuns: {"daily-runs"},
    SettledDays: {"what-ifs", "daily-runs"},
    Overlays: {"what-ifs"},
    Projections: {"projections"},
    HourAheadSubmissions: {"projections"},
    SentMail: {"mail"},
}
CHOICES = sorted(set[str]().union(*CHOICES_BY_KIND.values()))
MAX_AGE_DAYS = 36_500
BATCH_SIZE = 500
DELETING_SECONDS = 0.25  # to aim for in each transaction


@dataclass
class KindResult:
    name: str
    removed: int = 0
    bytes: int = 0
    kept: Counter[str] = field(default_factory=Counter)  # of those past the age, by reason


def prune(
    days: int, author: Author, now: datetime, *, only: Collection[str] = CHOICES, dry_run: bool = False
) -> list[KindResult]:
    """Remove what is more than so many days old and that nothing rests on, or with `dry_run` only count it."""
    if not 0 <= days <= MAX_AGE_DAYS:
        raise WesmError(f"The age is from 0 to {MAX_AGE_DAYS:,} days, and not {days:,}.")
    if not (author.why.strip() or dry_run):
        raise WesmError("Nothing was pruned. Say why, for the change log. A dry run needs no reason.")
    scope = Scope(now - timedelta(days=days))
    kinds = (kind(scope) for kind, choices in CHOICES_BY_KIND.items() if choices.intersection(only))
    return [_prune_kind(kind, author, dry_run) for kind in kinds]


def _prune_kind(kind: PrunableKind, author: Author, dry_run: bool) -> KindResult:
    result, at_once = KindResult(kind.name), 1
    for batch in _batches(kind):
        kind.start_batch()
        kept = kind.kept(batch)
        result.kept.update(kept.values())
        unused = [number for number in batch if number not in kept]
        if dry_run and unused:
            result.removed += len(unused)
            result.bytes += sum(map(stored_bytes, kind.rows(unused)))
            kind.assume_removed(unused)
        while unused and not dry_run:
            seconds = _remove(kind, unused[:at_once], author, result)
            unused = unused[at_once:]
            at_once = max(1, min(int(at_once * DELETING_SECONDS / seconds), 2 * at_once, BATCH_SIZE))
    return result


def _batches(kind: PrunableKind) -> Iterator[list[int]]:
    """Yield the numbers of the old records, latest first, since a record rests only on earlier ones."""
    numbers = kind.old_records().order_by("-pk").values_list("pk", flat=True)
    with tqdm(desc=kind.name, total=numbers.count(), disable=None, leave=False, delay=2) as progress:
        batch = list(numbers[:BATCH_SIZE])
        while batch:
            yield batch
            progress.update(len(batch))
            batch = list(numbers.filter(pk__lt=batch[-1])[:BATCH_SIZE])


def _remove(kind: PrunableKind, numbers: list[int], author: Author, result: KindResult) -> float:
    """Delete those that are still unused, and return how many seconds the deleting took."""
    with under_commit_lock():
        old = list(kind.old_records().filter(pk__in=numbers).values_list("pk", flat=True))
        kept = kind.kept(old)
        result.kept.update(kept.values())
        started = time.monotonic()  # not before, since examining takes about as long for one as for many
        if unused := sorted(set(old) - kept.keys()):
            kind.log(unused, author)
            kind.detach(unused)
            for rows in kind.rows(unused):
                if size := stored_bytes(rows):
                    delete_rows(rows)
                    result.bytes += size
            result.removed += len(unused)
    return time.monotonic() - started
