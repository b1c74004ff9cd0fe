import pytest

from tests.wesm.importing.kinds.forms import HOURLY_RULES, metered, refusal, times
from wesm.importing.reading import text

METER, APART = "interval_end,resource,mwh\n", "date,time,resource,mwh\n"
HOUR = times(5, last=60)
PRICES = "interval_end,resource,price,schedule_mw\n" + "".join(f"2026-06-25 {at},N1,3000,60\n" for at in HOUR)


def rows(clocks, value=5, code="N1", day="2026-06-25 "):
    return "".join(f"{day}{at},{code},{value}\n" for at in clocks)


@pytest.mark.parametrize(("value", "cause"), [(58, "12 times"), (20, "4 times"), (5100, "1,000 times"), (6, "")])
@pytest.mark.parametrize("order", [list, reversed])
def test_a_slip_of_unit_is_named_in_either_order_of_loading(registered, value, cause, order):
    said = "".join(registered.load(file=file) for file in order([PRICES, METER + rows(HOUR, value)]))
    assert ("Warning" in said) == bool(cause)
    assert cause in said


@pytest.mark.parametrize(("value", "warned"), [("19.99", False), ("20", True)])
def test_a_warning_from_twice_the_capacity(registered, value, warned):
    registered.load(r="resource,participant,kind,region,max_mw\nN1,NORTH,generator,LUZON,120")
    assert ("twice the resource's capacity" in registered.load(m=METER + rows(HOUR, value))) == warned


@pytest.mark.parametrize(("minutes", "name"), [(60, "hourly"), (15, "15-minute")])
def test_longer_intervals_in_a_five_minute_file_warn(registered, minutes, name):
    said = registered.load(m=METER + rows(times(minutes)) + rows(times(5), code="S1"))
    assert f"look {name}, by their times, were each read as the energy of five minutes: N1." in said
    assert name in registered.load(b="interval_end,seller,buyer,mwh\n" + rows(times(minutes), code="N1,C1"))


def test_hourly_values_are_usual_under_the_hourly_rules(registered):
    assert "Warning" not in registered.load(p=HOURLY_RULES, m=METER + rows(times(60)))


def test_interval_starts_are_found_resource_by_resource(registered):
    said = registered.load(m=METER + rows(times(5)) + rows(times(5, 0, 1435), code="S1"))
    assert "interval starts" in said
    assert "24:00: S1." in said


@pytest.mark.parametrize("block", [100, 10**6])
@pytest.mark.parametrize("midnight", ["00:00", "12:00 AM", "24:00"])
def test_midnight_after_the_last_time_of_its_date_ends_that_date(registered, monkeypatch, midnight, block):
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", block)
    lines = (
        f"2026-06-{day},{at},{code},{day}\n"
        for day in (26, 25)
        for at in ("00:05", "23:55", midnight)
        for code in ("N1", "S1")
    )
    assert "Warning" not in registered.load(m=APART + "".join(lines))
    days = {"25 00:05": 25, "25 23:55": 25, "26 00:00": 25, "26 00:05": 26, "26 23:55": 26, "27 00:00": 26}
    assert metered() == {"N1": days, "S1": days}


@pytest.mark.parametrize("order", [list, reversed])
def test_midnight_under_the_next_date_stays(registered, order):
    ends = ["25,23:55", "26,00:00", "26,00:05", "26,23:55", "27,00:00"]
    registered.load(m=APART + rows(order(ends), day="2026-06-"))
    assert list(metered()["N1"]) == [end.replace(",", " ") for end in ends]


def test_readings_whose_days_come_latest_first(registered):
    ends = ["26,23:55", "27,00:00", "25,23:55", "26,00:00"]
    registered.load(
        mappings="meter,resource,direction,minutes\nX,N1,delivered,5",
        m="SEIL,BDATE,TIME,KWH_DEL,KWH_REC\n" + "".join(f"X,2026-06-{end},1000,0\n" for end in ends),
    )
    assert list(metered()["N1"]) == ["25 23:55", "26 00:00", "26 23:55", "27 00:00"]


def test_a_bad_value_in_a_wide_file_is_named_by_its_column(registered):
    found = refusal(registered, m="resource,date,00:05,00:10\nN1,2026-06-25,1,n/a")
    assert found == 'line 2: column 00:10: "n/a" is not a number'
