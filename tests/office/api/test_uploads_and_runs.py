import pytest

METER = "interval_end,resource,mwh\n2026-06-25 10:00,{},76\n"
BCQ = "interval_end,seller,buyer,mwh\n2026-06-25 10:00,N1,C1,41\n"
AT_TEN = "2026-06-25T10:00"

pytestmark = pytest.mark.usefixtures("on_paper")


def test_an_upload_is_mended_confirmed_settled_and_compared(analyst, clerk):
    old = analyst.finish("runs", span=AT_TEN)["settlement_run"]
    refused = analyst.upload(meter=METER.format("NO"))
    assert (refused["status"], refused["outcome"]["fault_count"]) == ("failed", 1)
    analyst.post(f"{refused['url']}/confirm", 400)

    ready = analyst.upload(meter=METER.format("N1"))
    assert (ready["status"], ready["outcome"]["files"][0]["replaced"]) == ("ready", 1)
    clerk.post(f"{ready['url']}/confirm", 403)
    number = analyst.finish(f"{ready['url']}/confirm")["outcome"]["files"][0]["submission"]
    assert analyst.column("submissions?submitted_by=analyst", "id") == [number]
    assert analyst.get(f"submissions/{number}/original").decode() == METER.format("N1")

    task = analyst.finish("runs", span=AT_TEN)
    assert (task["status"], task["settlement_progress"]) == ("done", {"days_done": 1, "days": 1})
    assert analyst.get(f"runs/{task['settlement_run']}")["span"] == AT_TEN
    compared = analyst.get(f"runs/{old}/compare?to={task['settlement_run']}&participant=north")
    assert "meter.csv" in compared["inputs"][0]
    assert compared["effects"][0]["metered_quantity"] == "3800.000000"


def test_a_run_is_cancelled_and_retried_and_says_why_it_failed(analyst, caller):
    url = analyst.post("runs", 202, span="2026-06-25")["url"]
    caller("Auditor").post(f"{url}/cancel", 403)
    assert analyst.post(f"{url}/cancel")["status"] == "cancelled"
    failed = analyst.finish(f"{url}/retry")
    assert failed["status"] == "failed"
    assert "N1" in failed["failure"]
    missing = analyst.get("missing-data?span=2026-06-25")["results"]
    assert missing[0] == {"resource": "C1", "day": "2026-06-25", "prices": 287, "meter": 287}
    assert "Choose" in analyst.post("runs", 400, span=AT_TEN, settle=False)["detail"]


def test_dispatch_and_its_tables(wesm, analyst):
    wesm.load(
        nodes="node,region\nA,LUZON",
        resources="resource,participant,kind,region,node\n"
        "N1,NORTH,generator,LUZON,A\nS1,SOUTH,generator,LUZON,A\nC1,CITY,customer,LUZON,A\nM1,MILL,customer,LUZON,A",
        offers="interval_end,resource,product,mw,price\n,N1,energy,300,1000\n,S1,energy,300,4000",
        forecasts="interval_end,resource,forecast_mw\n,C1,150\n,M1,10",
    )
    span = "2026-06-24T23:55..2026-06-25T00:05"
    task = analyst.finish("runs", span=span, dispatch=True, settle=False)
    assert analyst.get(f"dispatch-runs/{task['dispatch_run']}")["progress"] == {"days_done": 2, "days": 2}
    pages = analyst.pages(f"tables/nodal-prices?span={span}&node=a&limit=2")
    assert [[row["price"] for row in page] for page in pages] == [["1000.0000"] * 2, ["1000.0000"]]
    assert analyst.get(f"tables/violations?span={span}")["results"] == []


def test_bcqs_count_once_the_buyer_confirms_them(wesm, caller):
    north, city, south = (caller("Member", code) for code in ("NORTH", "CITY", "SOUTH"))
    assert south.upload(bcq=BCQ)["status"] == "failed"
    task = north.upload(bcq=BCQ)
    south.get(task["url"], 404)
    south.post(f"{task['url']}/cancel", 404)
    assert task["id"] not in south.column("tasks?started_by=member-NORTH", "id")
    north.finish(f"{task['url']}/confirm")

    [number] = city.column("declarations?status=waiting", "id")
    assert south.column("declarations?seller=NORTH", "id") == []
    south.get(f"declarations/{number}/file", 404)
    south.post(f"declarations/{number}/confirm", 404)
    north.post(f"declarations/{number}/confirm", 403)
    assert b"N1,C1" in city.get(f"declarations/{number}/file")
    assert city.post(f"declarations/{number}/confirm")["status"] == "confirmed"
    north.post(f"declarations/{number}/withdraw", 400)
    wesm("settle", AT_TEN)
    assert wesm.rows("contracts", AT_TEN)[0]["mwh"] == "41.000000000"


@pytest.mark.parametrize(
    ("who", "verb", "status"), [("CITY", "reject", "rejected"), ("NORTH", "withdraw", "withdrawn")]
)
def test_either_side_can_stop_a_declaration(caller, who, verb, status):
    members = {code: caller("Member", code) for code in ("NORTH", "CITY")}
    members["NORTH"].finish(f"{members['NORTH'].upload(bcq=BCQ)['url']}/confirm")
    [number] = members[who].column("declarations", "id")
    assert members[who].post(f"declarations/{number}/{verb}")["status"] == status


def test_a_form_gets_the_same_defaults_as_json(analyst):
    form = analyst.client.post("/api/v1/runs", f"span={AT_TEN}", content_type="application/x-www-form-urlencoded")
    assert form.json()["details"] == analyst.post("runs", 202, span=AT_TEN)["details"]
