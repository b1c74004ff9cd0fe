"""The checks on a payment, from a file, a form and the API, and the entries that it writes."""

import pytest
from django.db import DatabaseError, connection, transaction
from rest_framework.test import APIClient

from settlement.accounts.models import Entry, Payment, Posting, Security
from settlement.accounts.payments import delete_payment, save_payment
from settlement.billing.models import Statement
from tests.conftest import user_in
from wesm.core.errors import WesmError

SECURITIES = """
security,participant,kind,amount,valid_from,valid_to
C-1,CITY,cash,50000,2026-01-01,2026-05-31
N-1,NORTH,bond,50000,2026-01-01,
"""
REFUSED = {
    "1,2062-04-24,A,-5,": "in the future",
    "1,2026-04-24,A,189082.35,": "The sign is wrong",
    "1,2026-04-23,A,5,": "The sign is wrong",  # a refund before the payment
    "2,2026-04-24,A,-5,": "The sign is wrong",
    "1,2026-05-08,A,-50000.01,C-1": "C-1 has only ₱50,000.00 left",
    "1,2026-06-01,A,-5,C-1": "C-1 is not valid on 2026-06-01",
    "1,2026-05-08,A,-5,N-1": "another member",
}


@pytest.fixture
def api(db):
    client = APIClient()
    client.default_format = "json"
    client.force_authenticate(user_in("Settlement analyst"))
    return client


def fields_of(row):
    statement, day, reference, amount, security = row.split(",")
    return {
        "statement": statement,
        "paid_on": day,
        "reference": reference,
        "amount": amount,
        "security": security or None,
    }


def in_form(client, row, page="add"):
    values = fields_of(row)
    values |= {
        "direction": "received" if values["amount"][0] == "-" else "paid",
        "amount": values["amount"].lstrip("-"),
    }
    values["statement"] = Statement.objects.get(number=values["statement"]).pk
    values["security"] = values["security"] and Security.objects.get(code=values["security"]).pk
    return client.post(f"/admin/billing/payment/{page}/", {k: v for k, v in values.items() if v}, follow=True).text


def journal(wesm):
    rows = wesm.rows("journal", "2026-04-14..2026-12-31")
    return [(row["day"], row["kind"], row["account"], row["debit"], row["credit"]) for row in rows]


def test_the_file_the_form_and_the_api_refuse_the_same(short, api, admin_client):
    short.load(securities=SECURITIES)
    for row, cause in REFUSED.items():
        with pytest.raises(WesmError, match=f"line 2.*{cause}"):
            short.pay(row)
        assert cause in in_form(admin_client, row), row
        assert cause in str(api.post("/api/v1/payments", fields_of(row)).json()), row
    assert Payment.objects.count() == 1


@pytest.mark.usefixtures("month_with_preliminary")
def test_a_preliminary_statement_takes_none(month, api):
    with pytest.raises(WesmError, match="S-000001 is preliminary"):
        month.load(paid="statement,paid_on,amount\n1,2026-04-24,-5\n")
    assert "preliminary" in api.post("/api/v1/payments", fields_of("1,2026-04-24,,-5,")).json()["statement"][0]
    assert not Entry.objects.exists()


def test_the_same_payment_twice_counts_once(short, api, admin_client):
    row = "1,2026-04-24,bank-1,-189082.34,"
    again = api.post("/api/v1/payments", fields_of(row))
    assert (again.status_code, again.json()["id"]) == (201, Payment.objects.get().pk)
    assert "recorded already" in in_form(admin_client, row)
    assert api.post("/api/v1/payments", fields_of(row.replace("189", "9"))).status_code == 400
    assert "1 unchanged" in short.pay(row.replace("bank", "BANK"))
    assert len(journal(short)) == 2


def test_draws_in_one_file_count_together(billed):
    billed.load(securities=SECURITIES)
    with pytest.raises(WesmError, match=r"line 2.*C-1 has only ₱20,000.00 left"):
        billed.pay("1,2026-05-09,B,-30000,C-1", "1,2026-05-08,A,-30000,C-1")
    billed.pay("1,2026-05-08,A,-30000,C-1")
    for change in ("C-1,CITY,cash,29999,2026-01-01,", "C-1,CITY,cash,50000,2026-05-09,", "C-1,NORTH,cash,50000,,"):
        with pytest.raises(WesmError, match="drawn from"):
            billed.load(securities=f"{SECURITIES.split()[0]}\n{change}\n")


def test_a_refund_needs_its_payment_in_any_order_and_keeps_it(billed, api):
    billed.pay("1,2026-04-27,BACK,100,", "1,2026-04-24,IN,-300,")
    assert billed.figures("balances", "2026-04-30", "CITY")[2] == "-200.00"
    address = f"/api/v1/payments/{Payment.objects.get(reference='IN').pk}"
    for answer in (api.delete(address), api.patch(address, {"amount": "-99"})):
        assert (answer.status_code, "Reverse the refund first" in answer.text) == (400, True)
    billed("withdraw", "paid.csv", "--why", "The wrong file")
    assert billed.figures("balances", "2026-04-30", "CITY")[2] == "0.00"


@pytest.mark.parametrize(
    ("row", "warning"),
    {
        "1,2026-04-12,A,-5,": "dated before its statement",
        "1,2026-04-24,A,-189082.34,": "far above what was open",
        "2,2026-04-27,A,103916.06,": "more than could be paid out",
        "2,2026-04-27,A,103916.05,": "",
        "1,2026-04-24,A,-101000,": "",
    }.items(),
)
def test_warnings(short, api, row, warning):
    with transaction.atomic():
        said = [line for line in short.pay(row).splitlines() if "Warning" in line]
        transaction.set_rollback(True)
    for warnings in (said, api.post("/api/v1/payments", fields_of(row)).json()["warnings"]):
        assert [warning in each for each in warnings] == [True] * bool(warning)


def test_an_edit_or_a_deletion_is_a_reversal(billed, api, admin_client):
    in_form(admin_client, "1,2026-04-24,A,-500,")
    number = Payment.objects.get().pk
    billed.pay("1,2026-04-24,A,-50,")
    assert api.delete(f"/api/v1/payments/{number}?why=Bounced").status_code == 204
    assert [row[1:] for row in journal(billed) if row[2] == "members"] == [
        ("payment", "members", "0.00", "500.00"),
        ("reversal", "members", "500.00", "0.00"),
        ("payment", "members", "0.00", "50.00"),
        ("reversal", "members", "50.00", "0.00"),
    ]
    assert Entry.objects.values_list("recorded_by", "why").last() == ("analyst", "Bounced")
    assert billed.figures("balances", "2026-04-30", "CITY")[2] == "0.00"


def test_the_journal_has_the_operators_side_and_staffs_codes(billed):
    billed.load(codes="parameter,value,valid_from\nledger_code_fee,40-100,2026-01-01\n")
    billed.pay("1,2026-04-24,=1+1,-5,")
    rows = billed.rows("journal", "2026-04")
    assert [(row["ledger_code"], row["participant"], row["debit"], row["credit"]) for row in rows[:4]] == [
        ("1200", "CITY", "289082.34", "0.00"),
        ("1200", "NORTH", "0.00", "158932.34"),
        ("1200", "SOUTH", "0.00", "129950.00"),
        ("40-100", "", "0.00", "200.00"),
    ]
    assert (rows[-1]["account"], rows[-1]["debit"], rows[-1]["reference"]) == ("bank", "5.00", "'=1+1")


def test_postgresql_keeps_entries_whole(billed):
    entry = Entry.objects.get()

    def unbalanced():
        new = Entry.objects.create(day=entry.day, kind="payment", size=1)
        Posting.objects.create(entry=new, account="bank", debit=1)

    def added_to():
        Posting.objects.bulk_create(Posting(entry=entry, account="bank", debit=each) for each in (1, -1))

    for change in (unbalanced, added_to, lambda: Posting.objects.update(debit=0), Posting.objects.all().delete):
        with pytest.raises(DatabaseError, match=r"does not balance|permanent"), transaction.atomic():  # noqa: PT012
            change()
            connection.check_constraints()


def test_payments_from_before_the_checks_count_and_are_listed(billed, admin_client):
    owed = Statement.objects.get(number=1)
    for day, amount in (("2062-04-24", -1), ("2026-04-20", 7), ("2026-04-24", -10), ("2026-04-24", -10)):
        save_payment(Payment(statement=owed, paid_on=day, amount=amount))
    assert billed.figures("balances", "2026-04-30", "CITY")[2] == "-13.00"
    page = admin_client.get("/office/accounts/").text
    assert [page.count(cause) for cause in ("in the future", "sign is wrong", "It repeats")] == [1, 1, 1]
    billed.pay("1,2026-04-25,NEW,-5,")
    delete_payment(Payment.objects.get(amount=7))
    assert "2 payments to review" in admin_client.get("/admin/").text
