"""Deciding whether a load was overtaken on a day, by others that committed while it was at work.

Of two loads that give the same value, the one with the higher number holds, whichever commits first. So a load goes on
if the result is as though the two had come one after the other, in order of number.
"""

from collections.abc import Callable, Collection, Iterable

import polars as pl

from wesm.core.calendar import Span
from wesm.database.turns import Turn
from wesm.marketdata.in_force import in_force
from wesm.marketdata.models import Repeat, Seal, Submission, SubmittedSeries
from wesm.registry.recoding import Recoding


class WatchedDays:
    """The days of one kind of data on which a load has compared its rows with what is in force."""

    def __init__(self, model: type[SubmittedSeries], turn: Turn) -> None:
        self._model, self._turn = model, turn
        self._days: list[_WatchedDay] = []
        turn.rests_on(self._stand)

    def watch(
        self, day: Span, rows: pl.DataFrame, rank: int, numbers: Callable[[], Collection[int]] = tuple
    ) -> dict[int, int]:
        """Return the rank of each submission that comes before these rows on the day, weakest first.

        `numbers` gives the numbers that the rows' own submissions have by then.
        """
        counting = self._counting([day.first]).get(day.first, {})
        lowest = min(numbers(), default=None)
        earlier = {
            number: its_rank
            for number, its_rank in counting.items()
            if lowest is None or number < lowest or number in self._turn.submissions
        }
        reach = rows.group_by(self._model.key).agg(first=pl.min("interval"), last=pl.max("interval"))
        self._days.append(_WatchedDay(self._model, day, reach, rank, earlier, numbers))
        return earlier

    def _stand(self) -> bool:
        if not self._days:
            return True
        own, firsts = self._turn.submissions, [each.day.first for each in self._days]
        counting = self._counting(firsts)
        repeats = Repeat.objects.filter(series=self._model.__name__, first_interval__in=firsts)
        later = list(repeats.filter(submission__gt=min(own)).exclude(submission__in=own)) if own else []
        return all(each.stands(counting.get(each.day.first, {}), later, own) for each in self._days)

    def _counting(self, firsts: Iterable[int]) -> dict[int, dict[int, int]]:
        """Return the rank of each submission that counts, weakest first, for each day by its first interval."""
        seals = Seal.objects.filter(series=self._model.__name__, first_interval__in=firsts)
        days: dict[int, list[int]] = {}
        for number, first in seals.values_list("submission", "first_interval"):
            days.setdefault(number, []).append(first)
        found: dict[int, dict[int, int]] = {}
        for number, rank in Submission.objects.filter(pk__in=days).counting().weakest_first().values_list("pk", "rank"):
            for first in days[number]:
                found.setdefault(first, {})[number] = rank
        return found


class _WatchedDay:
    def __init__(
        self,
        model: type[SubmittedSeries],
        day: Span,
        reach: pl.DataFrame,
        rank: int,
        earlier: dict[int, int],
        numbers: Callable[[], Collection[int]],
    ) -> None:
        self.day, self._model, self._reach, self._rank, self._numbers = day, model, reach, rank, numbers
        self._compared_with = {number for number, its_rank in earlier.items() if its_rank == rank}

    def stands(self, counting: dict[int, int], repeats: list[Repeat], own: set[int]) -> bool:
        peers = {number for number, rank in counting.items() if rank == self._rank} - own
        if self._compared_with - own - peers:  # withdrawn
            return False
        numbers = self._numbers()
        # One that ranks above us may have passed over a value as a repeat, and ours would now replace it.
        for repeat in repeats:
            if repeat.first_interval == self.day.first and numbers and repeat.submission_id > min(numbers):
                spans = pl.DataFrame(repeat.spans, schema_overrides=dict.fromkeys(self._model.key, pl.Categorical))
                if self._meets(Recoding.to_present().frame(spans)):
                    return False
        unseen = [number for number in peers - self._compared_with if not numbers or number < max(numbers)]
        return not unseen or not self._meets(
            in_force(self._model, self.day, unseen, ()).select(*self._model.key, first="interval", last="interval")
        )

    def _meets(self, spans: pl.DataFrame) -> bool:
        both = self._reach.join(spans, on=self._model.key, suffix="_other")
        return not both.filter(
            pl.col("first") <= pl.col("last_other"), pl.col("first_other") <= pl.col("last")
        ).is_empty()
