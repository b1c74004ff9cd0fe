"""Payouts, what is to be recovered, and notices. CITY has paid all but 100,000 of S-000001.

The sellers bear that as 158,932.34 to 129,950.00: NORTH 55,016.29 and SOUTH 44,983.71.
"""

import csv
import io
from decimal import Decimal
from unittest import mock

import pytest
from django.contrib.auth.models import User
from django.core import mail

from settlement.accounts.models import BankAccount, Payment
from tests.conftest import pdf_text, run_queued_tasks
from tests.office.api.conftest import Caller, analyst, caller, clerk  # noqa: F401
from tests.office.changes.doors import Api, File, Form, Withdrawal, admin_url, text_of

PAYMENTS = "statement,paid_on,reference,amount\n"
ACCOUNT = {"participant": "NORTH", "bank": "Made-up Bank", "holder": "=North", "number": "0012-34"}
# ruff: noqa: F811


@pytest.fixture
def books(month_paid_short):
    return month_paid_short


@pytest.fixture
def approver(books, caller):
    return caller("Approver")


def pay_out(analyst, approver):
    path = f"payouts/{analyst.post('payouts', 201)['id']}"
    approver.post(f"{path}/approve")
    return path


def remittance(analyst, path):
    return list(csv.DictReader(io.StringIO(analyst.get(f"{path}/csv").decode("utf-8-sig"))))


@pytest.mark.parametrize("door", [Form, Api, File])
def test_correcting_a_receipt_that_was_paid_out_warns_at_every_door(books, analyst, approver, door):
    pay_out(analyst, approver)
    change = {"amount": "89082.34" if door is Form else "-89082.34"}
    answer = door(analyst.user, books).open(Payment.objects.get(reference="BANK-1"), change)()
    assert "To be recovered: ₱55,016.29 from NORTH on S-000002" in answer.replace("\\u20b1", "₱")


def test_what_is_to_be_recovered_is_shown_until_it_comes_back(books, analyst, approver, admin_client, caller):
    pay_out(analyst, approver)
    receipt = Payment.objects.get(reference="BANK-1")
    assert "To be recovered" in Withdrawal(analyst.user, books).open(receipt, None)()
    today = str(Payment.objects.latest("pk").paid_on)
    assert books.column("recoveries", today, "amount", "participant") == {"NORTH": "103916.05", "SOUTH": "84966.29"}
    assert caller("Member", "SOUTH").column(f"tables/recoveries?span={today}", "amount") == ["84966.29"]
    assert "₱188,882.34 to recover from 2 sellers" in admin_client.get("/admin/").text
    assert "103,916.05" in admin_client.get("/office/accounts/").text.partition("To be recovered")[2]
    with mock.patch("office.web.pages.accounts.MAX_RECOVERIES_LISTED", 1):
        assert "the largest of 2, which come to ₱188,882.34" in admin_client.get("/office/accounts/").text
    books.load(back=PAYMENTS + f"2,{today},BACK,-103916.05")
    assert list(books.column("recoveries", today, "amount", "participant")) == ["SOUTH"]


def test_a_payout_whose_payments_are_reversed_says_so(books, analyst, approver):
    path = pay_out(analyst, approver)
    north, south = Payment.objects.filter(amount__gt=0).order_by("statement__number")
    assert analyst.get(f"payments/{north.pk}")["outside_payout"] is False
    analyst.delete(f"payments/{north.pk}")
    assert analyst.get(path)["status_in_words"] == "Partly reversed"
    assert [row["participant"] for row in remittance(analyst, path)] == ["SOUTH"]
    assert analyst.patch(f"payments/{south.pk}", amount="84966.30")["outside_payout"] is True
    assert analyst.get(path)["status_in_words"] == "Reversed"
    assert "have all been reversed" in str(analyst.get(f"{path}/pdf", 400))
    analyst.client.force_login(analyst.user)
    assert "84,966.30" in analyst.client.get("/office/payouts/").text.partition("outside an approved payout")[2]


def test_a_bank_account_counts_once_a_second_person_approves(books, clerk, analyst, approver, tmp_path):
    account = f"bank-accounts/{clerk.post('bank-accounts', 201, **ACCOUNT, status='approved')['id']}"
    waiting = analyst.post("payouts", 201)
    assert waiting["lines"][0]["payee"]["remark"] == "Its bank account is not approved"
    assert approver.patch(account, status="approved")["status"] == "approved"
    assert "bank account of NORTH" in str(approver.post(f"payouts/{waiting['id']}/approve", 400))
    path = pay_out(analyst, approver)
    assert clerk.patch(account, number="999")["status"] == "filed"
    north, south = remittance(analyst, path)
    assert (north["account_name"], north["account_number"], north["amount"]) == ("'=North", "0012-34", "103916.05")
    assert (north["remark"][:18], south["remark"]) == ("Account changed on", "No bank account is on record")
    (pdf := tmp_path / "list.pdf").write_bytes(analyst.get(f"{path}/pdf"))
    assert "0012-34" in pdf_text(pdf)


def test_nobody_approves_their_own_change_of_a_bank_account(books, clerk, approver):
    account = f"bank-accounts/{clerk.post('bank-accounts', 201, **ACCOUNT)['id']}"
    chief = Caller(User.objects.create_superuser("chief"))
    for each, other in ((approver, chief), (chief, approver)):
        assert each.patch(account, number=str(each.user.pk), status="approved")["status"] == "filed"
        other.patch(account, decision=f"Checking {each.user}")
        assert each.patch(account, status="approved")["status"] == "filed"
        assert other.patch(account, status="approved")["status"] == "approved"
    assert BankAccount.objects.get().number == str(chief.user.pk)


def test_a_member_that_owes_only_interest_is_aged_and_gets_a_notice(books, analyst, caller, tmp_path):
    books.load(p=PAYMENTS + "1,2026-05-04,LATE,-100100")
    [city] = [row for row in books.rows("ageing", "2026-06-01") if row["participant"] == "CITY"]
    assert (city["days_31_60"], city["interest_and_credit"]) == ("-150.00", "0.00")
    (pdf := tmp_path / "notice.pdf").write_bytes(analyst.get("accounts/CITY/default-notice?day=2026-06-01"))
    assert "To pay now ₱150.00" in pdf_text(pdf)


def test_a_notice_is_mailed_once_and_kept_as_sent(books, analyst, caller):
    notice = {"participant": "CITY", "day": "2026-05-04"}
    assert "has an email address" in str(analyst.post("default-notices", 400, **notice))
    city, north = caller("Member", "CITY"), caller("Member", "NORTH")
    sent = analyst.post("default-notices", 201, **notice)
    assert "was sent on" in str(analyst.post("default-notices", 400, **notice))
    run_queued_tasks()
    [message] = [each for each in mail.outbox if each.subject == "Notice of default"]
    books.load(p=PAYMENTS + "1,2026-04-24,FOUND,-100000")
    assert (sent["amount"], message.to) == ("100250.00", [city.user.email])
    assert city.get(f"default-notices/{sent['id']}/pdf") == message.attachments[0][1]
    north.get(f"default-notices/{sent['id']}/pdf", 404)


def test_in_all_sets_nothing_off(books, admin_client):
    books.load(p=PAYMENTS + "2,2026-04-24,TOO-MUCH,159932.34")
    page = admin_client.get("/office/accounts/", {"day": "2026-04-24"})
    [table] = [block for _, block, _ in page.context["blocks"] if getattr(block, "title", "") == "In all"]
    assert [row[-1] for row in table.rows] == [Decimal(-101_000), Decimal(129_950)]


def test_the_operator_sets_a_required_security_for_some_days(books):
    def required(day):
        return books.column("exposure", day, "required", "participant")["CITY"]

    usual = required("2026-05-01")
    books.load(r="participant,required_security,valid_from,valid_to\nCITY,5000,2026-04-01,2026-04-30")
    assert (required("2026-04-30"), required("2026-05-01")) == ("5000.00", usual)


def test_the_form_of_a_draw_shows_whose_security_it_is_and_what_is_left(books, admin_client):
    draw = "statement,paid_on,amount,security\n1,2026-05-04,-60000,B1"
    books.load(s="security,participant,kind,amount,valid_from\nB1,CITY,bond,70000,", p=draw)
    assert "B1, of CITY: ₱10,000.00 left" in text_of(admin_client.get(admin_url(Payment, "add")))
