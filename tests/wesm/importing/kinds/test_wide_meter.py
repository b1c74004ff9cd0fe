from decimal import Decimal

import pytest

from tests.wesm.importing.kinds.forms import HOURLY_RULES, metered, mwh, refusal, times


def wide(headings, values, start="resource,date", row="N1,2026-06-25"):
    return f"{start},{','.join(map(str, headings))}\n{row},{','.join(map(str, values))}\n"


@pytest.mark.parametrize(
    "headings",
    [times(5), [*times(5)[:-1], "00:00"], range(1, 289), times(5, 0, 1435)],
    ids=["to 24:00", "to 00:00", "numbers", "starts"],
)
def test_a_day_in_a_row(registered, headings):
    said = registered.load(m=wide(headings, range(1, 289)))
    day = metered()["N1"]
    assert (len(day), day["25 00:05"], day["25 01:00"], day["26 00:00"]) == (288, 1, 12, 288)
    assert ("interval starts" in said) == (headings[0] == "00:00")


@pytest.mark.parametrize(
    ("headings", "parts"),
    [
        (times(15), ["-0.333333333", "-0.333333333", "-0.333333334"]),
        (range(1, 97), ["-0.333333333", "-0.333333333", "-0.333333334"]),
        (range(1, 25), [*["-0.083333333"] * 11, "-0.083333337"]),
    ],
)
def test_longer_columns_are_split(registered, headings, parts):
    registered.load(m=wide(headings, [-1] * len(headings), row="C1,2026-06-25"))
    assert list(metered()["C1"].values()) == mwh(*parts) * len(headings)


def test_dated_headings_cross_days_and_an_empty_cell_is_missing(registered):
    headings = ["2026-06-25 23:55", "2026-06-26 00:00", "2026-06-26 00:05", "Total"]
    registered.load(m=wide(headings, [1, "", 0, 1], "resource", "N1") + "S1,,,,\n")
    assert metered() == {"N1": {"25 23:55": 1, "26 00:05": 0}}


def test_kwh_are_converted(registered):
    registered.load(
        a=wide(["00:05", "00:10"], [1500, 2], "resource,date,unit", "N1,2026-06-25,kWh") + "S1,2026-06-25,MWh,3,\n",
        b="Energy in kWh\n" + wide(["00:05", "00:10"], [-500, ""], row="C1,2026-06-25"),
    )
    first = {resource: day["25 00:05"] for resource, day in metered().items()}
    assert first == {"N1": Decimal("1.5"), "S1": 3, "C1": Decimal("-0.5")}


def test_under_the_hourly_rules_columns_add_up_into_hours(registered):
    registered.load(rules=HOURLY_RULES, m=wide(times(15, last=60), [1, 2, 3, 4]))
    assert metered() == {"N1": {"25 01:00": 10}}
    assert "N1 has only 45 minutes" in refusal(registered, m=wide(times(15, last=60), [1, "", 3, 4]))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (wide(range(24), [1] * 24), "line 1: numbered columns must run from 1"),
        (wide(["10:00", "10:15"], [1, 1]), "line 1: the headings do not show"),
        (wide(["00:00", "00:05"], [1, 1]), "line 1: the headings begin at 00:00"),
        (wide(["00:05", "0:05"], [1, 1]), "name one interval"),
        (wide(["00:05", "00:12"], [1, 1]), 'line 1: the heading "00:12"'),
        (wide(["00:05", "00:10"], [1, "n/a"]), '"n/a" is not a number'),
        (wide(times(5), [1] * 288, row="X9,2026-06-25"), 'line 2: resource "X9" is not registered'),
        (wide(times(5), [1] * 288) + "N1,2026-06-25" + ",2" * 288, "line 3: N1 at 2026-06-25 00:05 already has"),
    ],
    ids=range(8),
)
def test_faults(registered, text, fault):
    assert fault in refusal(registered, m=text)
