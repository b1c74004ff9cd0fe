"""Pinning and reading standing values. Of a key's values, the one with the latest start so far holds."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl
from django.db.models import F
from django.db.models.functions import Coalesce

from dispatch.lapsed_offers import LapsedOffers, without_lapsed
from dispatch.models.offers import LATER_SERIES
from wesm.core.calendar import STANDING, STANDING_SPAN, Span
from wesm.marketdata.in_force import in_force, rows_not_withdrawn, submissions_for
from wesm.marketdata.models import Submission, SubmittedSeries


def submissions_to_pin(name: str, model: type[SubmittedSeries], span: Span) -> dict[str, list[int]]:
    """Return the submissions whose standing values may hold in the span, as entries of a day's pin."""
    later = LATER_SERIES[model]
    key = [later._meta.get_field(each).attname for each in later.key]  # type: ignore[union-attr]
    before = rows_not_withdrawn(later, Span(STANDING, span.first - 1)).annotate(end=F("first_interval") + F("length"))
    before = without_lapsed(before, span.first_day)
    precedence = Coalesce("submission__repeats_of", "submission").desc(), "-submission_id"
    carried = before.order_by(*key, "-end", *precedence).distinct(*key).values_list("submission_id", flat=True)
    numbers = Submission.objects.filter(pk__in={*carried, *submissions_for(later, span)}).by_precedence()
    later_numbers = list(numbers.values_list("pk", flat=True))
    return {f"standing {name}": submissions_for(model, STANDING_SPAN), f"later standing {name}": later_numbers}


class StandingValues:
    """The pinned standing values of one kind, over a span. A row's `interval` is its start."""

    def __init__(
        self,
        name: str,
        model: type[SubmittedSeries],
        span: Span,
        pinned: Mapping[str, Sequence[int]],
        lapsed: LapsedOffers,
        **filters: Any,
    ) -> None:
        self._key, self._span = model.key, span
        self._rows = lapsed.remove_from(in_force(model, STANDING_SPAN, pinned[f"standing {name}"], **filters), model)
        if later := pinned.get(f"later standing {name}"):  # which the pins of earlier releases lack
            later_rows = in_force(LATER_SERIES[model], Span(STANDING, span.last), later, **filters)
            self._rows = pl.concat([self._rows, lapsed.remove_from(later_rows, LATER_SERIES[model])])
        self._starts = sorted({span.first, *self._rows.filter(span.as_filter())["interval"]})

    def unchanged_spans(self) -> list[Span]:
        """Return the parts of the span within which no standing value changes."""
        ends = [*self._starts[1:], self._span.last + 1]
        return [Span(start, end - 1) for start, end in zip(self._starts, ends, strict=True)]

    def start_of_span(self, interval: int) -> int:
        """Return the first interval of the stretch that the interval is in."""
        return self._starts[max(bisect_right(self._starts, interval) - 1, 0)]

    def rows_at(self, interval: int) -> pl.DataFrame:
        start = pl.col("interval")
        return self._rows.filter(start <= interval).filter(start == start.max().over(self._key))

    def rows_in_span(self) -> pl.DataFrame:
        """Return the rows that hold in any part of the span."""
        return pl.concat([self.rows_at(self._span.first), self._rows.filter(pl.col("interval") > self._span.first)])
