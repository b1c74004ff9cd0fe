import csv
import io
from datetime import datetime

import pytest

from dispatch.models.runs import DispatchRun
from office.models import Task, Timetable
from office.workflows.housekeeping import Housekeeper
from tests.conftest import run_queued_tasks
from wesm.core.calendar import PHILIPPINE_TIME
from wesm.core.errors import WesmError

TWO_HOURS = "2026-06-24T23:05..2026-06-25T01:00"


@pytest.fixture
def small(wesm):
    wesm.load(
        participants="participant,name\nP,P\n",
        nodes="node,region\nA,LUZON\n",
        resources="resource,participant,kind,region,node\nG,P,generator,LUZON,A\nL,P,customer,LUZON,A\n",
        offers="interval_end,resource,product,mw,price\n,G,energy,100,1000\n,G,energy,100,8000\n",
        forecasts="interval_end,resource,forecast_mw\n,L,20\n2026-06-25 00:55,L,199\n2026-06-25 01:00,L,160\n",
    )
    return wesm


def table(wesm, *words):
    return list(csv.DictReader(io.StringIO(wesm("export", *words))))


def test_a_day_ahead_projection_joins_its_hours_across_midnight_and_is_stored_apart(small, admin_client):
    small.load(
        store="resource,participant,kind,region,node,capacity_mwh,efficiency_percent\nB,P,storage,LUZON,A,100,80\n",
        both="interval_end,resource,product,mw,price\n,B,energy,50,100\n,B,bid,50,0\n",
    )
    with pytest.raises(WesmError, match="23:00: no state of charge for B"):
        small("dispatch", TWO_HOURS, "--projection", "day-ahead")
    small.load(charge="interval_end,resource,stored_mwh\n2026-06-24 23:00,B,0\n")
    assert "projected" in small("dispatch", TWO_HOURS, "--projection", "day-ahead")
    rows = table(small, "schedules", TWO_HOURS, "--projection", "day-ahead")
    assert [(row["interval_end"][-5:], row["mw"]) for row in rows if row["resource"] == "B"] == [
        ("00:00", "-50.0000"),
        ("01:00", "40.0000"),
    ]
    for words in (
        ("export", "schedules", TWO_HOURS),
        ("export", "flows", TWO_HOURS, "--projection", "week-ahead"),
        ("settle", TWO_HOURS),
    ):
        with pytest.raises(WesmError, match=r"No finished|no price"):
            small(*words)
    assert (
        '"Highest": [1000.0, 8000.0]' in admin_client.get(f"/office/dispatch-runs/{DispatchRun.objects.get().pk}/").text
    )


def test_the_hour_ahead_stands_in_marked_until_real_time_has_a_result(small):
    span = "2026-06-25T00:55..2026-06-25T01:00"
    small("dispatch", span, "--projection", "hour-ahead")
    small.load(later="interval_end,resource,forecast_mw\n2026-06-25 00:55,L,50\n")
    small("dispatch", "2026-06-25T00:55")
    assert [(row["price"], row["source"]) for row in table(small, "nodal-prices", span)] == [
        ("1000.0000", "real-time"),
        ("8000.0000", "hour-ahead"),
    ]
    assert "provisional (hour-ahead, RTD or DIPCER): 2" in small("settle", span, "--estimate-meters")


def test_the_hour_ahead_stands_in_for_an_interval_that_cannot_be_cleared(small):
    span = "2026-06-25T00:55..2026-06-25T01:05"
    small("dispatch", span, "--projection", "hour-ahead")
    small.load(
        gone="interval_end,resource,product,mw,price\n2026-06-25 01:00,G,energy,0,0\n2026-06-25 01:10,G,energy,0,0\n"
    )
    assert "01:00: The hour-ahead projection of run" in small("dispatch", span)
    assert [row["source"] for row in table(small, "dispatch-runs", span)] == ["real-time", "hour-ahead", "real-time"]
    assert "provisional" not in small("settle", span, "--estimate-meters")
    assert "8,000 PHP/MWh" in small("explain", "L", "2026-06-25T01:00")
    with pytest.raises(WesmError, match="01:10: Nothing is offered"):
        small("dispatch", "2026-06-25T01:10")


@pytest.mark.parametrize(
    "spans",
    [
        ["2026-06-24T23:55..2026-06-25T00:10"],
        ["2026-06-24T23:55", "2026-06-25T00:00", "2026-06-25T00:05..2026-06-25T00:10"],
    ],
)
def test_a_links_idle_time_carries_across_days_and_runs(small, spans):
    small.load(
        far="node,region\nB,VISAYAS\n",
        more="resource,participant,kind,region,node\nH,P,generator,VISAYAS,B\nM,P,customer,VISAYAS,B\n",
        link="link,from_node,to_node,forward_mw,reverse_mw,loss_percent,idle_minutes\nDC,A,B,15,15,0,10\n",
        prices="interval_end,resource,product,mw,price\n,H,energy,100,500\n2026-06-24 23:55,H,energy,100,5000\n",
        load="interval_end,resource,forecast_mw\n,M,30\n",
    )
    for span in spans:
        small("dispatch", span)
    assert [float(row["mw"]) for row in table(small, "flows", "2026-06-24T23:55..2026-06-25T00:10")] == [15, 0, 0, -15]


def test_a_projection_can_be_timetabled(small):
    now = datetime(2026, 6, 25, 9, 52, tzinfo=PHILIPPINE_TIME)
    Timetable.objects.create(
        name="Ahead", covers="next-day", next_start=now, dispatch=True, kind="day-ahead", settle=False
    )
    Housekeeper().run_once(now)
    run_queued_tasks()
    assert Task.objects.values_list("title", "status").get() == (
        "Dispatch day-ahead 2026-06-25T10:05..2026-06-26T10:00",
        "done",
    )
