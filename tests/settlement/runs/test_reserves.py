"""Reserves under the five-minute rules, on the on-paper scenario. Every figure is worked out by hand."""

import csv
import io
from decimal import Decimal
from unittest import mock

import pytest
from django.db import connection

from settlement.billing.models import Statement
from settlement.runs.models import Run, SettledDay
from settlement.runs.out_of_date import out_of_date
from settlement.runs.reserves import ReservePinFilter
from tests.conftest import BUSY, MONTH, pdf_text, user_in
from tests.released.making import command_output
from wesm.core.errors import WesmError
from wesm.registry.models import Participant, Resource

AT_TEN, TEN = "2026-06-25T10:00", "2026-06-25 10:00"
AWARDS = "interval_end,resource,product,awarded_mw,clearing_price\n"
CONTRACTS = "interval_end,resource,product,contracted_mw\n"
OPERATOR = "participant,name\nSO,System Operator"
BOUGHT = f"{AWARDS}{TEN},N1,regulation-up,10,3500\n{TEN},N1,contingency,24,1000\n{TEN},S1,contingency,6,1200"
COVERED = f"{CONTRACTS}{TEN},N1,regulation-up,4\n{TEN},S1,contingency,9\n{TEN},S1,dispatchable,5"


def buyer(code, first="2026-01-01"):
    return f"parameter,value,valid_from\nreserve_buyer,{code},{first}"


def reserves(wesm, span=AT_TEN):
    totals = wesm.column("totals", span, "amount", "participant", "charge")
    return {code: amount for (code, charge), amount in totals.items() if charge.startswith("reserve_")}


def stale():
    run = Run.objects.latest("pk")
    return out_of_date(run, run.span)


@pytest.fixture
def bought(on_paper):
    """NORTH earns 3,500 × 6 / 12 + 1,000 × 24 / 12 = 3,750, and a contract covers all of SOUTH's."""
    on_paper.load(so=OPERATOR, buyer=buyer("so"), awards=BOUGHT, contracts=COVERED)
    on_paper("settle", AT_TEN)
    return on_paper


def test_the_buyer_pays_for_what_no_contract_covers(bought):
    assert reserves(bought) == {"NORTH": "3750.00", "SO": "-3750.00"}
    table = [list(row.values())[1:] for row in bought.rows("reserve-lines", AT_TEN)]
    assert table == [
        ["N1", "NORTH", "contingency", "24.0000", "0.0000", "24.0000", "1000.0000", "2000.000000"],
        ["N1", "NORTH", "regulation-up", "10.0000", "4.0000", "6.0000", "3500.0000", "1750.000000"],
        ["S1", "SOUTH", "contingency", "6.0000", "9.0000", "0.0000", "1200.0000", "0.000000"],
    ]
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM reserve_lines ORDER BY resource, product")
        assert [list(map(str, row[3:])) for row in cursor.fetchall()] == table
    assert "no difference" in bought("verify", AT_TEN)


def test_an_amount_is_rounded_once(on_paper):
    on_paper.load(buyer=buyer("CITY"), awards=f"{AWARDS}{TEN},N1,contingency,1,25000")
    on_paper("settle", AT_TEN)
    assert on_paper.rows("reserve-lines", AT_TEN)[0]["amount"] == "2083.333333"  # and not 25,000 × 0.083333333


@pytest.mark.usefixtures("on_paper_settled")
def test_with_no_buyer_reserve_data_changes_no_pin(on_paper):
    on_paper("issue", "2026-06", "--stage", "preliminary")
    said = on_paper.load(awards=BOUGHT, contracts=COVERED, later=buyer("CITY", "2026-06-26"))
    assert ("reserve_buyer is empty" in said, "This reaches" in said, stale()) == (True, False, None)
    assert "Reserve" not in on_paper("settle", AT_TEN)
    assert (SettledDay.objects.count(), reserves(on_paper), on_paper.rows("reserve-lines", AT_TEN)) == (1, {}, [])
    assert "This reaches 2026-06" in on_paper.load(buyer=buyer("CITY"))
    on_paper.load(buyer=buyer(""))
    assert stale() is None


def test_awards_that_an_earlier_release_pinned_stay_pinned(on_paper):
    on_paper.load(awards=BOUGHT)
    with mock.patch.object(ReservePinFilter, "without_unbilled_reserves", lambda self, pin: pin):
        on_paper("settle", AT_TEN)
    assert "reserve awards" in Run.objects.get().days.get().submissions
    assert (stale(), reserves(on_paper)) == (None, {})


def test_the_buyer_must_be_registered_for_the_day(on_paper):
    on_paper.load(buyer=buyer("SO"), awards=BOUGHT)
    with pytest.raises(WesmError, match=f'parameter reserve_buyer:\n  {TEN}: "SO" is not a registered participant'):
        on_paper("settle", AT_TEN)
    on_paper.load(so="participant,name,valid_to\nSO,System Operator,2026-06-24")
    with pytest.raises(WesmError, match="SO is registered only until 2026-06-24"):
        on_paper("settle", AT_TEN)
    assert not Run.objects.exists()


def test_corrected_codes_change_nothing(bought):
    for model, old, new in ((Participant, "SO", "GRID"), (Resource, "N1", "Z1")):
        record = model.objects.get(code=old)
        record.code = new
        record.save()
    assert stale() is None
    bought.load(buyer=buyer("GRID"))
    assert (stale(), reserves(bought)) == (None, {"NORTH": "3750.00", "GRID": "-3750.00"})
    assert "no difference" in bought("verify", AT_TEN)
    (theirs,) = bought.write(theirs=f"interval_end,resource,reserve_payment\n{TEN},Z1,3750")
    assert bought("reconcile", theirs, AT_TEN).split()[1:] == []
    assert "billed to GRID" in bought("explain", "Z1", AT_TEN)
    with connection.cursor() as cursor:
        cursor.execute("SELECT resource, sum(amount) FROM reserve_lines GROUP BY 1 ORDER BY 1")
        assert cursor.fetchall() == [("S1", 0), ("Z1", 3750)]
    bought.load(more=f"{CONTRACTS}{TEN},Z1,regulation-up,10")
    bought("settle", AT_TEN)
    assert moved(bought) == {"NORTH": (0, 0, -1750), "GRID": (0, 0, 1750)}


def test_explain_shows_the_formula_and_its_files(bought):
    said = " ".join(bought("explain", "N1", AT_TEN).split())
    assert "awarded 10 MW, clearing price 3,500 PHP/MWh from awards.csv" in said
    assert "contracted 4 MW from contracts.csv" in said
    assert "= 3,500 × max(10 − 4, 0) / 12 = 1,750" in said
    said = " ".join(bought("explain", "so", AT_TEN).split())
    assert "= −1,000 × max(24 − 0, 0) / 12 = −2,000" in said
    assert "total: −3,750" in said


def moved(wesm):
    table = wesm("compare", *[*Run.objects.order_by("pk").values_list("pk", flat=True)][-2:], "--csv")
    return {
        row["participant"]: tuple(Decimal(row[name]) for name in ("price", "metered_quantity", "contract"))
        for row in csv.DictReader(io.StringIO(table))
        if row["charge"].startswith("reserve_")
    }


def test_compare_tells_price_award_and_contract_apart(bought):
    bought.load(award=f"{AWARDS}{TEN},N1,regulation-up,13,3600", contract=f"{CONTRACTS}{TEN},N1,regulation-up,5")
    bought("settle", AT_TEN)
    # 100 × 6 / 12, then 3,600 × 3 / 12, then 3,600 × −1 / 12
    assert moved(bought) == {"NORTH": (50, 900, -300), "SO": (-50, -900, 300)}


def test_the_statements_of_an_indirect_buyer_and_a_provider(bought, admin_client, tmp_path):
    bought.load(so="participant,name,billed_through\nSO,System Operator,SOUTH")
    bought("issue", "2026-06", "--stage", "preliminary")
    statement = Statement.objects.get(participant__code="SOUTH")
    assert statement.items.get(member__code="SO", charge="reserve_recovery").amount == -3750
    energy = sum(item.amount for item in statement.items.exclude(charge__in=["vat", "reserve_recovery"]))
    assert statement.vat_base == energy - 3750
    assert "Contingency, sold" in admin_client.get(f"/office/statements/{statement.number}/").text
    sheet = command_output(bought, "report statements 2026-06 --participant SOUTH", tmp_path)["Reserves"]
    assert {row[0]: float(row[-1]) for row in sheet if row and "," in str(row[0])[:20] and row[-1]} == {
        "Contingency, sold": 0,
        "Regulation up, bought": -1750,
        "Contingency, bought": -2000,
    }
    assert "Contingency, bought 2.500 0.500 2.000 1,000.00" in pdf_text(next(tmp_path.glob("*/*.pdf")))


def test_a_buyer_with_no_resource_gets_a_final_statement_and_a_partly_covered_run_warns(month, client, tmp_path):
    month.load(so=OPERATOR, buyer=buyer("SO"), awards=BOUGHT.replace(TEN, BUSY))
    assert "Reserve awards cover only 1 of 8,064 intervals" in month("settle", MONTH)
    assert "Reserve awards" not in month("settle", BUSY.replace(" ", "T"))
    month("issue", MONTH, "--stage", "final")
    statement = Statement.objects.get(participant__code="SO")
    assert statement.vat_base == Decimal("-5516.67")  # (35,000 + 24,000 + 7,200) / 12
    assert "Reserves" in command_output(month, f"report statements {MONTH} --participant SO", tmp_path)
    client.force_login(user_in("Member", "SO"))
    page = f"/office/statements/{statement.number}/"
    assert "Regulation up, bought" in client.get(page).text
    assert "2,916.666667" in client.get(f"{page}reserve_recovery/{BUSY[:10]}/").text
