"""What is read from the files that banks give. All of them are made up."""

import zipfile
from datetime import date, time

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from settlement.accounts.bank.reading.account_numbers import normalised_account
from settlement.accounts.models import BankLine
from tests.conftest import user_in
from tests.office.api.conftest import Caller
from wesm.changes.findings import Refused

MT940 = f"""{{1:F01MADEPHMMAXXX0000000000}}{{2:O940MADEPHMM}}{{4:
:20:ONE
:25:MADEPHMM/0012-3456
:28C:1/1
:60F:C251230PHP100,
:61:2512310102CP1000,50NTRFINV7//FT01
:86:{"FROM CITY".ljust(60, ".")}S-000
004 MARCH
:61:260102RC200,NRTINONREF//FT02
:61:260102RD30,NCHGNONREF
:62F:C260102PHP930,50
:86:ABOUT THE STATEMENT
-}}
:20:TWO
:25:777777
:60F:D260101PHP5,00
:61:260102D10,00NCHGNONREF
:62F:D260102PHP15,00
-
"""


def camt_entry(amount, side, status="<Cd>BOOK</Cd>", more=""):
    return (
        f'<Ntry><Amt Ccy="PHP">{amount}</Amt><CdtDbtInd>{side}</CdtDbtInd><Sts>{status}</Sts>'
        f"<BookgDt><DtTm>2026-04-23T17:30:00Z</DtTm></BookgDt>{more}</Ntry>\n"
    )


def camt_balance(code, amount):
    kind = f"<Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>"
    return f'<Bal>{kind}<Amt Ccy="PHP">{amount}</Amt><CdtDbtInd>CRDT</CdtDbtInd></Bal>\n'


DETAILS = (
    "<AcctSvcrRef>FT01</AcctSvcrRef><NtryDtls><TxDtls><Refs><EndToEndId>INV7</EndToEndId></Refs>"
    "<RltdPties><Dbtr><Pty><Nm>City</Nm></Pty></Dbtr></RltdPties><RmtInf><Ustrd>March</Ustrd></RmtInf></TxDtls></NtryDtls>"
)
CAMT = (
    '<?xml version="1.0"?>\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt>\n'
    "<Stmt><Acct><Id><Othr><Id>00123456</Id></Othr></Id><Ccy>PHP</Ccy></Acct>\n"
    + camt_balance("OPBD", "100")
    + camt_balance("CLBD", "900.50")
    + camt_entry("1000.50", "CRDT", more=DETAILS)
    + camt_entry("200", "DBIT", "BOOK", "<RvslInd>true</RvslInd>")
    + camt_entry("7", "CRDT", "<Cd>PDNG</Cd>")
    + "</Stmt></BkToCstmrStmt></Document>"
)


def table(header, *rows):
    """A row that starts with @ is of 24 April."""
    return "\n".join([header, *rows]).replace("@", "2026-04-24") + "\n"


def load(wesm, text, name="bank.csv"):
    (path := wesm.folder / name).write_text(text)
    return wesm("load", path)


def stored(*fields):
    return list(BankLine.objects.order_by("file_line").values_list(*fields, flat=len(fields) == 1))


SIDED, BALANCED = "Date,Description,Amount,Type", "Date,Description,Amount,Type,Balance"
TWO, STATUS = "Date,Description,Debit,Credit", "Date,Description,Amount,Status"
READ = {
    "markers": (
        table(SIDED, "@,a,1,DM", "@,b,2,Debit Memo", "@,c,3,DBIT", "@,d,4,Charge", "@,e,5,CM"),
        [-1, -2, -3, -4, 5],
    ),
    "indicator": (table(f"{SIDED},Credit/debit indicator", "@,a,1,Wire,Credit", "@,b,2,Wire,Debit"), [1, -2]),
    "long heading": (table("Date,Text,Amount,Debit or credit entry", "@,a,1,C - Credit", "@,b,2,D - Debit"), [1, -2]),
    "unknown heading": (table("Date,Description,Amount,Flow", "@,a,1,+", "@,b,2,-"), [1, -2]),
    "both signs": (table(SIDED, "@,a,1,Wire", "@,b,-2,Wire", "@,refund,3,Charge"), [1, -2, 3]),
    "only debits marked": (table(SIDED, "@,a,1,", "@,b,2,DR"), [1, -2]),
    "marked amounts": (table(SIDED, "@,a,1.00 CR,Wire", "@,b,2.00D,Wire", "@,c,DR 3.00,Wire"), [1, -2, -3]),
    "balance": (table(BALANCED, "@,Opening balance,,,10", "@,a,5,X,15", "@,b,2,Y,13", "@,c,1,CR,12"), [5, -2, -1]),
    "two markers": (table(BALANCED, "@,a,5,H,25", "@,b,2,S,23", "@,c,1,H,24"), [5, -2, 1]),
    "negative debit": (table(f"{TWO},Balance", "@,a,,10,10", "@,b,-5,,15"), [10, 5]),
    "newest first": (table(f"{TWO},Balance", "@,b,-5,,25", "@,a,,10,20"), [5, 10]),
    "equal, newest first": (table(f"{TWO},Balance", "@,b,,5,20", "@,a,,5,15"), [5, 5]),
    "statuses": (table(STATUS, "@,a,1,Failed", "@,b,2,Posted", ",c,,Pending", "@,d,4,REJECTED - NSF"), [2]),
    "status by content": (table("Date,Description,Amount,Outcome", "@,a,1,Declined", "@,b,2,OK"), [2]),
    "status with why": (table("Date,Description,Amount,Outcome", "@,a,1,Failed - no funds", "@,b,2,OK"), [2]),
    "status by balance": (table(f"{STATUS},Balance", "@,a,1,,1", "@,b,2,Returned,1", "@,c,-1,Returned,0"), [1, -1]),
    "remark": (table("Date,Description,Remarks,Amount", "@,City,Previous balance,5"), [5]),
    "moves the balance": (table(f"{TWO},Balance", "@,Opening balance,,7,7", "@,Previous balance,,5,12"), [5]),
    "first line": (table(f"{TWO},Balance", "@,Previous balance,,5,12", "@,a,2,,10"), [5, -2]),
    "among lines": (table(TWO, "@,a,,7", "@,Previous balance,,5", "@,Closing balance,,12"), [7, 5]),
    "true balances": (table(f"{TWO},Balance", "@,Previous balance,,7,7", "@,a,,5,12", "@,Total credits,,5,12"), [5]),
    "label": (table("Date,Label,Amount", "@,a,1"), [1]),
    "pesos": (table("Currency: Philippine Peso (PHP)\nUSD rate 58\n" + f"{TWO},Account currency", "@,a,,1,Peso"), [1]),
}


@pytest.mark.parametrize(("text", "amounts"), READ.values(), ids=READ)
def test_a_table_gives_the_money_that_it_proves(wesm, text, amounts):
    load(wesm, text)
    assert stored("amount") == amounts


REFUSED = {
    "unknown marker": (table(SIDED, "@,a,1,CR", "@,b,2,XQ"), 'line 3: the marker "XQ"'),
    "dash": (table(SIDED, "@,a,1,-"), 'the marker "-"'),
    "no marker": (table(SIDED, "@,a,1,CR", "@,b,2,"), "line 3: it is not marked"),
    "nothing before it": (table(BALANCED, "@,a,5,Wire,25", "@,b,2,Wire,23"), 'line 2: the marker "Wire"'),
    "either order": (table(BALANCED, "@,a,5,X,25", "@,b,5,X,20"), 'the marker "X"'),
    "unknown status": (table(STATUS, "@,a,1,Returned"), 'line 2: the status "Returned"'),
    "failed in a remark": (table("Date,Description,Remarks,Amount", "@,a,Failed,1"), 'the status "Failed"'),
    "failed, with why": (table("Date,Description,Remarks,Amount", "@,a,Rejected by bank,1"), '"Rejected by bank"'),
    "debit in a remark": (table("Date,Description,Remarks,Amount", "@,a,DM,1"), '"DM" may mark a debit'),
    "debit in its text": (table("Date,Description,Amount", "@,Debit Memo 12,1"), "may mark a debit"),
    "title": (table(f"Currency: USD\n{TWO}", "@,a,,1"), '"USD"'),
    "title in cells": (table(f"Account No,Currency\n1234,ZAR\n{TWO}", "@,a,,1"), '"ZAR"'),
    "title in words": (table(f"US Dollar Savings\n{TWO}", "@,a,,1"), '"US Dollar"'),
    "footer": (table(TWO, "@,a,,1", "Note: all amounts are in EUR"), '"EUR"'),
    "column": (table(f"{TWO},Account currency", "@,a,,1,USD"), 'line 2: Account currency "USD"'),
    "heading": (table("Date,Description,Amount (JPY)", "@,a,1"), '"JPY"'),
    "no date": (table(TWO, "@,a,,1", ",b,,2"), "line 3: the date is empty"),
    "far future": (table(TWO, "9999-12-31,a,,1"), 'bank.csv, line 2: Date "9999-12-31" is outside the years'),
    "MT940 sum": (MT940.replace("930,50", "930,51"), "line 2: the opening balance of ₱100.00 and the entries come to"),
    "MT940 cut": (MT940.partition(":62F:D")[0], "line 14: the statement has no closing balance"),
    "MT940 currency": (MT940.replace("PHP5", "USD5"), '"USD"'),
    "MT940 entry": (MT940.replace("RC200", "X200"), "line 9: the entry"),
    "camt sum": (CAMT.replace("900.50", "907.50"), "but the closing balance is ₱907.50"),
    "camt currency": (CAMT.replace('"PHP">200', '"USD">200'), 'line 7: the amount gives the currency as "USD"'),
    "camt fraction": (CAMT.replace(">200<", ">200.001<"), "pesos and centavos"),
    "camt cut": (CAMT[:-20], "cut short"),
    "camt entity": (CAMT.replace("<Document", '<!DOCTYPE d [<!ENTITY a "b">]><Document'), "DOCTYPE"),
    "camt.052": (CAMT.replace("BkToCstmrStmt", "BkToCstmrAcctRpt"), "is camt.052"),
    "OFX": ("OFXHEADER:100\nDATA:OFXSGML\n\n<OFX></OFX>", "is OFX"),
    "OFX as XML": ('<?xml version="1.0"?><?OFX OFXHEADER="200"?><OFX></OFX>', "is OFX"),
    "QIF": ("!Type:Bank\nD04/24/2026\nT1.00\n^\n", "is QIF"),
}


@pytest.mark.parametrize(("text", "cause"), REFUSED.values(), ids=REFUSED)
def test_what_is_not_proven_refuses_the_file(wesm, text, cause):
    with pytest.raises(Refused) as caught:
        load(wesm, text)
    assert cause in str(caught.value)
    assert not BankLine.objects.exists()


def test_wrapped_text_is_joined(wesm):
    rows = "@,FROM CITY,,5", ",FOR MARCH,,", ",AND APRIL", "@,SERVICE,,", ",CHARGE,2,", ",Total,2,5"
    load(wesm, table(TWO, *rows))
    assert stored("description", "amount") == [("FROM CITY FOR MARCH AND APRIL", 5), ("SERVICE CHARGE", -2)]


def test_new_columns_leave_the_text_as_it_was(wesm):
    header = "Account No: 0012-3456 (PHP)\nDate,Time,Transaction ID,Label,Reference,Amount"
    load(wesm, table(header, "@,9:15 PM,5001,Wire,R1,5", "@ 10:00,,N/A,Wire,R2,6"))
    assert stored("account", "time", "transaction_number", "description", "reference") == [
        ("123456", time(21, 15), "5001", "", "R1"),
        ("123456", time(10), "", "", "R2"),
    ]


@pytest.mark.parametrize(
    ("title", "account"),
    [
        ("Account Number:,0012-3456,,Currency:,PHP", "123456"),
        ("Account: Settlement 0012-3456", "123456"),
        ("Account No,Account Name\n0012 3456,Operator", "123456"),
        ("Statement of account for 2026-04-01 to 2026-04-30", ""),
        ("Statement of account - April 2026", ""),
        ("Statement of account: 2026-04-01", ""),
    ],
)
def test_a_title_gives_the_account(wesm, title, account):
    load(wesm, table(f"{title}\n{TWO}", "@,a,,5"))
    assert stored("account") == [account]


def test_a_wrapped_row_may_repeat_its_account(wesm):
    load(wesm, table("Account,Date,Description,Amount", "1111,@,FROM,5", "1111,,CITY,"))
    assert stored("account", "description") == [("1111", "FROM CITY")]


def test_each_account_has_its_own_balance(wesm):
    rows = "1111,@,a,5,15", "2222,@,b,7,107", "1111,@,c,2,13"
    load(wesm, table("Account,Date,Description,Amount,Balance", *rows))
    assert stored("account", "amount") == [("1111", 5), ("2222", 7), ("1111", -2)]


def test_one_balance_through_all_accounts_shows_that_they_are_the_payers(wesm):
    load(wesm, table("Account,Date,Description,Amount,Balance", "1111,@,a,5,15", "2222,@,b,7,22"))
    assert stored("account") == ["", ""]


@pytest.mark.parametrize(
    ("text", "balances"),
    [
        (table(TWO, ",Opening balance,,10", "@,a,,5", "@,b,2,"), [15, 13]),
        (table(f'Opening balance:,"1,000.00"\n{TWO}', "2026-04-25,b,2,", "@,a,,5"), [1003, 1005]),
        (table(TWO, ",Opening balance,,10", "@,a,,5", ",Closing balance,,16"), [None]),
        (table(TWO, "@,a,,5"), [None]),
    ],
    ids=["a row", "a title", "contradicted", "none"],
)
def test_an_opening_balance_gives_each_line_its_own(wesm, text, balances):
    assert ("does not follow" in load(wesm, text)) == ("Closing" in text)
    assert stored("balance") == balances


@pytest.mark.parametrize("text", ["0012-3456", "123456", "MADEPHMM/00123456", "00123456PHP", "Savings 0012 3456"])
def test_an_account_has_one_spelling(text):
    assert normalised_account(text) == "123456"


def test_mt940(wesm):
    assert "Warning" not in load(wesm, MT940.replace("\n", "\r\n"), "bank.sta")
    assert stored("account", "amount", "balance", "reference", "transaction_number") == [
        ("123456", 1000.5, 1100.5, "INV7", "FT01"),
        ("123456", -200, 900.5, "FT02", "FT02"),
        ("123456", 30, 930.5, "", ""),
        ("777777", -10, -15, "", ""),
    ]
    assert set(stored("day")) == {date(2026, 1, 2)}
    first, *others = stored("description")
    assert (first.endswith("S-000004 MARCH"), others) == (True, ["", "", ""])


def test_a_statement_given_twice_counts_once(wesm):
    assert "4 new" in load(wesm, MT940 * 2, "bank.sta")


def test_camt(wesm):
    assert "not booked by the bank: 1 line" in load(wesm, CAMT, "bank.xml")
    assert stored("amount", "balance", "description", "reference", "transaction_number") == [
        (1000.5, 1100.5, "City March", "INV7", "FT01"),
        (-200, 900.5, "", "", ""),
    ]
    assert set(stored("account", "day", "time")) == {("123456", date(2026, 4, 24), time(1, 30))}


def test_a_day_with_no_entries_is_no_fault(wesm):
    load(wesm, ":20:A\n:25:1234\n:60F:C260423PHP5,\n:62F:C260424PHP5,\n-\n", "bank.sta")
    assert not BankLine.objects.exists()


def test_they_are_found_in_a_folder_and_a_zip_whatever_their_suffix(wesm):
    (folder := wesm.folder / "bank").mkdir()
    (folder / "january.txt").write_text(MT940)
    (folder / "readme.txt").write_text("From the bank")
    with zipfile.ZipFile(folder / "april.zip", "w") as archive:
        archive.writestr("april.xml", CAMT)
        archive.writestr("other.xml", "<other/>")
    assert wesm("load", folder).count("passed over") == 2
    assert BankLine.objects.count() == 6


def test_an_upload_is_previewed_and_confirmed(wesm):
    analyst = Caller(user_in("Settlement analyst"))
    texts = {"a.sta": MT940, "b.xml": CAMT, "c.csv": table(SIDED, "@ 09:00,a,1,DM")}
    files = [SimpleUploadedFile(name, text.encode()) for name, text in texts.items()]
    analyst.call("post", "uploads", 202, {"files": files}, "multipart")
    task = analyst._polled()
    assert analyst.finish(f"tasks/{task['id']}/confirm")["status"] == "done"
    assert BankLine.objects.count() == 7
