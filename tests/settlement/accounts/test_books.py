"""Finance's month end. CITY has paid 189,082.34 of S-000001 on 24 April, and the other 100,000 costs it 25 a day."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from office.workflows import bank_lines
from settlement.accounts.bank.reconciliation import _balance_on
from settlement.accounts.models import BankLine, Entry, Payment
from settlement.billing.models import Statement
from tests.office.api.conftest import analyst, caller  # noqa: F401
from wesm.core.errors import WesmError
from wesm.marketdata.models import Submission

PAYMENTS = "statement,paid_on,reference,amount,security\n"
BANK = "date,description,amount,balance\n"


@pytest.fixture
def books(month_paid_short):
    return month_paid_short


def debits(wesm, day, by="account"):
    sums = Counter()
    for row in wesm.rows("journal", f"2026-01-01..{day}"):
        sums[row[by]] += Decimal(row["debit"]) - Decimal(row["credit"])
    return {name: amount for name, amount in sums.items() if name and amount}


def owed(wesm, day):
    return {code: -Decimal(each) for code, each in wesm.column("balances", day, "outstanding", "participant").items()}


def reconciliation(wesm, day):
    *rows, books = [(row["item"], Decimal(row["amount"])) for row in wesm.rows("bank-reconciliation", day)]
    assert sum(amount for _, amount in rows) == books[1]
    return [*rows, books]


def test_once_interest_is_entered_the_journal_has_each_members_balance(books, admin_client):
    before = owed(books, "2026-05-04")
    assert "₱250.00 of interest is charged" in books("post-interest", "2026-05-04")
    assert debits(books, "2026-05-04", "participant") == owed(books, "2026-05-04") == before
    assert before["CITY"] == 100_250
    assert "Nothing was entered" in books("post-interest", "2026-05-04")
    assert "₱50.00 of interest" in books("post-interest", "2026-05-06")
    assert Entry.objects.filter(kind="interest").count() == 2
    assert admin_client.get("/office/changes/").text.count("Interest entered") == 2


def test_a_late_found_payment_is_corrected_by_the_next_entry(books):
    books("post-interest", "2026-05-04")
    books.load(p=PAYMENTS + "1,2026-04-28,LATE,-100000,")
    assert "₱150.00 of interest is given back" in books("post-interest", "2026-05-04")
    assert debits(books, "2026-05-04", "participant") == owed(books, "2026-05-04")


def test_interest_is_entered_neither_ahead_nor_behind(books, analyst):  # noqa: F811
    assert analyst.post("interest-entries", 201, day="2026-05-04")["charged"] == "250.00"
    assert analyst.post("interest-entries", 200, day="2026-05-04")["entry"] is None
    for day, cause in (("2026-05-03", "entered to 2026-05-04"), (timezone.localdate() + timedelta(1), "future")):
        with pytest.raises(WesmError, match=cause):
            books("post-interest", day)


def test_interest_can_be_asked_to_the_end_of_time(books):
    days = (date.max - date(2026, 4, 25)).days
    assert f"{25 * days:,}.00" in books("interest", "1", "9999-12-31")


def test_a_draws_proceeds_move_to_the_bank_and_back(books):
    books.load(
        s="security,participant,kind,amount,valid_from\nB1,CITY,bond,70000,",
        p=PAYMENTS + "1,2026-05-04,DRAW-1,-60000,B1",
    )
    books.load(bank=BANK + "2026-05-06,DRAW-1 S-000001,60000,")
    assert debits(books, "2026-05-05")["securities"] == 60_000
    assert ("securities" in debits(books, "2026-05-06"), debits(books, "2026-05-06")["bank"]) == (
        False,
        Decimal("249082.34"),
    )
    assert books.column("exposure", "2026-05-06", "security", "participant")["CITY"] == "10000.00"
    books("withdraw", Submission.objects.latest("pk").pk, "--why", "Wrong file")
    assert debits(books, "2026-05-06")["securities"] == 60_000


def test_the_reconciliation_lists_what_stands_between_the_balances(books, analyst):  # noqa: F811
    rows = ["2026-04-24,BANK-1 S-000001,189082.34,190082.34", "2026-04-30,Service charge,-300,189782.34"]
    books.load(bank=BANK + "\n".join([*rows, "2026-05-05,Cheque 77 S-000002,-50000,139782.34"]))
    Payment.objects.get(amount=50000)  # recorded from the line
    books.load(p=PAYMENTS + "3,2026-04-29,OUT-2,40000,")
    assert reconciliation(books, "2026-04-30") == [
        ("bank", Decimal("189782.34")),
        ("not-loaded", -1000),
        ("not-in-books", 300),
        ("not-at-bank", -40000),
        ("books", Decimal("149082.34")),
    ]
    assert reconciliation(books, "2026-04-01") == [("bank", 1000), ("not-loaded", -1000), ("books", 0)]
    charge = BankLine.objects.get(amount=-300).pk
    analyst.post(f"bank-lines/{charge}/set-aside", why="April's fee", account="bank_charges")
    assert debits(books, "2026-04-30")["bank_charges"] == 300
    assert [item for item, _ in reconciliation(books, "2026-05-05")] == ["bank", "not-loaded", "not-at-bank", "books"]
    bank_lines.reopen(charge, "It is disputed")
    assert "bank_charges" not in debits(books, "2026-04-30")


def test_what_is_posted_follows_the_part_that_is_set_aside(books):
    books.load(bank=BANK + "2026-05-04,Deposit,1000,")
    line = BankLine.objects.get().pk
    bank_lines.record_as_payment(line, Statement.objects.get(number=1), Decimal(900))
    bank_lines.set_aside(line, "Unknown", "suspense")
    books.load(p=PAYMENTS + "1,2026-05-04,Deposit,-700,")
    assert debits(books, "2026-05-04")["suspense"] == -300


@settings(suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.tuples(st.integers(1, 4), st.integers(1, 10**6)), min_size=1, max_size=8),
    st.booleans(),
    st.integers(0, 5),
)
def test_the_banks_balance_is_found_whichever_way_a_day_is_listed(movements, newest_first, asked):
    balance, lines = Decimal(500), []
    for day, amount in sorted(movements):
        balance += amount
        lines.append(BankLine(day=date(2026, 5, 10 + day), amount=Decimal(amount), balance=balance))
    stored = sorted(lines[::-1] if newest_first else lines, key=lambda each: each.day)
    assert _balance_on(stored, date(2026, 5, 10 + asked)) == 500 + sum(each for day, each in movements if day <= asked)
