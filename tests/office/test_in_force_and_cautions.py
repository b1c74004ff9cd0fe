"""What the office is told of the on-paper month: the terms in force, cautions on a run, and what is not billed."""

import csv
import io

import pytest
from rest_framework.test import APIClient

from office.workflows.closing.period_status import period_status
from tests.conftest import BUSY, MONTH, user_in
from wesm.core.errors import WesmError
from wesm.registry.models import Participant

MANUAL = "adjustment,period,participant,amount,counterparty,reason,bears_vat\n"


def client_of(role):
    client = APIClient()
    client.default_format = "json"
    client.force_authenticate(user_in(role))
    return client


def test_the_parameters_in_force_are_exported_shown_and_served(month, admin_client):
    month.load(fee="parameter,value,valid_from\nmarket_fee_rate,3.5,2026-04-01\n")
    fees = [month.column("parameters", day, "value", "parameter") for day in ("2026-03-31", "2026-04-01")]
    assert [each["market_fee_rate"] for each in fees] == ["2", "3.5"]
    assert month.column("parameters", "2026-04-01", "parameter", "valid_from")["2026-06-12"] == "holiday"

    page = admin_client.get("/office/in-force/?day=2026-04-01").text
    assert [words in page for words in ("In force on 1 Apr 2026", "3.5", "Independence Day")] == [True] * 3
    assert "Enter a valid date" in admin_client.get("/office/in-force/?day=soon").text

    served = client_of("Auditor").get("/api/v1/tables/parameters?span=2026-04-01&parameter=market_fee_rate").json()
    assert [(row["value"], row["valid_from"]) for row in served["results"]] == [("3.5", "2026-04-01")]
    with pytest.raises(WesmError, match="Name one day"):
        month("export", "parameters", MONTH)


def test_an_earlier_issue_is_exported_by_its_number(month):
    for stage in ("preliminary", "final"):
        month("issue", MONTH, "--stage", stage)
    first = csv.DictReader(io.StringIO(month("export", "statements", MONTH, "--issue", 1)))
    assert {row["stage"] for row in first} == {"preliminary"}
    assert {row["stage"] for row in month.rows("statements", MONTH)} == {"final"}
    with pytest.raises(WesmError, match="Only statements and allocations have issues"):
        month("export", "totals", MONTH, "--issue", 1)


def test_a_run_warns_when_injection_and_withdrawal_are_far_apart(month):
    day = BUSY[:10]
    assert "far apart" not in month("settle", day)
    month.load(in_kwh=f"interval_end,resource,mwh\n{BUSY},S1,25000\n")
    assert f"Injection and withdrawal are far apart on {day} (25," in month("settle", day)
    month.load(limit="parameter,value,valid_from\nimbalance_warning,1,2026-01-01\n")
    assert "far apart" not in month("settle", day)


@pytest.mark.parametrize(
    ("file", "unbilled"),
    [
        ("participant,vat,valid_from\nSOUTH,standard,2026-03-01\n", ["a change of VAT"]),
        ("participant,vat,valid_from\nSOUTH,standard,2026-03-26\n", []),
        ("parameter,value,valid_from\nvat_rate,0.1,2026-03-01\n", ["a change of VAT"]),
        (f"{MANUAL}A1,{MONTH},NORTH,10,MILL,Damages,no\n", ["manual adjustments"]),
    ],
)
def test_terms_that_are_dated_into_a_billed_period_wait_to_be_billed(month, file, unbilled):
    month.load(manual=f"{MANUAL}A1,{MONTH},NORTH,10,MILL,Damages,yes\n")
    month("issue", MONTH, "--stage", "final")
    assert period_status(MONTH).unbilled == []
    month.load(change=file)
    assert period_status(MONTH).unbilled == unbilled
    if unbilled:
        month("issue", MONTH, "--stage", "adjustment")
        assert period_status(MONTH).unbilled == []


def test_a_refusal_in_the_browser_names_no_command(month, admin_client):
    page = admin_client.get("/office/reports/2026-05.pdf").text
    assert ("Settle the period first." in page, "wesm settle" in page) == (True, False)


def test_the_api_warns_of_a_manual_adjustment_for_a_period_with_no_data(month):
    entry = {
        "code": "A1",
        "period": "2062-03",
        "participant": "NORTH",
        "amount": "10",
        "reason": "Damages",
        "counterparty": None,
    }
    (warning,) = client_of("Settlement analyst").post("/api/v1/manual-adjustments", entry).json()["warnings"]
    assert warning.startswith("2062-03 has no data")


def test_a_file_takes_the_days_that_a_form_does(month):
    header = "resource,participant,kind,node,region,valid_from,valid_to\n"
    month.load(old=f"{header}X1,NORTH,generator,,LUZON,1998-01-01,9999-12-31\n")
    with pytest.raises(WesmError, match=r"line 2.*0026-06-01 is outside the years 1900 to 2199"):
        month.load(typo=f"{header}X2,NORTH,generator,,LUZON,0026-06-01,\n")


def test_an_address_that_a_browser_stored_is_unchanged_by_its_file(month):
    Participant.objects.filter(code="NORTH").update(name="North", address="1 Main Street\r\nPasig")
    assert "1 unchanged" in month.load(same='participant,name,address\nNORTH,North,"1 Main Street\nPasig"\n')
