"""Ranges of days, against sets of days."""

from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from wesm.core.days import EVERY_DAY, Days

RANGES = st.lists(st.dates(date(2026, 1, 1), date(2026, 1, 20)), min_size=2, max_size=2).map(
    lambda ends: Days(*sorted(ends))
)


def as_set(*ranges):
    return {day for each in ranges for day in range(each.first.toordinal(), each.last.toordinal() + 1)}


@given(RANGES, st.lists(RANGES, max_size=4))
def test_without_is_the_difference_of_sets(days, others):
    assert as_set(*days.without(others)) == as_set(days) - as_set(*others)


def test_open_ends():
    parts = EVERY_DAY.without([Days(date(2026, 1, 1), date(2026, 1, 31))])
    assert list(map(str, parts)) == ["from the start to 2025-12-31", "from 2026-02-01 on"]
    assert EVERY_DAY.without([EVERY_DAY]) == []
