"""What is done in each made-up home before a release backs it up, and what the release is then asked to show."""

from itertools import product
from pathlib import Path
from zipfile import ZipFile

from wesm.core.calendar import Span, interval_label

SCENARIOS = Path(__file__).parents[1] / "scenarios"
DEMO = Path(__file__).parents[2] / "office" / "demo" / "standing"

# No correction of a later edition touches February. Each of them touches March.
FEBRUARY, MARCH = "2026-02", "2026-03"
USUAL = {"LG1": (3800, 900), "LG2": (5200, 300), "VG1": (4400, 240), "LC1": (5300, -720), "LC2": (4100, -456)}
USUAL |= {"VC1": (4600, -240)}
RESOURCES = """resource,participant,kind,region,zone,valid_from,valid_to
LG1,NORTH,generator,LUZON,,,
LG2,SOUTH,generator,LUZON,,,
VG1,ISLAND,generator,VISAYAS,,,
LC1,CITY,customer,LUZON,,,2026-02-25
LC1,CITY,customer,LUZON,METRO,2026-02-26,
LC2,MILL,customer,LUZON,,,2026-02-25
LC2,MILL,customer,LUZON,METRO,2026-02-26,
VC1,COOP,customer,VISAYAS,,,
"""
PARTICIPANTS = """participant,name,billed_through,vat
NORTH,North Power (made-up),,
SOUTH,South Power (made-up),,zero-rated
ISLAND,Island Power (made-up),,
CITY,City Light (made-up),,
MILL,Steel Mill (made-up),CITY,
COOP,Island Cooperative (made-up),,
"""
CONGESTED = {"LG1": "2000,900,,3000", "LG2": "9000,300,,3000", "VG1": "4400,240,,3000", "LC1": "9000,-720,,3000"}
CONGESTED |= {"LC2": "9000,-456,,3000", "VC1": "4600,-240,,3000"}
DEAR = {code: f"20000,{mw},OK," for code, (_, mw) in USUAL.items()}
TO_CAP = {code: f"{price},{USUAL[code][1]},," for code, price in dict.fromkeys(USUAL, 20000).items()}
TO_CAP |= {"LG1": "5000,900,,"}
LUZON_RAW = {code: f"{price},{mw},," for code, (price, mw) in USUAL.items() if code.startswith("L")}
# Each is "price,schedule_mw,flag,unconstrained_price".
SPECIAL = {
    "2026-02-10T10:00": {code: f"{price},{mw},OK," for code, (price, mw) in USUAL.items()},
    "2026-02-11T10:00": CONGESTED,
    "2026-02-17T10:00": LUZON_RAW,
    "2026-03-10T09:05..2026-03-10T10:00": DEAR,
    "2026-03-10T10:05": TO_CAP,
    "2026-03-11T10:00": CONGESTED | {"LC2": "9000,120,,3000"},
    "2026-03-17T10:00": LUZON_RAW,
    "2026-03-26T09:05..2026-03-26T10:00": DEAR,
    "2026-03-26T10:05": TO_CAP,
}
BUSY = ["2026-02-10 10:00", "2026-02-11 10:00", "2026-02-17 10:00", "2026-03-10 10:05", "2026-03-11 10:00"]
BUSY += ["2026-03-17 10:00", "2026-03-26 10:05"]

# As release 0.1.0 names them. It runs inside the release, so keep it in step with the one that you make homes of.
LEAVE_WORK_WAITING = """
from datetime import datetime
from django.contrib.auth.models import User
from django.utils import timezone
from settlement.billing.approving import request_issue
from settlement.runs.running import start_run
from wesm.calendar import PHILIPPINE_TIME, Span
from wesm.operations.models import Timetable
from wesm.operations.tasks.runs import start_runs
clerk, now = User.objects.create_user("clerk"), timezone.now()
request_issue("2026-03", "adjustment", clerk, now)
start_run(Span.parse("2026-03-26T10:05"), who="clerk", when=now)
start_runs(Span.parse("2026-02-10"), clerk, now, dispatch=False, settle=True)
Timetable.objects.create(name="Nightly", next_start=datetime(2099, 1, 1, tzinfo=PHILIPPINE_TIME))
"""


def table(header, rows):
    return "\n".join([header, *rows, ""])


def five_minute(wesm):
    """Two billed periods, a day with estimates, and work that is still waiting."""
    special = {interval_label(interval): rows for span, rows in SPECIAL.items() for interval in Span.parse(span)}
    ends = [interval_label(interval) for interval in Span.parse("2026-01-26..2026-03-27")]
    prices, meter = [], []
    for end, (code, (price, mw)) in product(ends, USUAL.items()):
        if row := special.get(end, {code: f"{price},{mw},OK,"}).get(code):
            parts = "100,50" if end in BUSY and code in ("LC1", "LG2") else "0,0"
            prices.append(f"{end},{code},{row},{parts}")
        if end != "2026-03-27 10:00":
            meter.append(f"{end},{code},{mw // 12 if end in BUSY else 0}")
    snapshots = product(["2026-02-17 10:00", "2026-03-17 10:00"], ["VG1,300", "VC1,-240"])
    earlier = [f"{day} 10:00,VG1,240" for day in ("2026-01-27", "2026-02-03", "2026-02-10", "2026-03-03")]
    wesm.load(
        participants=PARTICIPANTS,
        resources=RESOURCES,
        parameters="parameter,value,valid_from\nmarket_fee_rate,2,2026-01-01\nmitigation_window_hours,1,2026-01-01\n",
        prices=table("interval_end,resource,price,schedule_mw,flag,unconstrained_price,loss,congestion", prices),
        meter=table("interval_end,resource,mwh", meter),
        bcq=table("interval_end,seller,buyer,mwh", [f"{end},LG1,LC1,40" for end in BUSY]),
        snapshots=table("interval_end,resource,snapshot_mw", [*map(",".join, snapshots), *earlier]),
        exchanges="interval_end,from_region,to_region,mw\n2026-02-17 10:00,VISAYAS,LUZON,60\n",
        interventions=table(
            "region,first_interval,last_interval",
            [f"VISAYAS,{day} 10:00,{day} 10:00" for day in ("2026-02-17", "2026-03-17")],
        ),
        claims=table(
            "claim,resource,ground,first_interval,last_interval,approved_cost",
            [f"K{n},VG1,intervention,2026-0{n}-17 10:00,2026-0{n}-17 10:00,200000" for n in (2, 3)],
        ),
        manual="adjustment,period,participant,amount,counterparty,reason\nMA1,2026-03,CITY,1250,NORTH,Made up\n",
    )
    for period in (FEBRUARY, MARCH):
        wesm("settle", period)
        wesm("issue", period, "--stage", "preliminary")
        wesm("issue", period, "--stage", "final")
    wesm.load(payments="statement,paid_on,reference,amount\nS-000006,2026-12-24,BANK-1,-100000\n")
    wesm.load(corrected="interval_end,resource,mwh\n2026-03-11 10:00,LC1,-61\n")
    wesm("settle", MARCH)
    wesm("issue", MARCH, "--stage", "adjustment")
    wesm("settle", "2026-03-27", "--estimate-meters")
    wesm.load(corrected_again="interval_end,resource,mwh\n2026-03-11 10:00,VC1,-21\n")
    wesm("settle", MARCH)
    wesm("shell", "--no-imports", "--command", LEAVE_WORK_WAITING)

    tables = ("final-prices", "average-prices", "lines", "contracts", "surplus")
    return [
        *(f"export {name} {end.replace(' ', 'T')}" for name, end in product(tables, BUSY[:-1])),
        *(f"export {name} {period}" for name, period in product(("totals", "statements"), (FEBRUARY, MARCH))),
        "export lines 2026-03-27T10:00",
        *(f"explain {code} 2026-03-10T10:05" for code in ("LG1", "LC1")),
        *(f"explain {code} 2026-03-17T10:00" for code in ("VG1", "VC1")),
        "explain LC1 2026-03-11T10:00",
        "compare 2 3 --csv",
        *(f"report statements {MARCH} --issue {number} --participant CITY --no-lines" for number in (1, 2, 3)),
    ]


def hourly(wesm):
    """The six-node example, and a week later an hour of flagged prices in a zone and an hour under intervention."""
    metered = {"A": 462, "C": 338, "B": 150, "D": 100.3, "E": 0, "LOAD1": -350, "LOAD2": -200, "LOAD3": -300}
    metered |= {"LOAD4": -150, "BID1": -15, "BID2": -20, "BID3": 5, "BID4": 0}
    hours = ["2026-06-25 10:00", "2026-07-02 09:00", "2026-07-02 10:00"]
    wesm("load", SCENARIOS / "six-node")
    wesm("dispatch", "2026-06-25T10:00")
    wesm.load(
        meter=table(
            "interval_end,resource,mwh", [f"{end},{code},{metered[code]}" for end in hours for code in metered]
        ),
        bcq="interval_end,seller,buyer,mwh,line_rental_payer\n2026-06-25 10:00,A,LOAD4,50,seller\n",
        rights="right,sending,receiving,mw,loss_percent\nR1,A,LOAD4,40,3\n",
        prices=table(
            "interval_end,resource,price,schedule_mw,flag,market",
            [
                f"{hours[1]},{code},{1000 + 10 * at + more},{mwh},OK,{market}"
                for at, (code, mwh) in enumerate(metered.items())
                for market, more in (("ex-ante", 0), ("ex-post", 200))
            ],
        ),
        interventions=f"region,first_interval,last_interval\nLUZON,{hours[2]},{hours[2]}\n",
    )
    wesm("dispatch", "2026-06-25T10:00", "--market", "ex-post")
    wesm("settle", "2026-06-25T10:00")
    wesm("settle", "2026-07-02T09:00..2026-07-02T10:00")
    spans = [end.replace(" ", "T") for end in hours]
    return [
        *(f"export {name} {span}" for name, span in product(("final-prices", "lines", "surplus", "totals"), spans)),
        *(f"export {name} {spans[0]}" for name in ("schedules", "nodal-prices", "reserve-prices", "dispatch-runs")),
        f"export schedules {spans[0]} --market ex-post",
        *(f"explain {code} {span}" for code, span in product(("A", "LOAD4"), spans)),
    ]


def dispatched(wesm):
    """The demo's grid: an hour-ahead projection, real time for half of it with a line out, and a run on both."""
    projected, cleared = "2026-03-04T18:05..2026-03-04T18:20", "2026-03-04T18:05..2026-03-04T18:10"
    loads = {"ILAW_L1": 1150, "ILAW_L2": 200, "PABRIKA_L1": 120, "HILAGA_L1": 180, "ISLA_L1": 420, "TIMOG_L1": 400}
    wesm("load", DEMO)
    wesm.load(
        forecasts=table("interval_end,resource,forecast_mw", [f",{code},{mw}" for code, mw in loads.items()])
        + ",ARAW_G1,10\n"
    )
    wesm("dispatch", projected, "--projection", "hour-ahead")
    wesm("dispatch", cleared)
    wesm("settle", projected, "--estimate-meters")
    tables = ("dispatch-runs", "schedules", "nodal-prices", "reserve-prices", "flows", "exchanges", "binding")
    return [
        *(f"export {name} {projected}" for name in (*tables, "unconstrained", "final-prices", "lines", "totals")),
        f"export schedules {projected} --projection hour-ahead",
        "explain ILAW_L1 2026-03-04T18:05",
    ]


def second_edition(wesm):
    """A day with each correction of edition 2, a withdrawn file and a daily run, and an hour under the hourly rules."""
    day, hour = "2026-03-17", "2026-02-01 10:00"
    special = {"09:05..2026-03-17T10:00": DEAR, "10:05": TO_CAP, "14:00": CONGESTED | {"LC2": "9000,120,,3000"}}
    special = {interval_label(at): rows for times, rows in special.items() for at in Span.parse(f"{day}T{times}")}
    special[f"{day} 16:00"] = LUZON_RAW
    ends = [*map(interval_label, Span.parse(day)), "2026-03-10 16:00", hour]
    flagged = {code: f"{price},{mw},OK," for code, (price, mw) in USUAL.items()}
    prices = [f"{end},{code},{row}," for end in ends for code, row in special.get(end, flagged).items()]
    prices += [f"{hour},{code},{row},ex-post" for code, row in flagged.items()]
    parameters = ["mitigation_window_hours,1,2026-01-01", "rule_set,ex-ante-ex-post,2026-02-01"]
    wesm.load(
        participants=PARTICIPANTS,
        resources=RESOURCES,
        parameters=table("parameter,value,valid_from", [*parameters, "rule_set,five-minute,2026-02-02"]),
        prices=table("interval_end,resource,price,schedule_mw,flag,unconstrained_price,market", prices),
        meter=table(
            "interval_end,resource,mwh", [f"{end},{code},{USUAL[code][1] // 12}" for end in ends for code in USUAL]
        ),
        bcq=f"interval_end,seller,buyer,mwh\n{day} 10:05,LG1,LC1,40\n",
        snapshots=f"interval_end,resource,snapshot_mw\n{day} 16:00,VG1,300\n{day} 16:00,VC1,-240\n",
        exchanges=f"interval_end,from_region,to_region,mw\n{day} 16:00,VISAYAS,LUZON,60\n",
        interventions=f"region,first_interval,last_interval\nVISAYAS,{day} 16:00,{day} 16:00\n",
        claims="claim,resource,ground,first_interval,last_interval,approved_cost\n"
        f"K1,VG1,intervention,{day} 16:00,{day} 16:00,200000\n",
    )
    wesm.load(wrong=f"interval_end,resource,mwh\n{day} 10:05,LG1,1\n{day} 10:05,LG2,26\n")
    wesm.load(later=f"interval_end,resource,mwh\n{day} 10:05,LG2,26\n{day} 10:05,VG1,21\n")
    wesm("settle", day, "--daily")
    wesm("withdraw", "wrong.csv", "--why", "Made up")
    wesm("settle", day)
    wesm("settle", hour.replace(" ", "T"))
    wesm("issue", MARCH, "--stage", "preliminary")
    spans = [*(f"{day}T{time}" for time in ("10:00", "10:05", "14:00", "16:00")), hour.replace(" ", "T")]
    return [
        *(f"export {name} {span}" for name, span in product(("final-prices", "lines", "meter"), spans)),
        *(f"explain {code} {span}" for code, span in product(("VG1", "LC1"), spans[1:])),
        f"export totals {day}",
        "compare 1 2 --csv",
        f"report statements {MARCH} --participant CITY --no-lines",
    ]


def collected(wesm):
    """A period with reserves, paid short, late and from a security; an adjustment in instalments; and a what-if."""
    ends, busy = [*map(interval_label, Span.of_period(MARCH))], "2026-03-10 10:05"
    parameters = ["market_fee_rate,2", "default_interest_percent,9", "reserve_buyer,COOP"]
    wesm.load(
        participants=PARTICIPANTS,
        resources=RESOURCES,
        parameters=table("parameter,value,valid_from", [f"{each},2026-01-01" for each in parameters]),
        prices=table(
            "interval_end,resource,price,schedule_mw,flag",
            [f"{end},{code},{price},{mw},OK" for end in ends for code, (price, mw) in USUAL.items()],
        ),
        meter=table(
            "interval_end,resource,mwh",
            [f"{end},{code},{mw // 12 * (end == busy)}" for end in ends for code, (_, mw) in USUAL.items()],
        ),
        awards=f"interval_end,resource,product,awarded_mw,clearing_price\n{busy},LG1,contingency,60,1200\n",
        contracted=f"interval_end,resource,product,contracted_mw\n{busy},LG1,contingency,12\n",
        securities="security,participant,kind,amount,valid_from\nC-1,CITY,cash,50000,2026-01-01\n",
    )
    wesm("settle", MARCH)
    wesm("issue", MARCH, "--stage", "final", "--dated", "2026-04-13", "--due", "2026-04-24")
    payments = "statement,paid_on,reference,amount,security"
    wesm.load(paid=table(payments, ["1,2026-04-24,A,-30000,", "1,2026-05-08,B,-50000,C-1"]))
    wesm.load(mended=table(payments, ["1,2026-04-24,A,-300000,"]))
    wesm.load(bank="date,description,credit,debit\n2026-05-11,S-000001 part,1000,\n2026-05-12,Charge,,150\n")
    wesm.load(corrected=f"interval_end,resource,mwh\n{busy},LC1,-61\n")
    wesm("settle", MARCH)
    wesm("issue", MARCH, "--stage", "adjustment", "--dated", "2026-06-01", "--due", "2026-06-15", "--instalments", 3)
    (overlay := wesm.folder / "overlay.csv").write_text(f"interval_end,resource,mwh\n{busy},VC1,-25\n")
    wesm("what-if", "2026-03-10", overlay, "--name", "Made up")
    tables, days = ("balances", "ageing", "payouts", "exposure"), ("2026-03-25", "2026-05-31", "2026-07-20")
    return [
        *(f"export {name} {day}" for name, day in product(tables, days)),
        "export journal 2026-04-01..2026-06-30",
        *(f"export allocations {MARCH} --issue {number}" for number in (1, 2)),
        *(f"export {name} {MARCH}" for name in ("totals", "reserve-lines")),
        "compare 3 4 --csv",
        "explain LG1 2026-03-10T10:05",
        f"report statements {MARCH} --participant CITY --no-lines",
    ]


def live(wesm):
    """The demo's grid as a live market feeds it: an interval at a time, with a zip of a meter file for each."""
    span = "2026-03-04T18:05..2026-03-04T18:20"
    loads = {"ILAW_L1": 1150, "ILAW_L2": 200, "PABRIKA_L1": 120, "HILAGA_L1": 180, "ISLA_L1": 420, "TIMOG_L1": 400}
    wesm("load", DEMO)
    with ZipFile(meter := wesm.folder / "meter.zip", "w") as archive:
        for step, end in enumerate(map(interval_label, Span.parse(span))):
            forecasts = [f"{end},{code},{mw + 10 * step}" for code, mw in (loads | {"ARAW_G1": 10}).items()]
            wesm.load(forecasts=table("interval_end,resource,forecast_mw", forecasts))
            wesm("dispatch", end.replace(" ", "T"))
            readings = [f"{end},{code},{-(mw // 12) - step}" for code, mw in loads.items()]
            archive.writestr(f"meter-{step}.csv", table("interval_end,resource,mwh", readings))
    wesm("load", meter)
    wesm.load(corrected=table("interval_end,resource,mwh", ["2026-03-04 18:10,ILAW_L1,-90"]))
    wesm("withdraw", "meter-3.csv", "--why", "Made up")
    wesm("settle", span, "--estimate-meters")
    wesm("issue", MARCH, "--stage", "preliminary")
    tables = ("dispatch-runs", "schedules", "nodal-prices", "meter", "final-prices", "lines", "totals")
    return [
        *(f"export {name} {span}" for name in tables),
        "explain ILAW_L1 2026-03-04T18:10",
        f"report statements {MARCH} --participant ILAW --no-lines",
    ]


ASK_FOR_APPROVALS = """
from django.contrib.auth.models import Group, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.module_loading import import_string
from django_q.models import OrmQ
from rest_framework.test import APIClient
from office.models import Membership
from wesm.registry.models import Participant

def caller(name, role, member=None):
    user = User.objects.create_user(name)
    user.groups.add(Group.objects.get(name=role))
    if member:
        Membership.objects.create(user=user, participant=Participant.objects.get(code=member))
    client = APIClient(headers={"host": "localhost"})
    client.force_authenticate(user)

    def post(path, **body):
        response = client.post(f"/api/v1/{path}", body, "multipart" if "files" in body else "json")
        assert response.status_code < 300, response.content
        while queued := OrmQ.objects.order_by("pk").first():
            queued.delete()
            import_string(queued.func())(*queued.args())
        return response.json()

    return post

analyst = caller("analyst", "Settlement analyst")
seller, buyer = caller("north", "Member", "NORTH"), caller("city", "Member", "CITY")
for day in (1, 2):
    text = f"interval_end,seller,buyer,mwh\\n2026-05-0{day} 24:00,LG1,LC1,4\\n"
    seller(f"tasks/{seller('uploads', files=[SimpleUploadedFile('bcq.csv', text.encode())])['id']}/confirm")
buyer("declarations/1/confirm")
span = dict.fromkeys(("first_interval", "last_interval"), "2026-03-10 10:05")
analyst("claims", code="K1", resource="LG1", ground="must-run", approved_cost="9", **span)
analyst("published-reports", subject="2026-03")
analyst("payouts")
analyst("issues", period="2026-04", stage="final")
analyst("resettlements", periods="2026-03", why="Made up")
analyst("resettlements/1/ask")
"""


def waiting(wesm):
    """A request of each sort waits: a final, a re-settlement, a payout, a claim and a declaration."""
    ends, busy = [*map(interval_label, Span.parse(f"{MARCH}..2026-04"))], "2026-03-10 10:05"
    wesm.load(
        participants=PARTICIPANTS,
        resources=RESOURCES,
        prices=table(
            "interval_end,resource,price,schedule_mw,flag",
            [f"{end},{code},{price},{mw},OK" for end in ends for code, (price, mw) in USUAL.items()],
        ),
        meter=table(
            "interval_end,resource,mwh",
            [f"{end},{code},{mw // 12 * (end == busy)}" for end in ends for code, (_, mw) in USUAL.items()],
        ),
        limit=f"resource,first_interval,last_interval,reason,min_mw\nLG1,{busy},{busy},must-run,900\n",
    )
    wesm("settle", MARCH)
    wesm("settle", "2026-04")
    wesm("issue", MARCH, "--stage", "final", "--dated", "2026-04-13")
    manual = [f"A{month},2026-0{month},NORTH,500,CITY,Made up" for month in (3, 4)]
    wesm.load(
        paid="statement,paid_on,amount\n1,2026-04-20,-30000\n",
        manual=table("adjustment,period,participant,amount,counterparty,reason", manual),
    )
    wesm("shell", "--command", ASK_FOR_APPROVALS)
    wesm.load(overwritten=table("interval_end,seller,buyer,mwh", [f"2026-05-0{day} 24:00,LG1,LC1,5" for day in (1, 2)]))
    wesm.load(flowed_back=f"period,flowed_back_on\n{MARCH},2026-04-21\n")
    return [f"export totals {MARCH}", "export balances 2026-05-31"]


HOMES = {"five-minute": five_minute, "hourly": hourly, "dispatched": dispatched, "second-edition": second_edition}
HOMES |= {"collected": collected, "live": live, "waiting": waiting}
