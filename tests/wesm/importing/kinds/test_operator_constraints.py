"""The market operator's list of congested equipment, which has no shadow prices."""

import pytest

from tests.office.api.conftest import caller as caller
from tests.wesm.importing.kinds.test_operator_files import published
from wesm.core.errors import WesmError

DAY, AT = "2026-06-25", "2026-06-25 10:00"
HEADER = (
    "RUN_TIME,MKT_TYPE,TIME_INTERVAL,CONGEST_TYPE,RUN_TYPE,EQUIPMENT_NAME,STATION_NAME,VOLTAGE_LEVEL,"
    "BINDING_LIMIT,MW_FLOW,OVERLOAD_MW,PCT_MW"
)


def congested(*equipment, market="RTD"):
    """Each is an interval's end, a name and a limit."""
    rows = (f"{at}:00,{market},{at}:00,BASE,SCHED_RUN,{name},01HILL,230,{mw},{mw},0,100" for at, name, mw in equipment)
    return published(HEADER, *rows)


def in_force(wesm):
    return wesm("export", "binding-lines", DAY).splitlines()[1:]


def test_equipment_listed_twice_has_its_lowest_limit_and_no_shadow_price(wesm):
    text = congested((AT, "HILL_1", 300), (AT, "HILL_1", 280.5), (AT, "HILL_1", 290), (AT, "BAY_2", 90))
    said = wesm.load(RTDCV=text)
    assert "binding lines; 2 new" in said
    assert "lowest limit" in said
    assert "ignored" not in said
    assert in_force(wesm) == [f"{AT},BAY_2,90.0000,", f"{AT},HILL_1,280.5000,"]
    assert "Nothing changed" in wesm.load(RTDCV=text)


def test_a_day_with_no_congestion_loads(wesm):
    wesm.load(RTDCV=congested())
    assert in_force(wesm) == []


def test_a_shadow_price_outranks_a_list_loaded_later(wesm):
    wesm.load(own=f"interval_end,binding_line,limit_mw,shadow_price\n{AT},HILL_1,250,1000\n")
    wesm.load(RTDCV=congested((AT, "HILL_1", 300)))
    assert in_force(wesm) == [f"{AT},HILL_1,250.0000,1000.0000"]


def test_the_export_loads_again_and_takes_no_run(wesm):
    wesm.load(RTDCV=congested((AT, "=HILL", 300)))
    wesm.load(again=wesm("export", "binding-lines", DAY).replace("300", "310"))
    assert in_force(wesm) == [f"{AT},'=HILL,310.0000,"]
    with pytest.raises(WesmError, match="takes no run"):
        wesm("export", "binding-lines", DAY, "--run", 1)


def test_staff_read_it_by_the_api(wesm, caller):
    wesm.load(RTDCV=congested((AT, "HILL_1", 300), (AT, "BAY_2", 90)))
    analyst, table = caller("Settlement analyst"), f"tables/binding-lines?span={DAY}"
    rows = [(row["binding_line"], row["shadow_price"]) for page in analyst.pages(f"{table}&limit=1") for row in page]
    assert rows == [("BAY_2", None), ("HILL_1", None)]
    analyst.get(f"{table}&run=1", 400)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (congested((AT, "HILL_1", "")), "RTDCV.csv, line 2: BINDING_LIMIT"),
        (congested((AT, "HILL_1", 300), market="DAP"), "line 2: .* the market operator's day-ahead projection"),
    ],
    ids=["no limit", "a projection"],
)
def test_a_fault_names_its_line(wesm, text, fault):
    with pytest.raises(WesmError, match=fault):
        wesm.load(RTDCV=text)
