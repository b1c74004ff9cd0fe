"""Finding, accepting and mending bad meter data."""

import re
from datetime import date
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from settlement.metering.findings import findings_on
from settlement.metering.models import EstimateRequest
from tests.conftest import BUSY, MONTH, user_in
from wesm.registry.models import Resource

DAY = "2026-06-25"
METER = "interval_end,resource,mwh\n"


def found(wesm, column="intervals"):
    return wesm.column("meter-findings", DAY, column, "resource", "check")


def test_findings_are_counted_and_valued(badly_metered):
    assert found(badly_metered) == {("G", "over-capacity"): "1", ("G", "spike"): "1", ("L", "missing"): "24"}
    # 24 × 8 MWh are scheduled; 90 − 11 MWh are above capacity; 90 − 3 × 9.1 are above the limit for a spike.
    amounts = [(each.check, each.amount) for each in findings_on([date(2026, 6, 25)])]
    assert amounts == [("missing", 192_000), ("over-capacity", 79_000), ("spike", Decimal(62_700))]


def test_a_day_is_checked_again_only_when_its_inputs_move(badly_metered):
    found(badly_metered)
    badly_metered.load(other_day=f"{METER}2026-06-24 10:00,G,9")
    with CaptureQueriesContext(connection) as queries:
        found(badly_metered)
    assert not [each for each in queries if "marketdata_" in each["sql"]]

    badly_metered.load(larger="resource,participant,kind,region,max_mw\nG,P,generator,LUZON,1000")
    assert ("G", "over-capacity") not in found(badly_metered)
    badly_metered.load(looser=f"parameter,value,valid_from\nmeter_spike_ratio,10,{DAY}")
    assert ("G", "spike") not in found(badly_metered)
    badly_metered.load(second=f"interval_end,resource,check_mwh\n{DAY} 10:00,G,9")
    assert found(badly_metered)["G", "check-meter"] == "1"
    badly_metered("withdraw", "second.csv", "--why", "Another meter's")
    assert list(found(badly_metered)) == [("L", "missing")]


def test_a_preview_shows_what_its_own_resources_would_raise(badly_metered):
    said = badly_metered("load", "--dry-run", *badly_metered.write(wrong=f"{METER}{DAY} 01:00,L,-80"))
    assert re.findall(r"raises a meter finding: (\w+) on \S+ (\S+)", said) == [("L", "missing"), ("L", "spike")]
    assert ("L", "spike") not in found(badly_metered)


def test_an_acceptance_holds_until_the_values_change(badly_metered, analyst):
    versions = found(badly_metered, "version")
    spike = {
        "resource": "G",
        "trading_day": DAY,
        "check": "spike",
        "version": versions["G", "spike"],
        "reason": "A test",
    }
    accepted = analyst.post("accepted-findings", 201, **spike)
    assert "accepted it already" in str(analyst.post("accepted-findings", 400, **spike))
    missing = {"resource": "L", "check": "missing", "version": versions["L", "missing"]}
    assert "cannot be accepted" in str(analyst.post("accepted-findings", 400, **spike | missing))
    badly_metered.load(other=f"{METER}{DAY} 01:00,L,-7")
    assert [check for (_, check), status in found(badly_metered, "status").items() if status == "accepted"] == ["spike"]

    badly_metered.load(worse=f"{METER}{DAY} 10:00,G,91")
    assert found(badly_metered, "status")["G", "spike"] == "open"
    assert "values have changed" in str(analyst.post("accepted-findings", 400, **spike))
    badly_metered("withdraw", "worse.csv", "--why", "Mistyped")
    assert found(badly_metered, "status")["G", "spike"] == "accepted"
    analyst.delete(f"accepted-findings/{accepted['id']}")
    assert found(badly_metered, "status")["G", "spike"] == "open"


def test_from_the_checklist_to_an_approved_estimate_in_the_browser(badly_metered, client):
    client.force_login(user_in("Settlement analyst"))
    assert "3 open findings" in client.get("/office/periods/2026-06/").text
    listed = client.get("/office/meter-findings/?period=2026-06").text
    assert re.findall(r"\?check=([a-z-]+)", listed) == ["missing", "over-capacity", "spike"]
    page = client.get(f"/office/meter-findings/{Resource.objects.get(code='G').pk}/{DAY}/?check=spike").text
    assert 'value="2026-06-25T10:00"' in page
    assert '"Schedule": [9.0, 9.0' in page

    wanted = {"span": "2026-06-25T10:00", "resource": "G", "replace": "True"}
    assert "interpolation" in client.get("/office/meter-estimates/", wanted).text
    client.post("/office/meter-estimates/ask/", wanted | {"why": "Ten times too large"})
    assert ("G", "spike") in found(badly_metered)
    client.force_login(user_in("Approver"))
    assert "Meter estimates wait for approval" in client.get("/admin/").text
    page = client.post(f"/office/meter-estimates/{EstimateRequest.objects.get().pk}/approve/", follow=True).text
    assert "The estimates are loaded" in page
    assert list(found(badly_metered)) == [("L", "missing")]
    assert "estimates-" in client.get("/office/meter-estimates/").text

    client.force_login(user_in("Member", "P"))
    assert "interpolation" in client.get(f"/office/meter/?day={DAY}").text


def test_open_findings_are_a_caution_on_an_issue(month):
    month.load(second=f"interval_end,resource,check_mwh\n{BUSY},M1,-1")
    said = month("issue", MONTH, "--stage", "final", "--dry-run")
    assert "2026-03 has 1 open meter finding: M1 on 2026-03-10, check-meter" in said
