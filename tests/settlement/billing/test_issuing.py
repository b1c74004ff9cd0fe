"""On paper: NORTH nets 142,037.80, SOUTH 130,000 and CITY, with MILL, −272,037.80. Only NORTH's sale bears VAT."""

import random
from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from django.db.models import Sum

from office.workflows.closing.issuing import issue_statements
from settlement.billing.business_days import business_days_after
from settlement.billing.models import Issue, Statement, StatementItem
from tests.conftest import BUSY, MONTH
from wesm.core.calendar import PHILIPPINE_TIME
from wesm.core.errors import WesmError

CORRECTION = f"interval_end,resource,mwh\n{BUSY},S1,26\n"


def issue(wesm, stage):
    wesm("issue", MONTH, "--stage", stage)
    return wesm.column("statements", MONTH, "amount", "participant", "charge")


def test_a_final_statement_has_the_fee_vat_and_its_indirect_member(month):
    assert issue(month, "final") == {
        ("NORTH", "energy"): "133000.00",
        ("NORTH", "nss_loss"): "2674.16",
        ("NORTH", "nss_congestion"): "6363.64",
        ("NORTH", "market_fee"): "-150.00",
        ("NORTH", "vat"): "17044.54",
        ("SOUTH", "energy"): "130000.00",
        ("SOUTH", "market_fee"): "-50.00",
        ("CITY", "energy"): "-321800.00",
        ("CITY", "nss_loss"): "21125.84",
        ("CITY", "nss_congestion"): "28636.36",
        ("CITY", "vat"): "-17044.54",
    }
    assert (Issue.objects.get().fee_account, Statement.objects.aggregate(net=Sum("amount"))["net"]) == (200, -200)


def test_stages_come_in_order_and_numbers_have_no_gaps(month):
    with pytest.raises(WesmError, match="needs a final statement"):
        issue(month, "adjustment")
    issue(month, "preliminary")
    assert month("issue", MONTH, "--stage", "preliminary").startswith("Nothing has changed")
    issue(month, "final")
    for stage, refusal in {"final": "already", "preliminary": "already", "adjustment": "nothing to adjust"}.items():
        with pytest.raises(WesmError, match=refusal):
            issue(month, stage)
    assert list(Statement.objects.values_list("number", flat=True)) == [1, 2, 3, 4, 5, 6]


def test_a_run_whose_inputs_changed_is_not_issued(month):
    month.load(correction=CORRECTION)
    with pytest.raises(WesmError, match="inputs of 2026-03-10 have changed"):
        issue(month, "preliminary")


def test_part_of_a_period_or_estimates_cannot_become_final(month):
    month.load(
        prices="interval_end,resource,price,schedule_mw,flag\n"
        + "".join(f"2026-04-01 10:00,{code},1000,0,OK\n" for code in ("N1", "S1", "C1", "M1"))
    )
    month("settle", "2026-04-01T10:00", "--estimate-meters")
    with pytest.raises(WesmError, match=r"(?s)covers only.*estimated"):
        month("issue", "2026-04", "--stage", "final")


def test_what_is_issued_can_never_change_and_keeps_its_parties(month):
    issue(month, "final")
    month.load(participants="participant,name\nNORTH,Renamed\n")
    statement = Statement.objects.get(participant__code="NORTH")
    assert statement.party["name"] == "North Power"
    extra = {"statement": statement, "member": statement.participant, "charge": "vat", "amount": 1, "billed_before": 0}
    for change in (
        lambda: Statement.objects.update(amount=0),
        lambda: Issue.objects.update(sealed=False),
        lambda: StatementItem.objects.all().delete(),
        lambda: StatementItem.objects.create(**extra),
    ):
        with pytest.raises(DatabaseError, match="permanent"), transaction.atomic():
            change()


def test_a_manual_adjustment_has_its_counter_entry_and_bears_vat(month):
    issue(month, "final")
    month.load(manual=f"adjustment,period,participant,amount,counterparty,reason\nM1,{MONTH},NORTH,1000,MILL,Agreed\n")
    assert issue(month, "adjustment") == {
        ("NORTH", "manual_adjustment"): "1000.00",
        ("NORTH", "vat"): "120.00",
        ("CITY", "manual_adjustment"): "-1000.00",
        ("CITY", "vat"): "-120.00",
    }


def test_due_dates_skip_weekends_national_and_proclaimed_holidays(month):
    # From Tuesday 31 March: 2 and 3 April are Holy Week, and 9 April is the Day of Valor.
    assert business_days_after(date(2026, 3, 31), 5) == date(2026, 4, 10)
    month.load(holidays="holiday,name\n2026-04-10,Proclaimed\n")
    final, _ = issue_statements(MONTH, "final", who="test", when=datetime(2026, 3, 31, 9, tzinfo=PHILIPPINE_TIME))
    assert (final.collect_by, final.pay_by) == (date(2026, 4, 13), date(2026, 4, 14))


def random_correction(draw):
    when = draw.choice([BUSY, f"2026-03-{draw.randint(1, 25):02} 13:05"])
    meters = "".join(
        f"{when},{code},{sign * draw.uniform(0, 90):.7f}\n"
        for code, sign in (("N1", 1), ("S1", 1), ("C1", -1), ("M1", -1))
    )
    price, member = draw.uniform(-900, 9000), draw.choice(["SOUTH", "CITY", "NORTH"])
    vat = draw.choice(["standard", "zero-rated"])
    return {
        "meter": f"interval_end,resource,mwh\n{meters}",
        "bcq": f"interval_end,seller,buyer,mwh\n{when},{draw.choice(['N1', 'S1'])},C1,{draw.uniform(0, 50):.5f}\n",
        "prices": f"interval_end,resource,price,schedule_mw,loss,flag\n{when},S1,{price:.4f},9,7,OK\n",
        "statuses": f"participant,vat,valid_from\n{member},{vat},2026-03-01\n",
    }


def billed():
    sums = defaultdict(Decimal)
    for code, charge, amount in StatementItem.objects.values_list("member__code", "charge", "amount"):
        sums[code, charge] += amount
    accounts = Issue.objects.aggregate(Sum("fee_account"), Sum("unallocated_account"), Sum("rounding_account"))
    assert sum(sums.values()) + sum(accounts.values()) == 0
    return {key: amount for key, amount in sums.items() if amount}, accounts


@pytest.mark.parametrize("seed", range(3))
def test_a_final_statement_plus_its_adjustments_equals_a_fresh_settlement(month, seed):
    draw = random.Random(seed)
    corrections = [random_correction(draw) for _ in range(3)]
    with transaction.atomic():
        for files in corrections:
            month.load(**files)
        month("settle", MONTH)
        issue(month, "final")
        fresh = billed()
        transaction.set_rollback(True)
    issue(month, "final")
    for files in corrections:
        month.load(**files)
        month("settle", MONTH)
        issue(month, "adjustment")
    assert billed() == fresh
