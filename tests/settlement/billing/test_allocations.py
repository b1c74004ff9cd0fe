"""On paper: NORTH sells 142,037.80 and SOUTH, which is zero-rated, 130,000. CITY, with MILL, buys it all."""

import csv
import io
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from settlement.billing.models import Issue
from settlement.billing.sale_pairs import pairs_in_centavos
from settlement.rules.charges import VAT
from settlement.rules.editions import SECOND
from settlement.rules.statement_charges import PeriodTotals
from tests.conftest import MONTH
from wesm.core.errors import WesmError
from wesm.core.units import TOTAL

RATE = Decimal("0.12")
MANUAL = "adjustment,period,participant,amount,counterparty,reason\n"
SIZES = st.integers(-50, 50) | st.integers(-(10**12), 10**12)


def allocations(wesm, *flags, columns=("seller", "buyer", "kind", "base", "vat")):
    rows = csv.DictReader(io.StringIO(wesm("export", "allocations", MONTH, *flags)))
    return [tuple(row[name] for name in columns) for row in rows]


def totals_of(bases, exempt=()):
    """The totals of a period with these bases, in centavos."""
    statuses = {code: {"vat": "zero-rated" if code in exempt else "standard"} for code in bases}
    return PeriodTotals(
        {code: TOTAL.decimal(base) for code, base in bases.items()}, statuses, {"vat_rate": RATE}, SECOND
    )


def check_against_statements(wesm, issue, earlier_bases):
    """Each statement's rows come to its VAT, and to what its base has moved by."""
    sums = Counter()
    columns = ("seller_statement", "buyer_statement", "base", "vat")
    for seller, buyer, *figures in allocations(wesm, "--issue", issue.sequence, columns=columns):
        for name, figure in zip(("base", "vat"), figures, strict=True):
            sums[seller, name] += Decimal(figure)
            sums[buyer, name] -= Decimal(figure)
    for statement in issue.statements.all():
        assert sums[str(statement), "vat"] == sum(item.amount for item in statement.items.filter(charge="vat"))
        before = sum(earlier_bases.get(code, 0) for code in statement.members)
        assert sums[str(statement), "base"] == statement.vat_base - before


@settings(max_examples=150)
@given(st.lists(st.tuples(SIZES, st.booleans()), max_size=14), st.booleans())
@example([(100, False)] * 3 + [(-100, False)] * 3, True)
def test_both_sides_add_up_and_each_pair_is_within_a_centavo(drawn, balanced):
    if balanced:
        drawn = [*drawn, (-sum(base for base, _ in drawn), False)]
    bases = {f"P{at}": base for at, (base, _) in enumerate(drawn)}
    exempt = [f"P{at}" for at, (_, zero_rated) in enumerate(drawn) if zero_rated]
    totals = totals_of(bases, exempt)
    billed = {code: TOTAL.scaled(amount) for code, amount in VAT.amounts_by_member(totals).items()}
    rows = pairs_in_centavos(totals, {(code, "vat"): TOTAL.decimal(vat) for code, vat in billed.items()}).rows()

    for code, base in bases.items():
        signs = [(seller == code) - (buyer == code) for seller, buyer, *_ in rows]
        assert [sum(sign * row[at] for sign, row in zip(signs, rows, strict=True)) for at in (3, 4)] == [
            base,
            billed.get(code, 0),
        ]
    bought = -sum(base for base in bases.values() if base < 0)
    for seller, buyer, kind, base, tax, _ in rows:
        if seller and buyer:
            exact, taxed = Fraction(bases[seller] * -bases[buyer], bought), not {seller, buyer} & set(exempt)
            assert kind == ("vatable" if taxed else "zero-rated")
            assert abs(base - exact) < 1.001
            assert abs(tax - exact * Fraction(RATE)) < 1.001 if taxed else tax == 0
        else:
            assert kind == "unmatched"
            assert abs(tax) <= len(bases)
            assert not balanced or abs(base) <= 1


def test_thirds_that_rounding_each_alone_would_leave_a_centavo_short():
    signs = dict(zip("ABCXYZ", (1, 1, 1, -1, -1, -1), strict=True))
    totals = totals_of({code: sign * 100 for code, sign in signs.items()})
    pairs = pairs_in_centavos(totals, {(code, "vat"): sign * Decimal("0.12") for code, sign in signs.items()})
    assert (pairs["base"].to_list(), set(pairs["vat"])) == ([34, 33, 33, 33, 34, 33, 33, 33, 34], {4})


def test_the_parties_are_as_issued_and_their_text_is_no_formula(month):
    month.load(tins="participant,name,tin\nNORTH,=North,111-222-333-000\nCITY,City,444-555-666-000\n")
    month("issue", MONTH, "--stage", "final")
    month.load(later="participant,name,tin,vat\nNORTH,Renamed,999-999-999-000,zero-rated\n")
    assert month("export", "allocations", MONTH).splitlines()[1:] == [
        "NORTH,'=North,111-222-333-000,standard,S-000002,CITY,City,444-555-666-000,standard,S-000001,"
        "vatable,142037.80,17044.54,final,0.00",
        "SOUTH,South Power,,zero-rated,S-000003,CITY,City,444-555-666-000,standard,S-000001,"
        "zero-rated,130000.00,0.00,final,0.00",
    ]


def test_what_the_unallocated_account_takes_is_matched_with_no_seller(month):
    month.load(manual=f"{MANUAL}M1,{MONTH},CITY,-500,,Penalty\n")
    month("issue", MONTH, "--stage", "final")
    assert allocations(month)[2:] == [("", "CITY", "unmatched", "500.00", "0.00")]


def test_adjustments_give_differences_though_members_move_and_a_status_changes(month):
    with pytest.raises(WesmError, match="No statements have been issued"):
        allocations(month)
    month("issue", MONTH, "--stage", "preliminary")
    month("issue", MONTH, "--stage", "final")
    month.load(
        moved="participant,name,billed_through\nSOUTH,South,NORTH\nMILL,Mill,\n",
        manual=f"{MANUAL}M1,{MONTH},NORTH,1000,MILL,Agreed\n",
    )
    month("issue", MONTH, "--stage", "adjustment")
    month.load(statuses="participant,vat,valid_from\nSOUTH,standard,2026-03-01\n")
    month("issue", MONTH, "--stage", "adjustment")

    assert allocations(month, "--issue", 1) == allocations(month, "--issue", 2)
    assert allocations(month, "--issue", 3) == [("NORTH", "CITY", "vatable", "1000.00", "120.00")]
    assert allocations(month) == [
        ("SOUTH", "CITY", "vatable", "130000.00", "15600.00"),
        ("SOUTH", "CITY", "zero-rated", "-130000.00", "0.00"),
    ]
    assert set(allocations(month, columns=("seller_name", "seller_statement"))) == {("South Power", "S-000012")}
    final, first = Issue.objects.filter(sequence__in=(2, 3))
    check_against_statements(month, final, {})
    check_against_statements(month, first, {each.party["code"]: each.vat_base for each in final.statements.all()})
