"""A charge on statements is a formula, a declaration and its statuses, and an account is a declaration.

On paper: NORTH sells 142,037.80, and SOUTH, which is zero-rated, 130,000. CITY, with MILL, buys it all. With VAT and
the market fee, CITY owes 289,082.34, and NORTH and SOUTH are owed 158,932.34 and 129,950.00.

- A made-up retention: CITY keeps back 5% of each purchase, unless its seller is excused, as SOUTH is at first.
  That is 7,101.89 of NORTH's sale, and would be 6,500 of SOUTH's.
- A made-up levy of 0.1% on purchases, for a new account: 272.04 from CITY.
"""

import csv
import io
from decimal import Decimal

import openpyxl
import polars as pl
import pytest
from django.apps.registry import Apps
from django.db import connection, models
from django.utils import timezone
from rest_framework.test import APIClient

from office.workflows.closing.issuing import ISSUES, request_issue
from office.workflows.closing.period_status import period_status
from settlement.billing.models import Issue, Statement
from settlement.rules.charges import CHARGES, StatementCharge
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS, OperatorAccount
from settlement.rules.vat import at_rate
from settlement.runs.models import Run
from tests.changes import IssuedPeriodsSnapshot
from tests.conftest import MONTH, pdf_text, user_in
from tests.released.making import command_output
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT
from wesm.registry.catalogue import CATALOGUE, PERCENT, Definition, StartingValue
from wesm.registry.models import Parameter, Participant
from wesm.registry.parameters import add_starting_values

MANUAL = f"adjustment,period,participant,amount,counterparty,reason\nM1,{MONTH},NORTH,1000,MILL,Agreed\n"

made_up_apps = Apps()  # so that no other test finds the model
made_up_apps.all_models["registry"]["participant"] = Participant


class RetentionStatus(models.Model):
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_constraint=False)
    retains = models.BooleanField(default=False)
    excused = models.BooleanField(default=False)
    valid_from = models.DateField()

    class Meta:
        apps, app_label = made_up_apps, "made_up"


def retention(totals, rate):
    retains = pl.col("buyer").is_in(totals.members_with("retains"))
    excused = pl.col("seller").is_in(totals.members_with("excused"))
    return totals.sales.with_columns(amount=pl.when(retains & ~excused).then(at_rate("base", rate / 100)).otherwise(0))


def levy(totals, rate):
    rows = [(None, code, AMOUNT.scaled(-net)) for code, net in totals.nets.items() if net < 0]
    purchases = pl.DataFrame(rows, {"seller": pl.String, "buyer": pl.String, "base": pl.Int64}, orient="row")
    return purchases.with_columns(amount=at_rate("base", rate / 100))


RETENTION = StatementCharge(
    "retention",
    "Made-up retention",
    "§0",
    period_formula=retention,
    rate_parameter="retention_percent",
    status_model=f"{__name__}.RetentionStatus",
    payer="seller",
    label_with_rate="Made-up retention at {rate:f}%",
    allocations_column="retained",
    explained_as="The buyer keeps back a share of each purchase.",
)
LEVY = StatementCharge(
    "levy",
    "Made-up levy",
    "§0",
    account="fund_account",
    period_formula=levy,
    rate_parameter="levy_percent",
    exposure_formula=lambda status, rate: rate / 100,
)
FUND = OperatorAccount("fund_account", "Made-up fund", ledger_code="2950")


@pytest.fixture
def declare(month, monkeypatch):
    """Declare a charge, with its rate at 0, and any accounts."""
    before = list(CHARGES), list(OPERATOR_ACCOUNTS)
    with connection.schema_editor() as editor:
        editor.create_model(RetentionStatus)

    def declare(charge, *accounts):
        CHARGES.append(charge)
        OPERATOR_ACCOUNTS[1:1] = accounts
        rate = Definition("Made up", PERCENT, (StartingValue("0", "Made up"),))
        monkeypatch.setitem(CATALOGUE, charge.rate_parameter, rate)
        add_starting_values()

    yield declare
    CHARGES[:], OPERATOR_ACCOUNTS[:] = before


@pytest.fixture
def retained(month, declare):
    declare(RETENTION)
    set_rate("retention_percent", "5", "2026-01-01")
    set_status("CITY", "2026-01-01", retains=True)
    set_status("SOUTH", "2026-01-01", excused=True)
    return month


@pytest.fixture
def levied(month, declare):
    declare(LEVY, FUND)
    set_rate("levy_percent", "0.1", "2026-01-01")
    return month


def set_rate(name, value, valid_from):
    Parameter.objects.create(name=name, value=value, valid_from=valid_from)


def set_status(code, valid_from, **status):
    participant = Participant.objects.get(code=code)
    RetentionStatus.objects.create(participant=participant, valid_from=valid_from, **status)


def issue(wesm, stage, charge="retention"):
    """Issue, and return one charge by statement."""
    wesm("issue", MONTH, "--stage", stage, "--dated", "2026-04-13")
    return billed(wesm, charge)


def billed(wesm, charge):
    amounts = wesm.column("statements", MONTH, "amount", "participant", "charge")
    return {code: amount for (code, name), amount in amounts.items() if name == charge}


def allocations(wesm):
    columns = ("seller", "buyer", "kind", "base", "vat", "retained")
    return [tuple(row[name] for name in columns) for row in wesm.rows("allocations", MONTH)]


def journal(wesm):
    """Each posting's member, or else its account and ledger code, and its credit less its debit."""
    return [
        (row["participant"] or f"{row['account']} {row['ledger_code']}", Decimal(row["credit"]) - Decimal(row["debit"]))
        for row in wesm.rows("journal", "2026-04-13")
    ]


def api_get(user, path):
    client = APIClient()
    client.force_authenticate(user)
    return client.get(f"/api/v1/{path}").json()


def test_it_is_billed_adjusted_allocated_compared_and_entered(retained):
    for stage in ("preliminary", "final"):
        assert issue(retained, stage) == {"CITY": "7101.89", "NORTH": "-7101.89"}
        assert billed(retained, "vat") == {"CITY": "-17044.54", "NORTH": "17044.54"}
    assert allocations(retained) == [
        ("NORTH", "CITY", "vatable", "142037.80", "17044.54", "7101.89"),
        ("SOUTH", "CITY", "zero-rated", "130000.00", "0.00", "0.00"),
    ]

    # NORTH sells 1,000 more, which bears 120 of VAT and 50 of retention, and SOUTH is excused no more.
    retained.load(manual=MANUAL)
    set_status("SOUTH", "2026-03-25")
    retained("settle", MONTH)
    changes = retained("issue", MONTH, "--stage", "adjustment", "--dry-run").partition("Since")[2]
    assert "SOUTH −₱6,500.00: retention −₱6,500.00" in changes
    assert issue(retained, "adjustment") == {"CITY": "6550.00", "NORTH": "-50.00", "SOUTH": "-6500.00"}
    assert allocations(retained) == [
        ("NORTH", "CITY", "vatable", "1000.00", "120.00", "50.00"),
        ("SOUTH", "CITY", "zero-rated", "0.00", "0.00", "6500.00"),
    ]

    runs = Run.objects.order_by("pk").values_list("pk", flat=True)
    rows = csv.DictReader(io.StringIO(retained("compare", *runs, "--csv")))
    assert {
        row["participant"]: [Decimal(row[name]) for name in ("retention", "rounding", "billed")] for row in rows
    } == {
        "CITY": [6550, 0, 6430],
        "MILL": [0, 0, -1000],
        "NORTH": [-50, 0, 1070],
        "SOUTH": [-6500, 0, -6500],
    }
    assert "Made-up retention" in retained("compare", *runs)

    assert journal(retained) == [
        ("CITY", Decimal("-281980.45")),
        ("NORTH", Decimal("151830.45")),
        ("SOUTH", 129_950),
        ("fee 4000", 200),
        ("CITY", 5430),
        ("NORTH", 1070),
        ("SOUTH", -6500),
    ]
    balances = retained.column("balances", "2026-04-13", "billed", "participant")
    assert balances == {"CITY": "-276550.45", "NORTH": "152900.45", "SOUTH": "123450.00"}


def test_it_is_in_the_documents_on_the_pages_and_in_the_api_as_issued(retained, admin_client, tmp_path):
    issue(retained, "final")
    set_rate("retention_percent", "7", "2026-02-01")
    set_status("NORTH", "2026-02-01", excused=True)

    sheets = command_output(retained, f"report statements {MONTH} --participant NORTH --no-lines", tmp_path)
    assert ["NORTH", "CITY", "142037.8", "7101.89"] in sheets["Made-up retention allocation"]
    (heading,) = (row for row in sheets["Allocations"] if row[0] == "Seller")
    (sale,) = (row for row in sheets["Allocations"] if row[0] == "NORTH")
    assert (heading[-1], sale[-1]) == ("Made-up retention (₱)", "7101.89")
    text = pdf_text(next(tmp_path.glob("*/*.pdf")))
    assert "Made-up retention at 5% −7,101.89 Settlement amount 151,830.45" in text
    assert "VAT at 12%, where not zero-rated 17,044.54" in text

    number = Statement.objects.get(participant__code="NORTH").number
    assert "Made-up retention at 5%" in admin_client.get(f"/office/statements/{number}/").text
    page = admin_client.get(f"/office/statements/{number}/retention/").text
    assert all(words in page for words in ("142,037.80", "7,101.89", "keeps back a share"))

    member = user_in("Member", "NORTH")
    items = api_get(member, f"statements/{number}")["items"]
    assert items[-1] == {"member": "NORTH", "charge": "retention", "amount": "-7101.89", "billed_before": "0.00"}
    assert [row["retained"] for row in api_get(member, f"tables/allocations?span={MONTH}")["results"]] == ["7101.89"]


def test_only_terms_that_are_dated_into_the_period_adjust_it(retained):
    issue(retained, "final")
    before = IssuedPeriodsSnapshot()
    set_status("CITY", "2026-03-26")
    set_rate("retention_percent", "7", "2026-03-26")
    assert (before.reached(), period_status(MONTH).unbilled) == ([], [])
    with pytest.raises(WesmError, match="nothing to adjust"):
        issue(retained, "adjustment")

    set_status("SOUTH", "2026-03-25")
    assert (before.reached(), period_status(MONTH).unbilled) == ([MONTH], ["a change of made-up retention"])
    assert issue(retained, "adjustment") == {"CITY": "6500.00", "SOUTH": "-6500.00"}
    assert period_status(MONTH).unbilled == []

    before = IssuedPeriodsSnapshot()
    set_rate("retention_percent", "0", "2026-03-01")
    assert (before.reached(), period_status(MONTH).unbilled) == ([MONTH], ["a change of made-up retention"])
    assert issue(retained, "adjustment") == {"CITY": "-13601.89", "NORTH": "7101.89", "SOUTH": "6500.00"}
    assert [row[-1] for row in allocations(retained)] == ["-7101.89", "-6500.00"]


def test_declarations_with_no_rate_change_no_bill_fingerprint_or_waiting_request(
    month, declare, admin_client, tmp_path
):
    month("issue", MONTH, "--stage", "preliminary")
    month.load(manual=MANUAL)
    request = request_issue(MONTH, "final", user_in("Settlement analyst"), timezone.now())
    report = f"report statements {MONTH} --participant NORTH --no-lines"
    before, sheets = IssuedPeriodsSnapshot(), list(command_output(month, report, tmp_path))

    declare(RETENTION)
    declare(LEVY, FUND)
    set_status("CITY", "2026-01-01", retains=True)
    assert (before.reached(), list(command_output(month, report, tmp_path))) == ([], sheets)
    assert "1,120.00" in admin_client.get(f"/office/approvals/{request.pk}/").text
    ISSUES.approve(request, user_in("Approver"), timezone.now())
    final = request.issue
    assert final.statements.get(participant__code="NORTH").amount == Decimal("160052.34")  # with 1,000 and its VAT


def test_a_new_account_is_in_the_proof_of_balance_the_reports_and_the_journal(
    levied, admin_client, admin_user, tmp_path
):
    summary = levied("issue", MONTH, "--stage", "final", "--dated", "2026-04-13")
    assert "members −₱472.04 + fee ₱200.00 + fund ₱272.04 + unallocated ₱0.00 + rounding ₱0.00 = ₱0.00" in summary
    final = Issue.objects.get()
    assert api_get(admin_user, f"issues/{final.pk}")["fund_account"] == "272.04"
    assert api_get(user_in("Member", "CITY"), f"issues/{final.pk}")["fund_account"] is None
    assert "272.04" in admin_client.get("/office/statements/1/levy/").text

    levied.load(manual=MANUAL)  # CITY buys 273,037.80, which bears 273.04
    assert issue(levied, "adjustment", "levy") == {"CITY": "-1.00"}
    assert [each for each in journal(levied) if each[0] == "fund 2950"] == [
        ("fund 2950", Decimal("272.04")),
        ("fund 2950", 1),
    ]

    levied("report", "audit-pack", "2026-Q1", "--out", tmp_path)
    proof = pdf_text(next(tmp_path.rglob("issue-1/*CITY*.pdf")))
    assert "Operator's made-up fund account 272.04" in proof
    assert "Balance 0.00" in proof
    rows = list(openpyxl.load_workbook(next(tmp_path.rglob("audit-2026-Q1.xlsx")))["Issues"].values)
    (column,) = (row.index("Made-up fund (₱)") for row in rows if "Made-up fund (₱)" in row)
    assert [row[column] for row in rows if str(row[0]).startswith(MONTH)] == [272.04, 1]


def test_credit_cover_counts_only_a_charge_that_declares_it(retained, declare):
    def unbilled():
        return retained.column("exposure", "2026-03-25", "unbilled", "participant")["CITY"]

    assert unbilled() == "304682.33"  # 272,037.7937 × 1.12
    declare(LEVY, FUND)
    set_rate("levy_percent", "0.1", "2026-01-01")
    assert unbilled() == "304954.37"  # × 1.121


def test_an_undeclared_account_and_a_name_too_long_for_the_journal_are_refused(levied):
    OPERATOR_ACCOUNTS.remove(FUND)
    with pytest.raises(WesmError, match="The charge levy goes to fund_account, which is not declared"):
        issue(levied, "preliminary")
    with pytest.raises(ValueError, match="longer than the journal's 12 characters"):
        OperatorAccount("stabilisation_account", "Made up")
