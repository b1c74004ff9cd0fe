"""Leaving hour-ahead files out of a pin once real time has replaced them all, so that they can be pruned."""

from collections.abc import Collection

from settlement.runs.pin_format import SERIES
from wesm.core.calendar import Span, subtract_spans
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import Rank, Seal, SubmittedSeries
from wesm.series.reading import spans_by_key


def hour_ahead_submissions(span: Span) -> set[int]:
    seals = Seal.objects.filter(first_interval__range=(span.first, span.last), submission__rank=Rank.HOUR_AHEAD)
    return set(seals.values_list("submission", flat=True))


def without_superseded(submissions: dict[str, list[int]], day: Span, hour_ahead: set[int]) -> dict[str, list[int]]:
    """Return a day's submissions by kind of data, less the hour-ahead ones of each kind in which none has a say."""
    kept = {}
    for name, numbers in submissions.items():
        projected, others = hour_ahead.intersection(numbers), [each for each in numbers if each not in hour_ahead]
        kept[name] = others if projected and others and _are_covered(SERIES[name], day, projected, others) else numbers
    return kept


def _are_covered(model: type[SubmittedSeries], day: Span, numbers: Collection[int], by: Collection[int]) -> bool:
    wanted, given = (spans_by_key(rows_within(model, day), *model.key, submission__in=each) for each in (numbers, by))
    return not any(subtract_spans(span, given.get(key, ())) for key, spans in wanted.items() for span in spans)
