"""Reading the submitted values in force: those of the highest rank, and of these the latest."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import polars as pl
from django.db.models import F, Max, Min, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce

from wesm.core.calendar import PER_DAY, Span
from wesm.marketdata.models import Seal, Submission, SubmittedSeries, Withdrawal
from wesm.series.reading import read_series


def rows_within(model: type[SubmittedSeries], span: Span) -> QuerySet[Any]:
    """Return the stored rows that have an interval in the span."""
    day_start = span.first - span.first % PER_DAY  # no row starts before its day, and this bound uses the index
    rows = model._default_manager.filter(first_interval__range=(day_start, span.last))
    return rows.filter(first_interval__gt=span.first - F("length"))


def rows_not_withdrawn(model: type[SubmittedSeries], span: Span) -> QuerySet[Any]:
    """Return `rows_within` the span, less those of withdrawn submissions."""
    return rows_within(model, span).exclude(submission__in=Withdrawal.objects.values("submission"))


def submissions_for(model: type[SubmittedSeries], span: Span) -> list[int]:
    """Return the numbers of the submissions with values in the span. Each supersedes those before it."""
    checksums = Seal.objects.filter(series=model.__name__, first_interval__range=(span.first, span.last))
    whole_days = span.first % PER_DAY == 0 == len(span) % PER_DAY
    rows = checksums if whole_days else rows_within(model, span)
    found = list(rows.values_list("submission", flat=True).distinct())
    return list(Submission.objects.filter(pk__in=found).not_withdrawn().by_precedence().values_list("pk", flat=True))


def submissions_by_day(
    span: Span,
    kinds: Mapping[str, type[SubmittedSeries]],
    not_loaded: Collection[int] = (),
    not_withdrawn: Collection[int] = (),
) -> dict[int, dict[str, list[int]]]:
    """Return `submissions_for` each day, by number, and each kind of data that it has. No series is read."""
    counts = (Q(submission__withdrawal=None) | Q(submission__in=not_withdrawn)) & ~Q(submission__in=not_loaded)
    checksums = Seal.objects.filter(counts, first_interval__range=(span.first, span.last))
    ordered = checksums.order_by("submission__rank", Coalesce("submission__repeats_of", "submission"), "submission_id")
    by_day: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for first, series, number in dict.fromkeys(ordered.values_list("first_interval", "series", "submission_id")):
        by_day[first // PER_DAY][series].append(number)
    return {
        day: {name: found[model.__name__] for name, model in kinds.items() if model.__name__ in found}
        for day, found in by_day.items()
    }


def in_force(
    model: type[SubmittedSeries],
    span: Span,
    submissions: Sequence[int],
    series: Iterable[str] | None = None,
    **filters: Any,
) -> pl.DataFrame:
    """Return the values in force, each with its `submission`. Each of `submissions` supersedes those before it."""
    if not submissions:  # as for most kinds of data on most days
        return _no_values(model, None if series is None else tuple(series)).clone()
    rows = rows_within(model, span).filter(submission__in=submissions)
    may_overlap = len(submissions) > 1 and _submissions_overlap(rows)
    if may_overlap and not model.piece:
        rows = _without_superseded(rows, submissions)
    frame = read_series(rows, series, filters, submission="submission_id").filter(span.as_filter())
    if not may_overlap or frame["submission"].min() == frame["submission"].max():
        return frame
    order = pl.col("submission").replace_strict(list(submissions), range(len(submissions)), return_dtype=pl.Int32)
    frame = frame.with_columns(order=order)
    return frame.filter(pl.col("order") == pl.col("order").max().over("interval", *model.key)).drop("order")


@cache
def _no_values(model: type[SubmittedSeries], series: tuple[str, ...] | None) -> pl.DataFrame:
    return read_series(model._default_manager.none(), series, submission="submission_id")


def _submissions_overlap(rows: QuerySet[Any]) -> bool:
    """Return whether two submissions have rows for one interval. A file for each interval makes none that do."""
    spans = rows.values("submission").annotate(start=Min("first_interval"), end=Max(F("first_interval") + F("length")))
    return any(start < end for (_, end), (start, _) in pairwise(sorted(spans.values_list("start", "end"))))


def _without_superseded(rows: QuerySet[Any], submissions: Sequence[int]) -> QuerySet[Any]:
    """Leave out wholly superseded rows, so that they need not be read. Most corrections replace whole rows.

    It is one sort. A join would be planned by statistics, and be quadratic on rows that came after those were taken.
    """
    key = (rows.model._meta.get_field(name).attname for name in (*rows.model.key, "label_list"))
    same = (*key, "first_interval", "length")
    precedence = RawSQL("array_position(%s::bigint[], submission_id)", [list(submissions)])
    return rows.order_by(*same, precedence.desc()).distinct(*same)
