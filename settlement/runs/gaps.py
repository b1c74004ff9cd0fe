"""Finding what is missing, before any work. Only the heads of the stored rows are read, never their arrays."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet, Sum

from settlement.runs.models import DayInputs
from settlement.runs.pinning import SERIES
from wesm.calendar import PER_DAY, Span, joined
from wesm.errors import WesmError, counted, listing
from wesm.marketdata.inforce import rows_within

MOST_NAMED = 8


def refuse_gaps(days: list[DayInputs]) -> None:
    """Missing is never zero: a registered resource needs a price and a meter value in every interval."""
    if empty := joined(day.span for day in days if not day.registration.rows):
        raise WesmError(f"No resource is registered for {', '.join(span.in_words() for span in empty)}.")
    missing: dict[tuple[str, str], list[Span]] = defaultdict(list)
    for day in days:
        for what, resource, span in _gaps(day):
            missing[what, resource].append(span)
    if not missing:
        return
    sharing: dict[tuple[Span, str], list[str]] = defaultdict(list)
    for (what, resource), spans in sorted(missing.items()):
        for span in joined(spans):
            sharing[span, what].append(resource)
    lines = [f"{span.in_words()}: no {what} for {_named(codes)}" for (span, what), codes in sorted(sharing.items())]
    raise WesmError(listing(f"Nothing was settled, because of {counted(len(lines), 'gap')} in the data:", lines))


def _gaps(day: DayInputs) -> Iterator[tuple[str, str, Span]]:
    meter_sources = ["meter", "prices", "snapshots"] if day.estimate_meters else ["meter"]
    for what, sources in {"price": ["prices"], "meter value": meter_sources}.items():
        lacking = {row["code"] for row in day.registration.rows} - _surely_covered(day, sources[0])
        present = defaultdict(list)
        for name in sources if lacking else ():
            for code, first, length in _rows(day, name).values_list("resource__code", "first_interval", "length"):
                present[code].append(Span(first, first + length - 1))
        for code in lacking:
            yield from ((what, code, span) for span in _uncovered(day.span, present[code]))


def _surely_covered(day: DayInputs, name: str) -> set[str]:
    """The usual case, found by the database: one submission has the resource's whole day."""
    lengths = _rows(day, name).values("resource", "submission").annotate(intervals=Sum("length"))
    return set(lengths.filter(intervals=PER_DAY).values_list("resource__code", flat=True))


def _rows(day: DayInputs, name: str) -> QuerySet[Any]:
    return rows_within(SERIES[name], day.span).filter(submission__in=day.submissions[name])


def _uncovered(whole: Span, present: list[Span]) -> Iterator[Span]:
    start = whole.first
    for span in [*joined(present), Span(whole.last + 1, whole.last + 1)]:
        if start < span.first and start <= whole.last:
            yield Span(start, min(span.first - 1, whole.last))
        start = max(start, span.last + 1)


def _named(codes: list[str]) -> str:
    more = f" and {len(codes) - MOST_NAMED:,} more" if len(codes) > MOST_NAMED else ""
    return ", ".join(codes[:MOST_NAMED]) + more
