"""A bank's statement, matched to the made-up month's statements."""

import re
from datetime import datetime, timedelta
from decimal import Decimal

import pytest
import xlsxwriter
from django.core.management import CommandError
from django.db.models import Sum
from django.test import Client
from django.utils import timezone

from office.workflows import bank_lines, payouts
from office.workflows.loading import LOADER
from settlement.accounts.bank.layout import BANK_STATEMENT
from settlement.accounts.models import Account, BankLine, BankMatch, Payment, Posting
from settlement.accounts.payments import delete_payment
from settlement.billing.models import Statement
from tests.conftest import BUSY, MONTH, user_in
from tests.office.api.conftest import Caller
from wesm.core.calendar import PHILIPPINE_TIME
from wesm.core.errors import WesmError
from wesm.importing.reading.text import table_from_rows

HEADER = "date,description,amount\n"
CITY, NORTH, SOUTH = "S-000004", "S-000005", "S-000006"  # after three preliminary ones
TO_NORTH, TO_SOUTH = Decimal("158932.34"), Decimal("129950.00")


@pytest.fixture
def billed(month_due_on_25_april):
    return month_due_on_25_april


def statement(name):
    return Statement.objects.get(number=int(name[2:]))


def owed():
    return -statement(CITY).amount


def bank(wesm, *rows, name="bank"):
    return wesm.load(**{name: HEADER + "\n".join(rows)})


def paid():
    return [(str(each.statement), each.paid_on.day, each.amount) for each in Payment.objects.order_by("paid_on", "pk")]


def waiting():
    return list(BankLine.objects.waiting().order_by("pk"))


def in_the_bank():
    return Posting.objects.filter(account=Account.BANK).aggregate(sum=Sum("debit", default=0))["sum"]


def refusal(function, *args, **named):
    with pytest.raises((CommandError, WesmError)) as caught:
        function(*args, **named)
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "Made-up Bank\nAccount No:,0012-3456\nPeriod:,04/01/2026 - 04/30/2026\nCurrency:,PHP\n\n"
        "Posting Date,Value Date,Branch,Transaction Description,Check No.,Debit,Credit,Running Balance\n"
        '04/01/2026,,,BEGINNING BALANCE,,,,"5,000.00"\n'
        '04/20/2026,04/20/2026,Makati,INWARD s000004,,-,"1,000.50","6,000.50"\n'
        '04/21/2026,04/21/2026,Makati,Service charge,,50.00,0.00,"5,950.50"\n'
        ',,,Total,,50.00,"1,000.50",\nClosing Balance:,"5,950.50"\n*** Nothing follows ***\n',
        "Date;Particulars;Amount (PHP);Balance\n21.04.2026;Service charge;-50,00;5.950,50\n"
        "20.04.2026;INWARD s000004;1.000,50;6.000,50\n01.04.2026;Balance b/f;5.000,00;\n",
        "Txn Date,Narrative,Amount,Dr/Cr\n2026-04-20 14:31,INWARD s000004,1000.50,CR\n"
        "2026-04-21 09:00,Service charge,50,DR",
        'Date,Details,Amount\n20-Apr-26,INWARD s000004,"1,000.50 CR"\n21-Apr-26,Service charge,50.00 DR',
        "Date,Description,Withdrawals,Deposits\n2026-04-20,INWARD s000004,,1000.50\n2026-04-21,Service charge,-50,",
    ],
    ids=["two columns", "latest first", "a type", "marked", "negative debits"],
)
def test_files_are_taken_as_banks_give_them(billed, text):
    assert "Warning" not in billed.load(bank=text)
    assert paid() == [(CITY, 20, Decimal("-1000.50"))]
    assert [(each.day.day, each.amount, each.text) for each in waiting()] == [(21, -50, "Service charge")]


def test_a_workbook_repeats_the_same_lines_as_text(billed):
    with xlsxwriter.Workbook(path := billed.folder / "bank.xlsx", {"default_date_format": "mm/dd/yyyy"}) as book:
        sheet = book.add_worksheet()
        rows = [["Made-up Bank"], ["Date", "Description", "Debit", "Credit"], [None, "Opening balance", None, 9]]
        for at, row in enumerate([*rows, [datetime(2026, 4, 20, 9, 30), CITY, None, 1000.1]]):
            sheet.write_row(at, 0, row)
    billed("load", path)
    assert "Nothing changed" in bank(billed, f"2026-04-20,{CITY},1000.10")
    assert paid() == [(CITY, 20, Decimal("-1000.10"))]


def test_no_other_kind_is_taken_for_a_bank_statement(db):
    for kind in LOADER.kinds:
        for layout in (each for each in kind.layouts if each is not BANK_STATEMENT):
            own = [column.heading for column in layout.columns if not column.optional]
            assert BANK_STATEMENT.missing_columns(table_from_rows([*own, "date", "description", "amount"], [])), (
                kind.name
            )


def test_faults_are_named_and_a_broken_balance_is_warned_of(billed):
    said = refusal(billed.load, bank="date,details,debit,credit\n2026-04-20,a,1,2\n2026-04-20,b,,\nsoon,c,1,\n")
    for cause in ("line 2: it has both", "line 3: the debit and the credit are both empty", 'line 4: date "soon"'):
        assert cause in said
    assert "is not one of PHP" in refusal(billed.load, bank="date,details,amount,currency\n2026-04-20,a,1,USD\n")
    assert "no known kind" in refusal(billed.load, own=billed("export", "journal", "2026-04"))
    assert not BankLine.objects.exists()
    said = billed.load(bank="date,details,amount,balance\n2026-04-20,a,1,11\n2026-04-21,b,2,13\n2026-04-22,c,3,10\n")
    assert "wrong sign: line 4" in said


def test_what_does_not_match_is_left_with_its_cause(billed):
    causes = {
        f"2026-04-20,{CITY},{owed() + Decimal('0.01')}": "It is more than the",
        f"2026-04-20,{CITY},-5": f"went out, but {CITY} is paid by the member",
        f"2026-04-20,{NORTH},5": f"came in, but {NORTH} is paid to the member",
        "2026-04-20,S-000001,5": "is preliminary",
        "2026-04-20,S-000099,5": "There is no statement S-000099",
        f"{timezone.now().date() + timedelta(3)},{CITY},5": "is in the future",
        "2026-04-20,TRANS 000004,5": "It names no statement.",
        f"2026-04-20,Transfer,{owed()}": f"It names no statement. The amount fits {CITY}.",
        f"2026-04-20,{NORTH} {SOUTH},-7": "is not the ₱288,882.34 that is open",
    }
    said = bank(billed, *causes)
    for number, cause in enumerate(causes.values(), 2):
        assert cause in re.search(rf"Line {number}, .*left for a person.*", said)[0]
    assert (paid(), len(waiting())) == ([], len(causes))


def test_interest_is_on_what_earlier_lines_left_open(billed):
    # ₱100,000 is ten days late, at 0.1% a day.
    first = f"2026-04-25,{CITY},{owed() - 100_000}"
    bank(billed, f"2026-05-05,{CITY} too much,101000.01", f"2026-05-05,{CITY},101000", f"2026-05-05,{CITY},0.01", first)
    assert paid() == [(CITY, 25, 100_000 - owed()), (CITY, 5, -101_000)]
    assert [each.amount for each in waiting()] == [Decimal("101000.01"), Decimal("0.01")]


def test_one_line_pays_all_the_statements_that_it_names(billed):
    billed.load(correction=f"interval_end,resource,mwh\n{BUSY},C1,-99\n")
    billed("settle", MONTH)
    billed("issue", MONTH, "--stage", "adjustment", "--dated", "2026-04-15", "--due", "2026-04-25")
    later = Statement.objects.get(participant__code="CITY", issue__stage="adjustment")
    bank(billed, f"2026-04-20,{CITY}/{later},{owed() - later.amount}")
    assert paid() == [(CITY, 20, -owed()), (str(later), 20, later.amount)]


def test_a_recorded_payment_is_linked_and_never_recorded_twice(billed):
    rows = f"{CITY},2026-04-20,-100,a\n{CITY},2026-04-14,-30,b\n{CITY},2026-04-15,-40,c\n{CITY},2026-04-11,-9,d\n"
    billed.load(payments=f"statement,paid_on,amount,reference\n{rows}")
    before = paid()
    bank(
        billed,
        "2026-04-20,Nameless,100",
        f"2026-04-23,{CITY},100",
        f"2026-04-17,{CITY} both,70",
        "2026-04-17,Six days on,9",
    )
    assert paid() == before
    assert [each.text for each in waiting()] == ["Six days on", "Nameless"]


def test_a_payment_some_weeks_off_is_for_a_person_to_tell(billed):
    billed.load(payments=f"statement,paid_on,amount\n{CITY},2026-04-11,-100\n")
    said = bank(billed, f"2026-04-24,{CITY},100", f"2026-05-11,{CITY},100")
    assert f"may be the payment of the same amount on {CITY}, paid on 2026-04-11" in said
    assert [each.day.day for each in waiting()] == [24]


def test_a_payer_may_call_a_transfer_a_balance(billed):
    rows = f"2026-04-20,Transfer,,Balance,5,,\n2026-04-20,Closing balance,{CITY},,,,6\n"
    billed.load(bank=f"date,description,reference,remarks,amount,debit,credit\n{rows}")
    assert (paid(), [each.amount for each in waiting()]) == ([(CITY, 20, -6)], [5])


def test_a_line_that_could_be_either_of_two_payments_is_left(billed):
    billed.load(payments=f"statement,paid_on,amount\n{NORTH},2026-04-20,10\n{SOUTH},2026-04-20,10\n")
    assert "Several recorded payments" in bank(billed, "2026-04-20,Transfer,-10")
    bank(billed, "2026-04-20,To North Power,-10")
    assert str(BankMatch.objects.get().payment.statement) == NORTH


def test_a_payout_is_linked_as_one_debit_and_a_reversal_returns_its_part(billed):
    bank(billed, f"2026-04-25,{CITY},{owed()}")
    when = datetime(2026, 4, 28, 9, tzinfo=PHILIPPINE_TIME)
    payout = payouts.request_payout(user_in("Settlement analyst"), when)
    payouts.PAYOUTS.approve(payout, user_in("Approver"), when)
    bank(billed, f"2026-05-08,BATCH PAYOUT{payout.pk},{-TO_NORTH - TO_SOUTH}")
    assert (len(paid()), waiting()) == (3, [])
    delete_payment(Payment.objects.get(amount=TO_SOUTH))
    assert [each.unmatched for each in waiting()] == [-TO_SOUTH]


def test_each_line_counts_once_and_twins_are_two(billed):
    twin, third = f"2026-04-20,{CITY},100", f"2026-04-21,{CITY},5"
    said = billed("load", "--dry-run", *billed.write(first=f"{HEADER}{twin}\n{twin}"))
    assert (said.count(f"pays ₱100.00 on {CITY}"), paid()) == (2, [])
    bank(billed, twin, twin, name="first")
    assert "Nothing changed" in bank(billed, twin, twin, name="again")
    assert "2 new, 2 unchanged" in bank(billed, twin, twin, twin, third, name="second")
    assert "in other words" in bank(billed, f"2026-04-21,Inward {CITY},5", name="reworded")
    assert in_the_bank() == 305
    assert "second.csv" in refusal(billed, "withdraw", "first.csv", "--why", "Wrong account")
    billed("withdraw", "second.csv", "--why", "Wrong account")
    assert in_the_bank() == 200


def test_withdrawing_undoes_the_file_and_what_people_did_with_it(billed):
    billed.load(payments=f"statement,paid_on,amount\n{CITY},2026-04-20,-7\n")
    rows = f"2026-04-20,{CITY},100", "2026-04-20,Linked,7", "2026-04-20,Nameless,20", "2026-04-20,Charge,-1"
    bank(billed, *rows)
    nameless, charge = waiting()
    bank_lines.record_as_payment(nameless.pk, statement(CITY))
    bank_lines.set_aside(charge.pk, "Wrong")
    bank_lines.reopen(charge.pk, "Wrong")
    bank_lines.set_aside(charge.pk, "Bank charge")
    assert (in_the_bank(), waiting()) == (127, [])
    billed("withdraw", "bank.csv", "--why", "Wrong account")
    assert (in_the_bank(), paid(), BankLine.objects.count()) == (7, [(CITY, 20, -7)], 0)
    assert "4 new" in bank(billed, *rows)


def test_a_line_is_decided_once(billed):
    bank(billed, "2026-04-20,Nameless,20")
    (line,) = waiting()
    bank_lines.record_as_payment(line.pk, statement(CITY), Decimal(5))
    for cause, (name, amount) in {"already": (CITY, 5), "₱15.00": (NORTH, 16), "sign is wrong": (NORTH, 1)}.items():
        with pytest.raises(WesmError, match=cause):
            bank_lines.record_as_payment(line.pk, statement(name), Decimal(amount))
    bank_lines.set_aside(line.pk, "A deposit")
    assert "set aside already" in refusal(bank_lines.set_aside, line.pk, "Again")
    bank_lines.reopen(line.pk, "Not theirs")
    assert (in_the_bank(), [each.unmatched for each in waiting()]) == (0, [20])


def test_the_pages(billed):
    bank(billed, f"2026-04-20,<b>Transfer</b>,{owed()}")
    (line,), client = waiting(), Client()
    client.force_login(user_in("Settlement analyst"))
    assert "1 bank line to match" in client.get("/admin/").text
    listed = client.get("/office/bank/").text
    assert ("&lt;b&gt;Transfer" in listed, CITY in listed) == (True, True)
    record = f"/office/bank/{line.pk}/record/"
    assert "No statement has that number" in client.post(record, {"statement": "x"}, follow=True).text
    assert "No line is unmatched" in client.post(record, {"statement": CITY}, follow=True).text
    assert "matched already" in client.post(record, {"statement": CITY}, follow=True).text
    client.post(f"/admin/billing/payment/{Payment.objects.get().pk}/delete/", {"post": "yes", "why": "Bounced"})
    assert (paid(), waiting()) == ([], [line])
    assert "Nothing changed" in bank(billed, f"2026-04-20,<b>Transfer</b>,{owed()}")


def test_the_api(billed):
    analyst = Caller(user_in("Settlement analyst"))
    task = analyst.upload(bank=f"{HEADER}2026-04-20,{CITY},100\n2026-04-20,Nameless,20\n")
    assert f"pays ₱100.00 on {CITY}" in task["outcome"]["files"][0]["changes"][0]
    assert (paid(), analyst.finish(f"tasks/{task['id']}/confirm")["status"]) == ([], "done")
    (number,) = analyst.column("bank-lines?status=unmatched", "id")
    payment = analyst.post("payments", 201, statement=4, paid_on="2026-04-19", amount="-20")["id"]
    line = f"bank-lines/{number}"
    assert analyst.get(f"{line}/suggestions") == {"payments": [[payment]], "statements": []}
    analyst.post(f"{line}/link", 400, payments=[Payment.objects.get(amount=-100).pk])
    assert analyst.post(f"{line}/link", payments=[payment])["status"] == "matched"
    assert analyst.post(f"{line}/reopen", why="Another")["unmatched"] == "20.00"
    for wrong in ("x", [4], 10**30, None, "\0"):
        analyst.post(f"{line}/record", 400, statement=wrong)
        analyst.post(f"{line}/link", 400, payments=[wrong])
    assert analyst.post(f"{line}/record", statement=4, amount="15")["matches"][0]["amount"] == "-15.00"
    assert analyst.post(f"{line}/set-aside", why="A deposit")["status"] == "set-aside"
    analyst.post(f"submissions/{analyst.get(line)['submission']}/withdraw", why="Wrong account")
    assert paid() == [(CITY, 19, -20)]
