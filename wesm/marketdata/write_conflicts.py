"""Detecting write conflicts with the loads, withdrawals and edits that committed while a transaction was at work.

Of two loads that give a value for the same thing, the higher number wins, whichever commits first. So a load commits
if the result is as though the two had come one after the other, in order of number.
"""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import polars as pl

from wesm.changes.commits import WriteAttempt
from wesm.core.calendar import Span
from wesm.core.frames import extents_by
from wesm.marketdata.in_force import in_force
from wesm.marketdata.models import Repeat, Seal, Submission, SubmittedSeries
from wesm.registry.recoding import Recoding

Ranks = dict[int, int]  # of submissions, by number, lowest precedence first


@dataclass
class WatchedDay:
    model: type[SubmittedSeries]
    span: Span
    rank: int
    extents: pl.DataFrame  # each key of the load's rows, with its `first` and `last` interval
    numbers: Callable[[], Collection[int]]  # those that the rows' own submissions have so far
    earlier: Ranks  # of the submissions that come before the rows
    outranked_by: set[int] = field(default_factory=set)  # known only under the commit lock

    @property
    def earlier_of_same_rank(self) -> list[int]:
        return [number for number, rank in self.earlier.items() if rank == self.rank]

    def is_conflict_free(self, ranks: Ranks, repeats: list[Repeat], own: set[int]) -> bool:
        peers = {number for number, rank in ranks.items() if rank == self.rank} - own
        if set(self.earlier_of_same_rank) - own - peers:  # withdrawn
            return False
        numbers = self.numbers()
        # A higher number that only repeated a value has not stored it, so ours would replace it.
        later_repeats = (each for each in repeats if numbers and each.submission_id > min(numbers))
        if any(not self._overlapping(repeated_spans(self.model, each)).is_empty() for each in later_repeats):
            return False
        if unseen := sorted(peers - set(self.earlier_of_same_rank)):
            rows = in_force(self.model, self.span, unseen, ()).with_columns(first="interval", last="interval")
            self.outranked_by = set(self._overlapping(rows)["submission"])
        return all(numbers and number > max(numbers) for number in self.outranked_by)

    def _overlapping(self, spans: pl.DataFrame) -> pl.DataFrame:
        both = spans.join(self.extents, on=self.model.key, suffix="_ours")
        return both.filter(pl.col("first") <= pl.col("last_ours"), pl.col("first_ours") <= pl.col("last"))


class WatchedDays:
    """The days of one kind of data on which a load has compared its rows with what is in force."""

    def __init__(self, model: type[SubmittedSeries], attempt: WriteAttempt) -> None:
        self._model, self._own = model, attempt.submissions
        self._by_others = attempt.changes_by_others()
        self._days: list[WatchedDay] = []
        attempt.require(self._are_conflict_free)

    def watch(
        self, day: Span, rows: pl.DataFrame, rank: int, numbers: Callable[[], Collection[int]] = tuple
    ) -> WatchedDay:
        """Watch a day of the load's rows. Without their `numbers`, any other load of the same keys is a conflict."""
        lowest, ranks = min(numbers(), default=None), self._ranks_by_day([day.first])[day.first]
        # A withdrawal may have just kept an earlier file's repeats. Their number is high, but they rank as that file.
        kept = Submission.objects.filter(pk__gt=lowest, repeats_of__lt=lowest) if lowest else Submission.objects.none()
        also_earlier = self._own.union(kept.values_list("pk", flat=True))
        earlier = {
            number: its_rank
            for number, its_rank in ranks.items()
            if lowest is None or number < lowest or number in also_earlier
        }
        extents = extents_by(rows, self._model.key)
        self._days.append(watched := WatchedDay(self._model, day, rank, extents, numbers, earlier))
        return watched

    def _are_conflict_free(self) -> bool:
        if not self._by_others.exists():
            return True
        firsts, repeats = [each.span.first for each in self._days], defaultdict(list)
        if self._own:
            later = Repeat.objects.filter(submission__gt=min(self._own)).exclude(submission__in=self._own)
            for repeat in later.filter(series=self._model.__name__, first_interval__in=firsts):
                repeats[repeat.first_interval].append(repeat)
        ranks, own = self._ranks_by_day(firsts), self._own
        return all(day.is_conflict_free(ranks[day.span.first], repeats[day.span.first], own) for day in self._days)

    def _ranks_by_day(self, firsts: list[int]) -> dict[int, Ranks]:
        """Return the ranks of each day's submissions that are not withdrawn, by its first interval."""
        checksums, days = Seal.objects.filter(series=self._model.__name__, first_interval__in=firsts), defaultdict(list)
        for number, first in checksums.values_list("submission", "first_interval"):
            days[number].append(first)
        found: dict[int, Ranks] = defaultdict(dict)
        submissions = Submission.objects.filter(pk__in=days).not_withdrawn().by_precedence()
        for number, rank in submissions.values_list("pk", "rank"):
            for first in days[number]:
                found[first][number] = rank
        return found


def repeated_spans(model: type[SubmittedSeries], repeat: Repeat) -> pl.DataFrame:
    """Return each key that was repeated, with a `first` and `last` interval."""
    spans = pl.DataFrame(repeat.spans, schema_overrides=dict.fromkeys(model.key, pl.Categorical))
    return Recoding.to_present().recode_frame(spans)
