"""What members and staff see of dispatch and of daily runs, on pages and in the API."""

import csv
import io
import re
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.test import Client
from django.utils import timezone

from dispatch.models.runs import DispatchRun
from office.models import Task, Timetable
from office.workflows.timetables import start_due_timetables
from settlement.runs.models import Run
from tests.changes import transfer_resource
from tests.conftest import run_queued_tasks
from wesm.changes.authors import Author
from wesm.core.calendar import PHILIPPINE_TIME
from wesm.registry.direct_member_changes import apply_direct_member_changes
from wesm.registry.models import DirectMemberChange, Participant, Resource

# The last interval of 24 June, and the first of the 25th.
NIGHT = "2026-06-25T00:00..2026-06-25T00:05"


@pytest.fixture
def grid(wesm):
    """CHEAP fills the line to B, 100 MW and then 80, and DEAR serves the rest of 160 MW there."""
    wesm.load(
        participants="participant,name,billed_through\nP,Power,\nQ,Quarry,\nR,Retail,\nS,Shop,R\n",
        nodes="node,region\nA,LUZON\nB,LUZON",
        lines="line,from_node,to_node,r,x,limit_mw\nAB,A,B,0,0.1,100",
        ratings="line,first_interval,last_interval,rating_mw\nAB,2026-06-25 00:05,2026-06-25 00:05,80\n",
        resources="resource,participant,kind,region,node\nCHEAP,P,generator,LUZON,A\nDEAR,Q,generator,LUZON,B\n"
        "TOWN,R,customer,LUZON,B\nMALL,S,customer,LUZON,B\n",
        offers="interval_end,resource,product,mw,price\n,CHEAP,energy,30,500\n,CHEAP,energy,270,1000\n"
        ",DEAR,energy,200,4000\n,DEAR,energy,100,9000\n,DEAR,contingency,50,70\n",
        forecasts="interval_end,resource,forecast_mw\n,TOWN,150\n,MALL,10\n",
        requirements="interval_end,region,product,required_mw\n,LUZON,contingency,20\n",
    )
    wesm("dispatch", NIGHT)
    return wesm


def browser(someone):
    client = Client()
    client.force_login(someone.user)
    return client


def cells(response):
    assert response.status_code == 200
    rows = re.findall(r"(?s)<tr>(.*?)</tr>", response.text)
    return [[re.sub("<.*?>", "", cell) for cell in re.findall(r"<td.*?>(.*?)</td>", row)] for row in rows]


def seen(someone, table, *columns, more=""):
    rows = someone.get(f"tables/{table}?span={NIGHT}{more}")["results"]
    return [tuple(row[name] for name in columns) for row in rows]


def test_a_member_sees_its_own_results_and_the_published_prices(grid, caller):
    quarry = caller("Member", "Q")
    assert seen(quarry, "schedules", "resource", "product", "mw") == [
        ("DEAR", "contingency", "20.0000"),
        ("DEAR", "energy", "60.0000"),
        ("DEAR", "contingency", "20.0000"),
        ("DEAR", "energy", "80.0000"),
    ]
    assert seen(quarry, "resource-prices", "resource", "node", "price") == [("DEAR", "B", "4000.0000")] * 2
    assert seen(quarry, "nodal-prices", "price") == [("1000.0000",), ("4000.0000",)] * 2
    assert seen(quarry, "schedules", "mw", more="&resource=cheap") == []
    for table in ("offer-stack", "flow-limits", "unconstrained", "violations"):
        quarry.get(f"tables/{table}?span={NIGHT}", 403)

    client = browser(quarry)
    assert ["2026-06-25 00:05", "DEAR", "80.0000"] in cells(client.get("/office/results/"))
    for tab in ("schedules", "reserve-awards", "resource-prices", "nodal-prices", "reserve-prices", "offer-stack"):
        page = client.get("/office/results/", {"tab": tab, "resource": "CHEAP", "day": "2026-06-25"})
        assert not re.search(r"\b(CHEAP|TOWN|MALL)\b", str(cells(page))), tab
    file = client.get("/office/results/reserve-awards.csv?day=2026-06-25").getvalue().decode("utf-8-sig")
    assert [(row["resource"], row["mw"]) for row in csv.DictReader(io.StringIO(file))] == [("DEAR", "20.0000")]
    assert client.get("/office/results/offer-stack.csv?day=2026-06-25&interval=00:05").status_code == 404
    assert cells(client.get("/office/results/?day=2026-01-01")) == []


def test_results_go_with_each_days_owner_and_direct_member(grid, caller):
    power, quarry, retail, shop = (caller("Member", code) for code in "PQRS")
    by_code, day = Participant.objects.in_bulk(), date(2026, 6, 25)
    by_code = {each.code: each for each in by_code.values()}
    transfer_resource(Resource.objects.get(code="CHEAP"), by_code["Q"], day, Author("test", "Sold"))
    DirectMemberChange.objects.create(participant=by_code["S"], billed_through=by_code["P"], valid_from=day)
    for _ in ("while the change waits", "once it has taken effect"):
        assert [
            [code for (code,) in seen(each, "schedules", "resource", more="&product=energy")]
            for each in (power, quarry, retail, shop)
        ] == [["CHEAP", "MALL"], ["DEAR", "CHEAP", "DEAR"], ["MALL", "TOWN", "TOWN"], ["MALL", "MALL"]]
        apply_direct_member_changes(day)


def test_staff_see_flows_against_limits_and_the_stack_even_after_a_code_is_corrected(grid, analyst):
    resource = Resource.objects.get(code="CHEAP")
    resource.code = "COAL"
    resource.save()
    grid.load(later="interval_end,resource,product,mw,price\n,DEAR,energy,200,1\n")
    assert seen(analyst, "flow-limits", "mw", "limit_mw", "loading_percent") == [
        ("100.0000", "100.0000", "100.0"),
        ("80.0000", "80.0000", "100.0"),
    ]
    assert seen(analyst, "offer-stack", "resource", "price", "cleared_mw", "stacked_mw", "status")[4:] == [
        ("COAL", "500.0000", "30.0000", "30.0000", "cleared"),
        ("COAL", "1000.0000", "50.0000", "300.0000", "marginal"),
        ("DEAR", "4000.0000", "80.0000", "500.0000", "marginal"),
        ("DEAR", "9000.0000", "0.0000", "600.0000", "not cleared"),
    ]
    client, page = browser(analyst), f"/office/dispatch-runs/{DispatchRun.objects.get().pk}/"
    for tab, row in {
        "summary": ["line-limit", "AB", "100.0000", "3,000.0000"],
        "schedules": ["COAL", "100.0000"],
        "reserve-awards": ["DEAR", "contingency", "20.0000"],
        "flows": ["AB", "A", "B", "100.0000", "100.0000", "100.0"],
        "offer-stack": ["COAL", "A", "1,000.0000", "270.0000", "70.0000"],
    }.items():
        response = client.get(page, {"tab": tab})
        assert row in [each[: len(row)] for each in cells(response)], tab
        link = re.search(r'href="(/office/results/[\w-]+\.csv[^"]*)"', response.text)[1].replace("&amp;", "&")
        assert b"2026-06-25 00:00" in client.get(link).getvalue()


def test_choosing_a_projection_makes_one_and_members_see_it(grid, analyst, caller):
    browser(analyst).post("/office/start/", {"span": "2026-06-26T01:00", "settle": "on", "kind": "day-ahead"})
    run_queued_tasks()
    analyst.finish("runs", span="2026-06-26T02:00", kind="day-ahead")
    assert (DispatchRun.objects.filter(kind="day-ahead", status="finished").count(), Run.objects.count()) == (2, 0)
    power = caller("Member", "P")
    assert power.column("tables/schedules?span=2026-06-26T01:00&projection=day-ahead", "mw") == ["100.0000"]
    assert ["2026-06-26 02:00", "CHEAP", "100.0000"] in cells(browser(power).get("/office/results/?kind=day-ahead"))


def test_running_amounts_come_from_the_latest_daily_run_alone(on_paper, caller):
    at, city, south = "2026-06-25T10:00", caller("Member", "CITY"), caller("Member", "SOUTH")
    energy = "tables/estimates?span=2026-06&charge=energy"
    on_paper("settle", at)
    assert south.get(energy)["results"] == []
    south.get(f"{energy}&run={Run.objects.get().pk}", 400)
    on_paper("settle", at, "--daily")
    # −60 × 5,300 + 40 × 3,800, and −38 × 4,100.
    assert [(row["participant"], Decimal(row["amount"]), row["status"]) for row in city.get(energy)["results"]] == [
        ("CITY", -166_000, "estimate"),
        ("MILL", -155_800, "estimate"),
    ]
    for mwh, purpose in ((26, ["--daily"]), (27, [])):
        on_paper.load(correction=f"interval_end,resource,mwh\n{at},S1,{mwh}\n")
        on_paper("settle", at, *purpose)
    page = browser(south).get("/office/estimates/")
    assert ["Energy trading amount", "SOUTH", "135,200.00"] in cells(page)  # 26 × 5,200
    assert "not a bill" in page.text
    assert "No daily run covers 2026-05-26 00:05 to 2026-06-25 09:55" in south.get(energy)["warnings"][1]


@pytest.mark.usefixtures("on_paper_settled")
def test_a_days_rows_add_up_and_an_explanation_leads_back(on_paper, analyst):
    client = browser(analyst)
    amounts = f"/office/runs/{Run.objects.get().pk}/2026-06/{Participant.objects.get(code='CITY').pk}/"
    page = client.get(f"{amounts}energy/2026-06-25/")
    figures = ["−60.000000", "−318,000.000000", "40.000000", "152,000.000000", "−166,000.000000"]
    assert ["2026-06-25 10:00", "C1", "OK", "5,300.0000", *figures] in cells(page)
    assert ["The whole day", "", "", "", *figures] in cells(page)
    assert ["C1 bought from N1", "N1", "40.000000", "152,000.000000"] in cells(page)
    explanation = client.get(re.search(r'href="([^"]*/lines/[^"]*)"', page.text)[1])
    assert f'href="{amounts}energy/2026-06-25/?resource=C1"' in explanation.text


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"kind": "day-ahead", "covers": "next-day", "dispatch": False, "settle": True}, "needs dispatch"),
        ({"kind": "day-ahead", "covers": "last-period"}, "looks ahead"),
        ({"kind": "day-ahead", "covers": "next-interval"}, "whole hours"),
        ({"kind": "hour-ahead", "covers": "next-week"}, "too many"),
        ({"kind": "ex-post", "covers": "yesterday"}, "no ex-post pass"),
        ({"covers": "next-hour", "settle": True}, "no meter values"),
    ],
)
def test_a_timetable_refuses_what_cannot_work(db, choices, cause):
    sound = {"name": "T", "next_start": timezone.now(), "dispatch": True, "settle": False}
    Timetable(**sound, kind="hour-ahead", covers="next-hour").full_clean()
    with pytest.raises(ValidationError, match=cause):
        Timetable(**sound | choices).full_clean()
    Timetable.objects.create(**sound | choices, active=False).full_clean()


def test_timetables_list_their_kind_and_last_result(admin_client):
    now = datetime(2026, 6, 25, 9, 52, tzinfo=PHILIPPINE_TIME)
    Timetable.objects.create(name="A", covers="next-day", next_start=now, dispatch=True, kind="day-ahead", settle=False)
    start_due_timetables(now)
    run_queued_tasks()
    Timetable.objects.update(name="Renamed")
    page = admin_client.get("/admin/operations/timetable/").text
    for words in ("Day-ahead projection", "No resource is registered", f"/office/tasks/{Task.objects.get().pk}/"):
        assert words in page
