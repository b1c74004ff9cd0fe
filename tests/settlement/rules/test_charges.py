"""A charge is a formula and a declaration. This made-up one, as in docs/extending.md, reaches everywhere by those."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import polars as pl
import pytest

from settlement.billing.models import Issue, Statement
from settlement.rules import charges
from settlement.rules.charges import Charge, Source, charge_names
from settlement.rules.common import HOURLY_AMOUNTS, SURPLUS_SHARES, withdrawal
from settlement.rules.compute import compute
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS, OperatorAccount
from settlement.runs.models import Run
from settlement.runs.reading import read_day_data
from tests.conftest import pdf_text
from tests.released.making import command_output
from wesm.core.errors import WesmError
from wesm.core.units import PRICE, amount, int64

AT_TEN = "2026-06-25T10:00"


def levy(day, lines):
    rows = lines.with_columns(price=pl.lit(PRICE.scaled("1.5")), quantity=-withdrawal("metered"))
    return rows.with_columns(amount=int64(amount("price", "quantity")))


LEVY = Charge(
    "levy", "Made-up levy", "§0", bears_vat=False, account="fee_account", formula=levy, explained_as="rate × withdrawal"
)


@pytest.fixture
def declare():
    before = list(charges.CHARGES), list(OPERATOR_ACCOUNTS)
    yield lambda charge: charges.CHARGES.insert(-2, charge)
    charges.CHARGES[:], OPERATOR_ACCOUNTS[:] = before


def test_a_declared_charge_is_totalled_verified_explained_and_billed(on_paper, declare, admin_client, tmp_path):
    declare(LEVY)
    on_paper("settle", AT_TEN)
    totals = on_paper.column("totals", AT_TEN, "amount", "participant", "charge")
    assert {key[0]: value for key, value in totals.items() if key[1] == "levy"} == {"CITY": "-90.00", "MILL": "-57.00"}
    assert "no difference" in on_paper("verify", AT_TEN)
    assert "levy = rate × withdrawal [§0] = 1.5 × (−60) = −90" in " ".join(on_paper("explain", "C1", AT_TEN).split())

    on_paper("issue", "2026-06", "--stage", "preliminary")
    statement = Statement.objects.get(participant__code="CITY")
    assert Issue.objects.get().fee_account == 147
    assert statement.vat_base == sum(Decimal(v) for (code, name), v in totals.items() if code in ("CITY", "MILL")) + 147
    sheets = command_output(on_paper, "report statements 2026-06 --participant CITY", tmp_path)
    assert dict(zip(*sheets["Hourly"][:2], strict=True))["Made-up levy (₱)"] == "-147.0"
    assert "Made-up levy −147.00" in pdf_text(next(tmp_path.glob("*/*.pdf"))).replace("-147", "−147")
    page = f"/office/statements/{statement.number}/levy/"
    assert "147.00" in admin_client.get(page).text
    assert "57.000000" in admin_client.get(f"{page}2026-06-25/").text


def test_it_is_compared_by_its_own_price_and_quantity(on_paper, declare):
    declare(LEVY)
    on_paper("settle", AT_TEN)
    on_paper.load(corrected="interval_end,resource,mwh\n2026-06-25 10:00,C1,-62\n")
    on_paper("settle", AT_TEN)
    table = on_paper("compare", *Run.objects.order_by("pk").values_list("pk", flat=True), "--csv")
    (row,) = (row for row in csv.DictReader(io.StringIO(table)) if row["charge"] == "levy")
    assert (row["participant"], Decimal(row["price"]), Decimal(row["metered_quantity"])) == ("CITY", 0, -3)


def test_one_with_no_account_must_cancel_among_the_members(on_paper, declare):
    declare(Charge("levy", "Made-up levy", "§0", formula=levy))
    with pytest.raises(WesmError, match="The itemised charges of 2026-06-25 10:00 do not add up to zero"):
        on_paper("settle", AT_TEN)


def test_one_may_go_to_a_new_account(on_paper, declare):
    declare(replace(LEVY, account="fund_account"))
    OPERATOR_ACCOUNTS.append(OperatorAccount("fund_account", "Made-up fund"))
    on_paper("settle", AT_TEN)
    on_paper("issue", "2026-06", "--stage", "preliminary")
    accounts = Issue.objects.get().accounts
    assert (accounts["fee_account"], accounts["fund_account"]) == (0, 147)


def test_the_formulas_columns_are_the_declared_charges():
    assert set(charge_names(Source.LINES)) == {"energy", "market_fee", *SURPLUS_SHARES, *HOURLY_AMOUNTS}


def test_computing_touches_no_database(on_paper, django_assert_num_queries):
    on_paper("settle", AT_TEN)
    data = read_day_data(Run.objects.get().days.get())
    with django_assert_num_queries(0):
        lines = compute(data).lines
    assert lines.filter(resource="S1")["gross"].item() == 130_000 * 10**6
