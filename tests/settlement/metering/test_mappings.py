"""A meter that is replaced during a day, and a mapping that is corrected after its readings were loaded."""

from decimal import Decimal

import pytest

from wesm.core.errors import WesmError

DAY = "2026-05-10"
MAPPINGS = "meter,resource,direction,minutes,valid_from,valid_to,loss_factor\n"
EXCHANGE = f"{MAPPINGS}OLD,M1,received,5,,{DAY},\nNEW,M1,received,5,{DAY},,\n"


def readings(*rows):
    return "SEIL,BDATE,TIME,KWH_DEL,KWH_REC\n" + "".join(f"{meter},{DAY},{time},{kwh},0\n" for meter, time, kwh in rows)


def values(wesm):
    return [Decimal(row["mwh"]) for row in wesm.rows("meter", DAY)]


def test_on_the_day_of_an_exchange_either_meter_will_do_and_two_add_up(registered):
    both = readings(("OLD", "10:05", 1000), ("OLD", "10:10", 400), ("NEW", "10:10", 700), ("NEW", "10:15", 1200))
    registered.load(mappings=EXCHANGE, both=both)
    assert values(registered) == [-1, Decimal("-1.1"), Decimal("-1.2")]
    assert "replace values and are not added" in registered.load(one=readings(("NEW", "10:10", 700)))


@pytest.mark.parametrize(("read", "absent"), [("OLD", "OTHER"), ("OTHER", "NEW, OLD")])
def test_the_resources_other_meters_are_still_needed(registered, read, absent):
    with pytest.raises(WesmError, match=f"M1 has no reading of meter {absent} at"):
        registered.load(mappings=f"{EXCHANGE}OTHER,M1,received,5,,,", one=readings((read, "10:05", 1)))


@pytest.fixture
def mapped(registered):
    """M1 has two meters, which came in two files. Then 10:10 was read again, and 10:15 corrected by resource."""
    registered.load(
        mappings=f"{MAPPINGS}A,M1,received,5,,,\nB,M1,received,5,,,",
        a=readings(*(("A", time, 1000) for time in ("10:05", "10:10", "10:15", "24:00"))),
        b=readings(*(("B", time, 500) for time in ("10:05", "10:10", "10:15", "24:00"))),
    )
    registered.load(again=readings(("A", "10:10", 2000), ("B", "10:10", 500)))
    registered.load(corrected=f"interval_end,resource,mwh\n{DAY} 10:15,M1,-7")
    return registered


def test_a_corrected_factor_is_applied_to_the_readings_that_still_count(mapped):
    said = mapped.load(factor=f"{MAPPINGS}A,M1,received,5,,,1.1")
    assert "a.csv" in said
    assert "again.csv" in said
    assert "corrected.csv" not in said
    assert f"wesm reapply-mapping A {DAY}" in said
    mapped("reapply-mapping", "A", DAY, "--dry-run")
    assert values(mapped)[0] == Decimal("-1.5")
    mapped("reapply-mapping", "A", DAY)
    assert values(mapped) == [Decimal(each) for each in ("-1.6", "-2.7", "-7", "-1.6")]
    assert "3 unchanged" in mapped("reapply-mapping", "A", DAY)

    assert "keep the earlier mapping" in mapped("withdraw", "factor.csv", "--why", "It was right")
    mapped("reapply-mapping", "A", DAY)
    assert values(mapped) == [Decimal(each) for each in ("-1.5", "-2.5", "-7", "-1.5")]


def test_by_the_api_it_is_an_upload_with_a_preview(mapped, analyst):
    mapped.load(factor=f"{MAPPINGS}B,M1,received,5,,,0.8")
    task = analyst.finish("reapplied-mappings", meter="B", span=DAY, why="A wrong factor")
    assert (task["status"], values(mapped)[0]) == ("ready", Decimal("-1.5"))
    analyst.finish(f"tasks/{task['id']}/confirm")
    assert values(mapped)[0] == Decimal("-1.4")
    assert (
        "No file in force has readings" in analyst.finish("reapplied-mappings", meter="B", span="2026-05-11")["failure"]
    )


def test_ending_a_mapping_after_its_readings_says_nothing(mapped):
    assert "Warning" not in mapped.load(ended=f"{MAPPINGS}A,M1,received,5,,2026-05-11,")


def test_a_corrected_factor_finds_readings_that_came_an_interval_at_a_time(registered):
    meters = {"A": "M1", "B": "C1", "C": "N1", "D": "S1"}
    registered.load(mappings=MAPPINGS + "".join(f"{meter},{code},received,5,,,\n" for meter, code in meters.items()))
    registered.load(live=readings(*((meter, "10:05", 1000) for meter in meters)))
    assert "live.csv" in registered.load(factor=f"{MAPPINGS}A,M1,received,5,,,1.1")
    registered("reapply-mapping", "A", DAY, "--why", "Made up")
    assert sorted(values(registered)) == [Decimal("-1.1"), -1, -1, -1]


def test_withdrawing_a_file_says_that_its_readings_were_taken_again(mapped):
    mapped.load(factor=f"{MAPPINGS}A,M1,received,5,,,1.1")
    mapped("reapply-mapping", "A", DAY)
    assert "Its readings may still count" in mapped("withdraw", "again.csv", "--why", "Wrong file")


@pytest.mark.parametrize("corrected", ["A,M1,received,5,,,", "A,C1,received,15,,,"])
def test_a_mapping_is_not_applied_again_where_old_values_would_stay(registered, corrected):
    registered.load(mappings=f"{MAPPINGS}A,M1,received,15,,,", a=readings(("A", "10:15", 300)))
    registered.load(corrected=MAPPINGS + corrected)
    with pytest.raises(WesmError, match=r"a\.csv.*Withdraw them, and load them again"):
        registered("reapply-mapping", "A", DAY)


def test_an_estimate_that_nobody_approved_is_not_taken_again(registered, analyst):
    registered.load(mappings=f"{MAPPINGS}A,M1,received,5,,,")
    file = f"SEIL,BDATE,TIME,KWH_DEL,KWH_REC,quality\nA,{DAY},10:05,1000,0,A\nA,{DAY},10:10,99000,0,E\n"
    analyst.finish(f"{analyst.upload(a=file)['url']}/confirm")
    registered.load(factor=f"{MAPPINGS}A,M1,received,5,,,1.1")
    registered("reapply-mapping", "A", DAY)
    assert values(registered) == [Decimal("-1.1")]
