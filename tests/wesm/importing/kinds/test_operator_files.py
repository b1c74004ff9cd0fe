"""A made-up market, known only from files in the market operator's layouts."""

import io
import zipfile
from decimal import Decimal
from itertools import permutations

import pytest
from django.contrib.auth.models import Group
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from rest_framework.test import APIClient

from office.models import Task
from office.web.inline import url
from tests.conftest import run_queued_tasks, user_in
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import AwardSeries, ExchangeSeries
from wesm.registry.models import Participant, Registration

AT, WHEN = "2026-06-25T10:00", "6/25/2026 10:00:00 AM"
# The region, flag, price and schedule of each. In five minutes, 120 MW is 10 MWh.
MARKET = {
    "01HYDRO_G01": ("LUZON", "OK", 3000, 120),
    "01PUMP_U01": ("LUZON", "OK", 3000, -12),
    "01TOWN_L01": ("LUZON", "OK", 4000, -60),
    "01OLD_G01": ("LUZON", "OK", 3000, 0),
    "05CELL_BAT": ("VISAYAS", "OK", 3000, 0),
    "05MILL_L01": ("VISAYAS", "OK", 5000, -60),
    "05SUN_G01": ("VISAYAS", "OK", 2000, 12),
}
INFERRED = {
    "01HYDRO_G01": ("RIVER", "generator", "LUZON", Decimal("150.5")),
    "01PUMP_U01": ("RIVER", "storage", "LUZON", 20),
    "01TOWN_L01": ("SITE-01TOWN", "customer", "LUZON", None),
    "01OLD_G01": ("SITE-01OLD", "generator", "LUZON", 7),
    "05CELL_BAT": ("SITE-05CELL", "storage", "VISAYAS", None),
    "05MILL_L01": ("SITE-05MILL", "customer", "VISAYAS", None),
    "05SUN_G01": ("SITE-05SUN", "generator", "VISAYAS", None),
}
OWN = {
    "participants": "participant,name\nTOWN,Town Electric\n",
    "resources": "resource,participant,kind,region\n01TOWN_L01,TOWN,customer,LUZON\n",
    "meter": "interval_end,resource,mwh\n2026-06-25 10:00,01TOWN_L01,-5.5\n",
    "bcq": "interval_end,seller,buyer,mwh\n2026-06-25 10:00,01HYDRO_G01,01TOWN_L01,2\n",
}


def published(header, *rows):
    return "".join(f"{line},\r\n" for line in (header, *rows)) + "EOF"


def prices(market=MARKET, when=WHEN):
    return published(
        "TIME_INTERVAL,REGION_NAME,RESOURCE_NAME,PRICING_FLAG,LMP,SCHED_MW,LMP_SMP,LMP_LOSS,LMP_CONGESTION",
        *(f"{when},{at},{code},{flag},{price},{mw},{price},0,0" for code, (at, flag, price, mw) in market.items()),
    )


def capacities(day=20260625, owner="RIVER"):
    return published(
        "TRADING_DAY_ID,TP_NAME,RESOURCE_NAME,MAXIMUM_CAPACITY",
        f"{day},{owner},01HYDRO_G01,150.5",
        f"{day},RIVER,01PUMP_U01,20",
        "RESOURCE_INACTIVE,,,",
        "01OLD_G01,7,,",
    )


RESERVES = published(
    "RUN_TIME,MKT_TYPE,TIME_INTERVAL,REGION_NAME,RESOURCE_NAME,RESOURCE_TYPE,COMMODITY_TYPE,SCHED_MW,PRICE",
    *(f"6/25/2026,RTD,{WHEN},CLUZ,01HYDRO_G01,G,{kind},{mw},1130" for mw, kind in enumerate(["Ru", "Rd", "Fr"])),
    f"6/25/2026,RTD,{WHEN},CLUZ,01PUMP_U01,PS,Dr,3,50",
)
FILES = {"DIPCEF": prices(), "CAPEG": capacities(), "RTDRS": RESERVES}


def register(wesm, **files):
    return wesm("load", *wesm.write(**files), "--register")


def registered():
    rows = Registration.objects.values_list("resource__code", "participant__code", "kind", "region", "max_mw")
    return {code: tuple(rest) for code, *rest in rows}


def spans(code):
    own = Registration.objects.filter(resource__code=code)
    return [f"{each.participant} {each.days_in_words()}" for each in own]


def stored(model, *columns):
    span = Span.parse(AT)
    return set(in_force(model, span, submissions_for(model, span)).select(columns).rows())


def reconcile(wesm, text):
    out, err = io.StringIO(), io.StringIO()
    call_command("reconcile", str(*wesm.write(theirs=text)), AT, stdout=out, stderr=err)
    return out.getvalue().splitlines()[1:], err.getvalue().splitlines()


@pytest.fixture
def public(wesm):
    register(wesm, **FILES)
    return wesm


def test_without_the_flag_the_refusal_names_it_once(wesm):
    with pytest.raises(WesmError, match=r'1 fault:\n.*line 2: RESOURCE_NAME "01HYDRO_G01" is not reg.*--register'):
        wesm.load(DIPCEF=prices())


def test_zipped_files_register_their_resources_and_a_second_load_changes_nothing(wesm):
    with zipfile.ZipFile(path := wesm.folder / "downloads.zip", "w") as archive:
        for name, text in FILES.items():
            archive.writestr(f"{name}.csv", text)
    wesm("load", path, "--register", "--dry-run")
    assert not registered()
    assert "registered 7 resources, 5 of them to placeholder owners" in wesm("load", path, "--register")
    assert registered() == INFERRED
    assert [each.code for each in Participant.objects.filter(placeholder=False)] == ["RIVER"]
    assert "Nothing changed" in wesm("load", path, "--register")


@pytest.mark.parametrize("order", list(permutations(FILES)), ids="-".join)
def test_separate_loads_in_any_order_come_to_the_same(wesm, order):
    for name in order:
        register(wesm, **{name: FILES[name]})
    assert registered() == INFERRED


def test_a_later_schedule_shows_a_generator_unless_it_is_administered(public):
    public.load(DIPCEF=prices({"05MILL_L01": ("VISAYAS", "AP", 1, 5)}, "6/25/2026 10:05:00 AM"))
    assert registered()["05MILL_L01"][1] == "customer"
    public.load(DIPCEF=prices({"05MILL_L01": ("VISAYAS", "PSM", 1, 5)}, "6/25/2026 10:10:00 AM"))
    assert registered()["05MILL_L01"][1] == "generator"


def test_a_resource_that_joins_or_leaves_needs_no_price_on_other_days(public):
    later = {code.replace("01OLD", "01NEW"): each for code, each in MARKET.items()}
    register(public, DIPCEF=prices(later, "6/26/2026 10:00:00 AM"))
    assert spans("01OLD_G01") == ["SITE-01OLD from the start to 2026-06-25"]
    assert spans("01NEW_G01") == ["SITE-01NEW from 2026-06-26 with no end"]
    for interval in (AT, "2026-06-26T10:00"):
        assert "settled" in public("settle", interval, "--estimate-meters")


def test_a_new_owner_counts_from_its_list_until_that_is_withdrawn(public):
    public.load(later=capacities(20260701, "BUYER"))
    assert spans("01HYDRO_G01") == ["RIVER from the start to 2026-06-30", "BUYER from 2026-07-01 with no end"]
    public("withdraw", "later.csv", "--why", "Wrong")
    assert spans("01HYDRO_G01") == ["RIVER from the start with no end"]


def test_withdrawing_prices_keeps_the_registration(public):
    public("withdraw", "DIPCEF.csv", "--why", "Wrong")
    assert registered() == INFERRED


def test_a_real_owner_replaces_a_placeholder_on_its_days_until_it_is_withdrawn(public):
    public("settle", AT, "--estimate-meters")
    dated = "resource,participant,kind,region,valid_from\n01TOWN_L01,TOWN,customer,LUZON,2026-01-01\n"
    public.load(participants=OWN["participants"], resources=dated)
    register(public, **FILES)
    assert spans("01TOWN_L01") == ["TOWN from 2026-01-01 with no end"]
    public("verify", AT)
    assert "01TOWN_L01" in public("explain", "01TOWN_L01", AT)
    public("withdraw", "resources.csv", "--why", "Wrong")
    assert registered() == INFERRED
    public.load(resources=dated.replace("2026-01-01", "2026-07-01"))
    assert spans("01TOWN_L01") == ["SITE-01TOWN from the start to 2026-06-30", "TOWN from 2026-07-01 with no end"]


def test_what_someone_edited_is_not_inferred_again(public):
    edited = Registration.objects.get(resource__code="01HYDRO_G01")
    edited.max_mw = 99
    edited.save()
    assert "another owner than the one that was entered" in public.load(CAPEG=capacities(owner="BUYER"))
    assert registered()["01HYDRO_G01"] == ("RIVER", "generator", "LUZON", 99)


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"CAPEG": capacities().replace("7,,", "many,,")}, 'line 5: MAXIMUM_CAPACITY "many"'),
        ({"DIPCEF": prices().replace("01OLD", "=OLD")}, "line 5: resource_name .* cannot start with ="),
        ({"DIPCEF": prices().replace("VISAYAS", "")}, "line 6: .* without a region_name"),
        ({"RTDRS": RESERVES.replace("Dr", "Xx")}, 'line 5: COMMODITY_TYPE "Xx" is not one of'),
    ],
)
def test_a_fault_names_its_line_and_nothing_is_registered(wesm, files, fault):
    with pytest.raises(WesmError, match=fault):
        register(wesm, **FILES | files)
    assert not Participant.objects.exists()


def test_reserve_schedules_are_awards(public):
    assert stored(AwardSeries, "resource", "product", "awarded") == {
        ("01HYDRO_G01", "regulation-up", 0),
        ("01HYDRO_G01", "regulation-down", 1_0000),
        ("01HYDRO_G01", "contingency", 2_0000),
        ("01PUMP_U01", "dispatchable", 3_0000),
    }


def test_link_flows_are_exchanges_that_measured_ones_outrank(wesm):
    wesm.load(measured="interval_end,from_region,to_region,mw\n2026-06-25 10:00,VISAYAS,MINDANAO,-290\n")
    header = "RUN_TIME,MKT_TYPE,TIME_INTERVAL,HVDC_NAME,CONGESTION_FLAG,FLOW_FROM,FLOW_TO,OVERLOAD_MW"
    rows = (f"6/25/2026,RTD,{WHEN},{rest}," for rest in ("MINVIS1,N,300,-300", "VISLUZ1,Y,-250,250"))
    wesm.load(RTDHS=published(header, *rows))
    assert stored(ExchangeSeries, "from_region", "to_region", "mw") == {
        ("LUZON", "VISAYAS", 250_0000),
        ("VISAYAS", "MINDANAO", -290_0000),
    }


@pytest.mark.parametrize(
    ("average", "luzon", "system", "visayas"),
    [("LWAP", "3833.33", "4363.6364", 5000), ("GWAP", "3000", "2909.0909", 2000)],  # 46,000/12, 48,000/11; 32,000/11
)
def test_published_averages_are_counted_and_a_wrong_one_is_listed(public, average, luzon, system, visayas):
    public("settle", AT, "--estimate-meters")
    figures = {"CLUZ": luzon, "SYSTEM": system, "CVIS": visayas + 1, "CMIN": 9}
    text = published(
        f"RUN_TIME,MKT_TYPE,TIME_INTERVAL,REGION_NAME,{average}",
        *(f"6/25/2026,DIPC,{WHEN},{region},{price}" for region, price in figures.items()),
    )
    assert reconcile(public, text) == (
        [
            f"2026-06-25 10:00,MINDANAO,{average.lower()},9.0000,,",
            f"2026-06-25 10:00,VISAYAS,{average.lower()},{visayas + 1}.0000,{visayas}.0000,1.0000",
        ],
        ["2 of 4 averages agree, within 0.01."],
    )
    assert "wesm reconcile" in public.load(averages=text)


def test_a_member_learns_which_of_its_amounts_are_exact(public):
    public.load(**OWN)
    said = public("settle", AT, "--estimate-meters")
    assert "Energy amounts are exact for TOWN, given" in said
    assert "placeholders, until real ones are loaded: SITE-01OLD" in said
    # It takes 5.5 MWh at ₱4,000, less 2 MWh under contract at the seller's ₱3,000.
    bill = "participant,charge,amount\nTOWN,energy,-16000\nTOWN,nss_pro_rata,1\nRIVER,energy,1\n"
    rows, remarks = reconcile(public, bill)
    assert {row.rpartition(",")[2] for row in rows} == {"estimated"}
    assert remarks[0] == "Exact amounts (energy): 1 of 1 agree."
    assert remarks[1].startswith("Amounts that rest on estimates (energy, nss_congestion, nss_loss, nss_pro_rata)")
    lines = "interval_end,resource,gross\n2026-06-25 10:00,01TOWN_L01,-22001\n2026-06-25 10:00,05SUN_G01,2002\n"
    assert [row.rpartition(",")[2] for row in reconcile(public, lines)[0]] == ["estimated", "exact"]


def test_nothing_is_called_exact_on_provisional_prices(wesm):
    register(wesm, DIPCER=prices(), **OWN)
    assert "metered, at provisional prices, for TOWN" in wesm("settle", AT, "--estimate-meters")
    lines = "interval_end,resource,gross\n2026-06-25 10:00,01TOWN_L01,-22000\n"
    assert reconcile(wesm, lines) == ([], ["Amounts at provisional prices (gross): 1 of 1 agree."])


def test_a_one_sided_market_is_said_to_have_no_real_surplus(wesm):
    register(wesm, DIPCEF=prices({"01TOWN_L01": MARKET["01TOWN_L01"]}), meter=OWN["meter"])
    assert "one side of the market is missing on 2026-06-25, so the surplus or deficit is not real" in wesm(
        "settle", AT
    )


@pytest.mark.parametrize("door", ["page", "api"])
def test_an_upload_registers_for_an_analyst_who_is_also_a_clerk(db, client, door):
    user, api = user_in("Settlement analyst"), APIClient()
    client.force_login(user)

    def send():
        files = [SimpleUploadedFile(f"{name}.csv", FILES[name].encode()) for name in ("DIPCEF", "RTDRS")]
        api.force_authenticate(type(user).objects.get(pk=user.pk))
        if door == "api":
            return api.post("/api/v1/uploads", {"files": files, "register": "true"})
        return client.post(url("upload"), {"sent": files, "register": "on"}, follow=True)

    assert b"needs the role of registration clerk" in send().content
    user.groups.add(Group.objects.get(name="Registration clerk"))
    send()
    run_queued_tasks()
    task = Task.objects.get()
    assert "05SUN_G01: registered" in task.outcome["files"][0]["changes"]
    assert not registered()
    api.post(f"/api/v1/tasks/{task.pk}/confirm")
    run_queued_tasks()
    assert registered().keys() == INFERRED.keys()
