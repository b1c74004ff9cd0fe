"""Finding what is missing, before any work. Only the heads of the stored rows are read, never their arrays."""

from collections import defaultdict
from collections.abc import Iterator

from settlement.runs.models import DayInputs
from settlement.runs.pinning import SERIES
from wesm.calendar import Span, joined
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
    covered = {name: _coverage(day, name) for name in {"prices", *meter_sources}}
    for row in day.registration.rows:
        for what, sources in {"price": ["prices"], "meter value": meter_sources}.items():
            present = [span for name in sources for span in covered[name][row["code"]]]
            for span in _uncovered(day.span, present):
                yield what, row["code"], span


def _coverage(day: DayInputs, name: str) -> dict[str, list[Span]]:
    rows = rows_within(SERIES[name], day.span).filter(submission__in=day.submissions[name])
    spans = defaultdict(list)
    for code, first, length in rows.values_list("resource__code", "first_interval", "length"):
        spans[code].append(Span(first, first + length - 1))
    return spans


def _uncovered(whole: Span, present: list[Span]) -> Iterator[Span]:
    start = whole.first
    for span in [*joined(present), Span(whole.last + 1, whole.last + 1)]:
        if start < span.first and start <= whole.last:
            yield Span(start, min(span.first - 1, whole.last))
        start = max(start, span.last + 1)


def _named(codes: list[str]) -> str:
    more = f" and {len(codes) - MOST_NAMED:,} more" if len(codes) > MOST_NAMED else ""
    return ", ".join(codes[:MOST_NAMED]) + more
