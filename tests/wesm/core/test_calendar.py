from datetime import UTC, date, datetime

import pytest

from wesm.core.calendar import (
    Span,
    interval_ending,
    interval_label,
    intervals_in_words,
    merged_spans,
    period_of,
    trading_day,
)
from wesm.core.errors import WesmError


@pytest.mark.parametrize(
    ("text", "first", "last", "intervals"),
    [
        ("2026-06", "2026-05-26 00:05", "2026-06-26 00:00", 31 * 288),
        ("2026-01", "2025-12-26 00:05", "2026-01-26 00:00", 31 * 288),
        ("2028-03", "2028-02-26 00:05", "2028-03-26 00:00", 29 * 288),
        ("2026-06-25", "2026-06-25 00:05", "2026-06-26 00:00", 288),
        ("2026-06-25..2026-06-26", "2026-06-25 00:05", "2026-06-27 00:00", 576),
        ("2026-06-25T00:05", "2026-06-25 00:05", "2026-06-25 00:05", 1),
        ("2026-06-25T23:55..2026-06-26T00:05", "2026-06-25 23:55", "2026-06-26 00:05", 3),
    ],
)
def test_a_span_is_read_and_written_back(text, first, last, intervals):
    span = Span.parse(text)
    assert (interval_label(span.first), interval_label(span.last), len(span), str(span)) == (
        first,
        last,
        intervals,
        text,
    )


@pytest.mark.parametrize(
    "text", ["June", "2026-13", "2026-02-30", "2026-06-25T10:03", "2026-06-25..", "2026-06-26..2026-06-25"]
)
def test_a_bad_span_is_named(text):
    with pytest.raises(WesmError, match=text):
        Span.parse(text)


def test_midnight_ends_the_day_before():
    assert trading_day(interval_ending(datetime(2026, 6, 26))) == date(2026, 6, 25)


def test_a_time_with_an_offset_becomes_philippine_time():
    assert interval_label(interval_ending(datetime(2026, 6, 25, 2, tzinfo=UTC))) == "2026-06-25 10:00"


def test_a_period_is_named_by_the_month_it_ends_in():
    days = [date(2026, 12, 25), date(2026, 12, 26), date(2027, 1, 31)]
    assert [period_of(day) for day in days] == ["2026-12", "2027-01", "2027-02"]


def test_a_span_is_cut_at_midnight():
    parts = Span.parse("2026-06-25T23:55..2026-06-26T00:10").by_day()
    assert [str(part) for part in parts] == ["2026-06-25T23:55..2026-06-26T00:00", "2026-06-26T00:05..2026-06-26T00:10"]


def test_spans_that_touch_are_joined():
    assert merged_spans([Span(7, 9), Span(1, 2), Span(3, 4), Span(8, 8)]) == [Span(1, 4), Span(7, 9)]
    assert intervals_in_words([0, 1, 3, 5], limit=1) == "1970-01-01 00:05 to 1970-01-01 00:10 and 2 more"
