"""Each peso of a made-up bank statement counts once, and for the right member."""

from datetime import time
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from settlement.accounts.bank import files
from settlement.accounts.bank.lines import read_lines
from settlement.accounts.models import BankLine, BankMatch, Payment
from tests.conftest import user_in
from tests.office.api.conftest import Caller
from tests.settlement.accounts.test_bank_statements import CITY, NORTH, bank, in_the_bank, paid, refusal, waiting

WITH_REFERENCES = "date,description,reference,amount\n"
PAYMENTS = "statement,paid_on,reference,amount\n"


@pytest.fixture
def billed(month_due_on_25_april):
    return month_due_on_25_april


@pytest.fixture
def load_marked(billed, monkeypatch):
    """Load one line of ₱100 for CITY, with an account, a time or a transaction number."""

    def load(name, day=20, **marks):
        def marked_lines(sheet):
            (line,) = read_lines(sheet)
            for field, value in marks.items():
                setattr(line, field, value)
            return [line]

        monkeypatch.setattr(files, "read_lines", marked_lines)
        return bank(billed, f"2026-04-{day},{CITY},100", name=name)

    return load


@pytest.mark.parametrize(
    ("first", "second"),
    [({"balance": 900}, {"day": 22, "balance": 900}), ({"account": "123456"}, {"account": "*3456"})],
)
def test_a_line_with_anothers_balance_or_masked_account_is_left_for_a_person(load_marked, first, second):
    load_marked("first", **first)
    load_marked("second", **second)
    assert (Payment.objects.count(), BankLine.objects.waiting().count()) == (1, 1)


def test_a_line_pays_no_other_members_statement(billed):
    billed.load(members="participant,name\nSTAR,City Star Énergie & Co.\n")
    left = [f"North Power {CITY}", f"{CITY}/south", f"CITY STAR ENERGIE AND CO {CITY}"]
    paying = [f"NORTH for CITY {CITY}", f"Northern branch {CITY}"]
    said = bank(billed, *(f"2026-04-20,{text},{amount}" for amount, text in enumerate(left + paying, 1)))
    assert ([each.text for each in waiting()], in_the_bank()) == (left, 4 + 5)
    assert f"It names NORTH (North Power), but {CITY} is a statement of CITY" in said
    assert f"pays ₱4.00 on {CITY} from CITY" in said


@pytest.mark.parametrize("payer", ["From North Power", "From nobody known"])
def test_a_cheque_counts_once_though_another_line_has_its_amount(billed, payer):
    billed.load(cheque=f"{PAYMENTS}{CITY},2026-04-19,4512,-100\n")
    billed.load(friday=f"{WITH_REFERENCES}2026-04-20,{payer},T9,100\n")
    assert BankMatch.objects.exists() == ("nobody" in payer)
    billed.load(monday=f"{WITH_REFERENCES}2026-04-23,Cheque {CITY},0004512,100\n")
    assert (in_the_bank(), len(waiting())) == (100, 1)


@pytest.mark.parametrize(
    ("first", "second", "total"),
    [
        ("24,RTGS {},FT01", "27,RTGS {},ft-01", 100),
        ("27,RTGS {},FT01", "24,Inward {},FT01", 100),
        ("24,RTGS {} FT2611401,", "27,RTGS {} FT2611401,", 100),
        ("21,RTGS {},FT01", "27,RTGS {},FT01", 200),
        ("24,RTGS {},FT01", "24,RTGS {},FT02", 200),
        ("24,RTGS {},NONREF", "27,RTGS {},NONREF", 200),
    ],
)
def test_one_transfer_under_two_dates_is_paid_once(billed, first, second, total):
    for name, row in {"first": first, "second": second}.items():
        assert "1 new" in billed.load(**{name: f"{WITH_REFERENCES}2026-04-{row.format(CITY)},100\n"})
    assert in_the_bank() == total


@pytest.mark.parametrize("column", ["reference", "remarks"])
@pytest.mark.parametrize("step", [1, -1], ids=["one more", "one fewer"])
def test_an_export_with_other_columns_has_the_same_lines(billed, column, step):
    rows = [f"2026-04-20,{CITY},100", f"2026-04-20,{CITY},100", "2026-04-21,Charge,-5"]
    wider = [f"date,description,amount,{column}", *(f"{row},X{at}" for at, row in enumerate(rows))]
    first, second = ["\n".join(["date,description,amount", *rows]), "\n".join(wider)][::step]
    billed.load(first=first)
    assert "3 unchanged" in billed.load(second=second)
    assert (in_the_bank(), BankLine.objects.count()) == (200, 3)


@pytest.mark.parametrize(
    ("field", "one", "same", "other"),
    [
        ("account", "0012-34", "1234", "5678"),
        ("time", time(9, 15), time(9, 15, 30), time(15, 40)),
        ("transaction_number", "5001", "005001", "5002"),
    ],
)
def test_a_mark_parts_two_lines_and_a_line_without_one_is_known(billed, load_marked, field, one, same, other):
    load_marked("unmarked")
    assert "Nothing changed" in load_marked("marked", **{field: one})
    assert "Nothing changed" in load_marked("respelled", **{field: same})
    assert "1 new" in load_marked("other", **{field: other})
    assert "Nothing changed" in load_marked("plain")
    assert in_the_bank() == 200
    billed("withdraw", "unmarked.csv", "--why", "Wrong file")
    assert (in_the_bank(), getattr(BankLine.objects.get(), field)) == (100, other)


def test_a_transaction_number_under_another_date_is_left(load_marked):
    load_marked("friday", 24, transaction_number="5001")
    assert "reference and amount of line 2 of friday.csv" in load_marked("monday", 27, transaction_number="5001")
    assert in_the_bank() == 100


def test_a_payment_like_another_is_warned_of(billed):
    billed.load(first=f"{PAYMENTS}{CITY},2026-04-20,0004512,-100\n")
    analyst = Caller(user_in("Settlement analyst"))
    alike = {(20, "OR-1", -100): "day and amount", (21, "4512", -7): "this reference", (21, "4513", -100): ""}
    for (day, reference, amount), warning in alike.items():
        row = f"{PAYMENTS}{CITY},2026-04-{day},{reference},{amount}\n"
        said = billed("load", "--dry-run", *billed.write(second=row))
        sent = analyst.post("payments", 201, statement=4, paid_on=f"2026-04-{day}", reference=reference, amount=amount)
        for text in (said, " ".join(sent["warnings"])):
            assert ("recorded twice" in text, warning in text) == (bool(warning), True)


def test_a_matched_payment_stays_near_its_line(billed, admin_client):
    bank(billed, f"2026-04-20,{CITY},100")
    address = f"/api/v1/payments/{Payment.objects.get().pk}"
    far, near = (admin_client.patch(address, {"paid_on": f"2026-04-{day}"}, "application/json") for day in (26, 25))
    assert (far.status_code, "bank line of 2026-04-20" in far.text) == (400, True)
    assert (near.status_code, paid()) == (200, [(CITY, 25, -100)])


def test_a_withdrawal_names_only_what_blocks_it(billed):
    billed.load(receipts=f"{PAYMENTS}{CITY},2026-04-20,A,-100\n{NORTH},2026-04-26,B,1\n")
    billed.load(refund=f"{PAYMENTS}{CITY},2026-04-21,C,30\n")
    said = refusal(billed, "withdraw", "receipts.csv", "--why", "Wrong file")
    assert ("Reverse the refund first" in said, NORTH in said, in_the_bank()) == (True, False, Decimal(100 - 30 - 1))


def test_a_longer_file_takes_no_more_queries_and_prints_no_more(billed):
    def cost(size):
        days = [f"2026-04-{11 + number % 15}" for number in range(size)]
        payments = PAYMENTS + "".join(f"{CITY},{day},P{at},-2\n" for at, day in enumerate(days))
        lines = [f"{day},{text},{amount}" for day in days for text, amount in ((CITY, 1), (CITY, 2), ("Charge", -1))]
        with CaptureQueriesContext(connection) as queries:
            billed.load(**{f"paid{size}": payments})
            said = bank(billed, *lines, name=f"bank{size}")
            assert (in_the_bank(), len(waiting())) == (3 * size, size)
            for name in ("bank", "paid"):
                billed("withdraw", f"{name}{size}.csv", "--why", "Wrong file")
        assert in_the_bank() == 0
        return sum(each["sql"].startswith('SELECT "') for each in queries), said.count("\n")

    (few_queries, few_lines), (queries, lines) = cost(40), cost(80)
    assert (queries <= few_queries, lines) == (True, few_lines)
