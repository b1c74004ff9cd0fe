"""Balances, interest, ageing and payouts. NORTH's share of anything is 158,932.34 / 288,882.34."""

from datetime import date

import pytest
from django.core.management import CommandError
from django.utils import timezone

from office.workflows import payouts
from settlement.accounts.models import BroughtForward, Payment
from settlement.billing.models import Issue
from tests.conftest import MONTH, pdf_text, user_in
from wesm.core.errors import WesmError

MANUAL = f"adjustment,period,participant,amount,counterparty,reason,bears_vat\nM1,{MONTH},NORTH,1000,CITY,Agreed,no\n"


def payable(wesm, day):
    return wesm.column("payouts", day, "amount", "participant")


def test_nothing_counts_before_its_day(short):
    assert short.rows("balances", "2026-04-12") == []
    assert short.figures("balances", "2026-04-23", "CITY") == ["-289082.34", "0.00", "0.00", "-289082.34", "0.00"]
    assert payable(short, "2026-04-23") == {}


def test_sellers_bear_a_shortfall_and_are_owed_its_interest(short):
    assert short.figures("balances", "2026-04-30", "CITY")[1:] == ["-150.00", "-189082.34", "-100150.00", "-100000.00"]
    assert short.column("balances", "2026-04-30", "interest", "participant")["NORTH"] == "82.52"
    assert payable(short, "2026-04-30") == {"NORTH": "103916.05", "SOUTH": "84966.29"}  # less 55,016.29 and 44,983.71


def test_interest_is_passed_on_once_received_and_a_credit_never(short):
    short.pay("1,2026-04-30,BANK-2,-100999,")
    assert short.figures("balances", "2026-06-30", "CITY")[3] == "849.00"
    assert payable(short, "2026-06-30") == {"NORTH": "159014.86", "SOUTH": "130017.48"}


def test_interest_shows_its_days_and_rates(short):
    short.load(rate="parameter,value,valid_from\ndefault_interest_percent,18,2026-04-29\n")
    shown = short("interest", "S-000001", "2026-04-30")
    assert "2026-04-25 to 2026-04-28: −₱100,000.00 × 9% × 4 days / 360 = −100.000000" in shown
    assert "2026-04-29 to 2026-04-30: −₱100,000.00 × 18% × 2 days / 360 = −100.000000" in shown
    assert "₱200.00 × ₱158,932.34 / ₱288,882.34" in short("interest", "2", "2026-04-30")


@pytest.mark.parametrize(
    ("day", "age"),
    {
        "2026-04-24": "days_1_30",
        "2026-05-24": "days_1_30",
        "2026-05-25": "days_31_60",
        "2026-07-23": "days_61_90",
        "2026-07-24": "over_90",
    }.items(),
)
def test_ageing(short, day, age):
    assert short.column("ageing", day, age, "participant")["CITY"] == "-100000.00"


def test_instalments_fall_on_business_days_and_the_last_takes_the_rest(billed):
    billed.pay("1,2026-04-24,,-289082.34,")
    billed.load(manual=MANUAL)
    billed("issue", MONTH, "--stage", "adjustment", "--dated", "2026-07-01", "--due", "2026-07-31", "--instalments", 3)
    # 31 August is National Heroes Day, and September has no 31st.
    assert Issue.objects.last().due_days == [date(2026, 7, 31), date(2026, 9, 1), date(2026, 9, 30)]
    overdue = [billed.figures("balances", f"2026-{day}", "CITY")[4] for day in ("07-30", "08-31", "09-01", "09-30")]
    assert overdue == ["0.00", "-333.33", "-666.66", "-1000.00"]
    assert billed.figures("ageing", "2026-09-01", "CITY")[:3] == ["-333.34", "-333.33", "-333.33"]


@pytest.mark.parametrize(
    ("flags", "refusal"),
    {
        "final --dated 2099-01-01": "in the future",
        "final --dated 2026-03-01": "too early",
        "final --dated 2026-04-13 --due 2026-04-12": "must be from the statements' date",
        "final --instalments 0": "from 1 to 120",
        "final --due tomorrow": "is not a day",
        "preliminary --instalments 2": "Nothing is due",
    }.items(),
)
def test_terms_that_cannot_hold_are_refused(month, flags, refusal):
    with pytest.raises((WesmError, CommandError), match=refusal):
        month("issue", MONTH, "--stage", *flags.split())


def test_an_adjustment_keeps_the_account_as_it_stood(short):
    short.load(manual=MANUAL)
    with pytest.raises(WesmError, match="cannot be dated 2026-04-12"):
        short("issue", MONTH, "--stage", "adjustment", "--dated", "2026-04-12")
    short("issue", MONTH, "--stage", "adjustment", "--dated", "2026-04-30")
    short.pay("1,2026-04-25,LATE-ENTRY,-100000,")
    kept = BroughtForward.objects.get(statement__number=4)
    figures = (kept.previous_balance, kept.paid_since, kept.interest_since, kept.billed_since, kept.balance)
    assert list(map(str, figures)) == ["-289082.34", "-189082.34", "-150.00", "0.00", "-100150.00"]


def test_a_payout_needs_a_second_person_and_an_unmoved_amount(short):
    analyst, approver, now = user_in("Settlement analyst"), user_in("Approver"), timezone.now()
    asked = payouts.request_payout(analyst, now)
    with pytest.raises(WesmError, match="someone else"):
        payouts.PAYOUTS.approve(asked, analyst, now)
    short("withdraw", "short.csv", "--why", "The cheque bounced")
    with pytest.raises(WesmError, match=r"S-000002 of NORTH: ₱103,916.05 → ₱0.00"):
        payouts.PAYOUTS.approve(asked, approver, now)
    short.pay("1,2026-04-24,BANK-2,-189082.34,")
    payouts.PAYOUTS.approve(asked, approver, now)
    paid = Payment.objects.filter(reference=asked.reference).order_by("statement")
    assert [str(each.amount) for each in paid] == ["103916.05", "84966.29"]
    with pytest.raises(WesmError, match="approved already"):
        payouts.PAYOUTS.approve(asked, approver, now)
    with pytest.raises(WesmError, match="Nothing may be paid"):
        payouts.request_payout(analyst, now)


def test_a_notice_of_default_goes_only_to_whoever_is_overdue(short, tmp_path):
    short("report", "default-notice", "2026-04-30", "--out", tmp_path / "out")
    [notice] = (tmp_path / "out").iterdir()
    assert "To pay now ₱100,150.00" in pdf_text(notice)
    with pytest.raises(WesmError, match="NORTH has nothing overdue"):
        short("report", "default-notice", "2026-04-30", "--participant", "NORTH", "--out", tmp_path)


def test_a_members_home_lists_what_it_has_to_pay(short, client):
    client.force_login(user_in("Member", "CITY"))
    assert "Pay ₱100,000.00 on S-000001" in client.get("/admin/").text
    short.pay("1,2026-04-30,BANK-2,-100000,")
    assert "Pay ₱150.00 of interest on S-000001" in client.get("/admin/").text
