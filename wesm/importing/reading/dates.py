"""Parsing dates and times in the usual spellings. Each function raises ValueError with the complaint."""

import re
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from wesm.core.calendar import PHILIPPINE_TIME
from wesm.core.option_names import option_in_words
from wesm.importing.reading.options import DAY_FIRST, MONTH_FIRST, YEAR_FIRST

MONTHS = "january february march april may june july august september october november december"
MONTH_BY_NAME = {name[:size]: number for number, name in enumerate(MONTHS.split(), 1) for size in (3, 4, 9)}
SERIAL_EPOCH, EPOCH_OF_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
SECONDS_A_DAY = 86_400
LAST_SHORT_YEAR = 69  # a later one may be of either century

WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
SERIAL = re.compile(r"([3-9]\d{4})(?:[.,](\d{1,20})| (.+))?")
COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t _]?(\d{4}(?:\d\d)?(?: ?z|[+-][\d:]+)?)|[t ](.+))?")
_PART, _GAP = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?", r"([-/., ]+)"
SPELLED = re.compile(rf"{_PART}{_GAP}{_PART}{_GAP}{_PART}(?:(?:t|,? (?:at |- )?|_)(.+))?")
CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|hrs)?"
    r" ?(?P<zone>z|pht|(?:utc|gmt)|(?:utc|gmt)? ?(?P<sign>[+-])(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>[0-5]\d))?)?"
)
PHILIPPINE_OFFSET = PHILIPPINE_TIME.utcoffset(None)
NOT_A_DATE = "is not a date such as 2026-06-25"
NOT_A_TIME = "is not a time such as 2026-06-25 00:05"
NOT_A_TIME_OF_DAY = "is not a time of day such as 00:05"


def parse_datetime(
    text: str, order: str = "", fault: str = NOT_A_TIME, from_1904: bool = False
) -> tuple[datetime, bool]:
    """Parse a date and time into Philippine time. Also return whether a time of day was written."""
    text = WEEKDAY.sub("", _normalised(text))
    if serial := SERIAL.fullmatch(text):
        start = (EPOCH_OF_1904 if from_1904 else SERIAL_EPOCH) + timedelta(int(serial[1]))
        if serial[2]:
            return start + _fraction_of_day(serial[2]), True
        day, clock = start.date(), serial[3]
    elif compact := COMPACT.fullmatch(text):
        day, clock = _date(compact[1], compact[2], compact[3]), compact[4] or compact[5]
    elif spelled := SPELLED.fullmatch(text):
        day, clock = _spelled_date(spelled[1], spelled[3], spelled[5], spelled[2], order, fault), spelled[6]
    else:
        raise ValueError(fault)
    try:
        return datetime.combine(day, time()) + (_parse_clock_time(clock, fault) if clock else timedelta()), bool(clock)
    except OverflowError:
        raise ValueError(fault) from None


def parse_date(text: str, order: str = "", from_1904: bool = False) -> date:
    moment, _ = parse_datetime(text, order, NOT_A_DATE, from_1904)
    if moment.time() != time():
        raise ValueError("has a time of day, where a date such as 2026-06-25 is needed")
    return moment.date()


def parse_time_of_day(text: str) -> timedelta:
    """Parse a time of day into the time since midnight, up to 24:00."""
    since = _parse_clock_time(_normalised(text), NOT_A_TIME_OF_DAY)
    if not timedelta() <= since <= timedelta(days=1):
        raise ValueError("falls on another day in Philippine time")
    return since


def _normalised(text: str) -> str:
    return " ".join(re.sub("[−–‐‑]", "-", text).lower().split())


def _parse_clock_time(text: str, fault: str) -> timedelta:
    if fraction := re.fullmatch(r"0[.,](\d{3,20})", text):
        return _fraction_of_day(fraction[1])
    clock = CLOCK.fullmatch(text)
    # A lone number may count hours or intervals, and 10.25 may be a quarter past.
    if not clock or not (clock["half"] or (clock["minute"] and not re.fullmatch(r"\d\d?\.\d\d|\d{3}|\d{5}", text))):
        raise ValueError(fault)
    hour = int(clock["hour"])
    if clock["half"]:
        if hour > 12 or (hour == 0 and clock["half"] == "p"):
            raise ValueError(fault)
        hour = hour % 12 + 12 * (clock["half"] == "p")
    seconds = round(float((clock["second"] or "0").replace(",", ".")), 1)  # spreadsheets give 59.997
    since = timedelta(hours=hour, minutes=int(clock["minute"] or 0), seconds=seconds)
    if since > timedelta(days=1):
        raise ValueError(fault)
    if clock["zone"] in (None, "pht"):
        return since
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    return since + PHILIPPINE_OFFSET + (offset if clock["sign"] == "-" else -offset)


def _fraction_of_day(digits: str) -> timedelta:
    """Convert a spreadsheet's fraction of a day to a time, snapped to a whole minute if its digits allow that."""
    step = Fraction(SECONDS_A_DAY, 10 ** len(digits))
    seconds = int(digits) * step
    minute = round(seconds / 60) * 60
    return timedelta(seconds=minute if abs(seconds - minute) <= max(step / 2, Fraction(1)) else round(seconds))


def _spelled_date(first: str, second: str, third: str, gap: str, order: str, fault: str) -> date:
    year_leads = first.isdigit() and (len(first) == 4 or (order == YEAR_FIRST and len(third) == 2))
    if first in MONTH_BY_NAME:
        parts = third, str(MONTH_BY_NAME[first]), second
    elif year_leads or second in MONTH_BY_NAME:
        month = str(MONTH_BY_NAME.get(second, second))
        parts = (first, month, third) if year_leads else (third, month, first)
    elif (first + second + third).isdigit():
        return _numeric_date(first, second, third, gap, order)
    else:
        raise ValueError(fault)
    if not "".join(parts).isdigit():
        raise ValueError(fault)
    return _date(*parts)


def _numeric_date(first: str, second: str, year: str, gap: str, order: str) -> date:
    may_be_year_first = gap == "-" and len(year) == 2 and int(second) <= 12
    if order not in (DAY_FIRST, MONTH_FIRST):
        if may_be_year_first:
            raise ValueError(f"may start with its day, month or year. Say which with {option_in_words('date_order')}")
        if int(first) != int(second) and max(int(first), int(second)) <= 12:
            raise ValueError(
                "may be day first or month first, and no date in the file tells. "
                f"Say which with {option_in_words('date_order', 'day-first or month-first')}"
            )
        order = DAY_FIRST if int(first) > 12 else MONTH_FIRST
    day, month = (first, second) if order == DAY_FIRST else (second, first)
    if int(day) <= 12 < int(month) <= 31:
        raise ValueError(f"is not {order}, as the file's dates are taken to be")
    return _date(year, month, day)


def _date(year: str, month: str, day: str) -> date:
    if len(year) != 4 and (len(year) != 2 or int(year) > LAST_SHORT_YEAR):
        raise ValueError("needs a year of four digits")
    try:
        return date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    except ValueError:
        raise ValueError("is not a day of the calendar") from None
