from collections.abc import Iterator
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management.base import WesmCommand
from office.workflows.pruning.removing import CHOICES, KindResult, prune
from wesm.changes.authors import Author, command_line_user
from wesm.core.errors import WesmError, pluralize


class Command(WesmCommand):
    help = "Remove old projections, what-ifs, daily runs and sent mail that nothing rests on."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--older-than", metavar="DAYS", type=int, required=True, help="the age, in days")
        parser.add_argument("--only", action="append", choices=CHOICES, help="just this kind; it can be repeated")
        parser.add_argument("--why", metavar="TEXT", default="", help="the reason, which the change log keeps")
        parser.add_argument("--dry-run", action="store_true", help="only say what would go, and what would stay")

    def handle(self, older_than: int, only: list[str] | None, why: str, dry_run: bool, **options: Any) -> None:
        author = Author(command_line_user(), why.strip())
        try:
            results = prune(older_than, author, timezone.now(), only=only or CHOICES, dry_run=dry_run)
        except KeyboardInterrupt:
            raise WesmError("Interrupted. What was removed is in the change log. Prune again to go on.") from None
        self.write_lines(*_summary(results, older_than, dry_run))


def _summary(results: list[KindResult], days: int, dry_run: bool) -> Iterator[str]:
    yield f"Older than {pluralize(days, 'day')}:"
    for each in results:
        removed = f"{each.removed:,} {'to remove' if dry_run else 'removed'} ({_size_in_words(each.bytes)})"
        yield f"  {each.name}: {removed}, {each.kept.total():,} kept"
        yield from (f"    {count:,} kept: {reason}" for reason, count in each.kept.most_common())
    total = _size_in_words(sum(each.bytes for each in results))
    yield f"This would free {total}. Nothing was removed." if dry_run else f"Freed {total}."


def _size_in_words(size: int) -> str:
    units = (("GB", 10**9), ("MB", 10**6), ("kB", 10**3))
    return next((f"{size / one:,.1f} {unit}" for unit, one in units if size >= one), pluralize(size, "byte"))
