from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wesm.importing.reading.dates import parse_date, parse_datetime, parse_time_of_day

ENDS = st.integers(0, 69 * 365 * 288).map(lambda steps: datetime(2000, 1, 2) + timedelta(minutes=5 * steps))
DAYS = {
    "": ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%d %B %Y", "%B %d, %Y", "%a, %d %b %Y"],
    "day-first": ["%d/%m/%Y", "%d.%m.%y", "%d-%m-%y"],
    "month-first": ["%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y"],
    "year-first": ["%y-%m-%d"],
}
CLOCKS = [" %H:%M", "T%H:%M:%S", " %H:%M:%S.000", " %I:%M %p", " %I:%M:%S%p", "\xa0%H%M"]


@given(ENDS)
def test_every_spelling_reads_back(end):
    for order, forms in DAYS.items():
        for form in forms:
            assert parse_date(end.strftime(form), order) == end.date()
            assert {parse_datetime(end.strftime(form + clock), order) for clock in CLOCKS} == {(end, True)}


@given(ENDS, st.integers(-12 * 4, 14 * 4))
def test_an_offset_is_turned_into_philippine_time(end, quarters):
    there = end + timedelta(minutes=15 * quarters - 480)
    offset = f"{'-' if quarters < 0 else '+'}{abs(quarters) // 4:02}:{abs(quarters) % 4 * 15:02}"
    assert parse_datetime(f"{there:%Y-%m-%dT%H:%M}{offset}")[0] == end


@given(ENDS, st.integers(4, 11))
def test_a_serial_reads_back_from_four_decimals_on(end, decimals):
    assert parse_datetime(f"{(end - datetime(1899, 12, 30)) / timedelta(days=1):.{decimals}f}")[0] == end


@given(st.dates(date(2000, 1, 1), date(2069, 1, 1)), st.sampled_from(DAYS["day-first"] + DAYS["month-first"]))
def test_without_an_order_a_date_is_right_or_refused(day, form):
    try:
        read = parse_date(day.strftime(form))
    except ValueError as error:
        read = day if "Date order" in str(error) else None
    assert read == day


@given(st.from_regex(r"[0-9]{1,5}[-/. ](jun|[0-9]{1,4})[-/. ][0-9]{1,4}( [0-9:.apmz+-]{1,12})?", fullmatch=True))
def test_anything_else_is_a_complaint_and_not_a_crash(text):
    try:
        parse_datetime(text)
    except ValueError as error:
        complaint = str(error)
    else:
        return
    assert complaint.startswith(("is ", "may ", "needs "))


@pytest.mark.parametrize(
    "text", ["2026-06-25 24:00", "6/26/2026 12:00 AM", "2026-06-25T16:00Z", "46199", "26th June 2026"]
)
def test_midnight(text):
    assert parse_datetime(text)[0] == datetime(2026, 6, 26)


@pytest.mark.parametrize("text", ["24:05", "13:00 PM", "10", "10.25", "288", "10:00 PST"])
def test_a_doubtful_time_of_day_is_refused(text):
    with pytest.raises(ValueError, match="is not a time of day"):
        parse_time_of_day(text)
