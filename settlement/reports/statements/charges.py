"""A statement's charges, and the tables that break them down."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from settlement.billing.allocations import VatSums
from settlement.billing.models import Issue, Stage, Statement, StatementItem
from settlement.billing.sale_pairs import Kind
from settlement.rules.charges import charge_labels, statement_charges, statement_charges_in_words
from wesm.core.calendar import Span
from wesm.core.units import AMOUNT, ENERGY, pesos
from wesm.documents.content import Column, Table, Value, money, total_row

EFFECT_NAMES = {
    "price": "Price",
    "metered_quantity": "Metered quantity",
    "contract": "Contracts",
    "surplus_share": "Surplus share",
    "compensation": "Compensation",
}
VAT_ROWS = {
    ("seller", Kind.VATABLE): "Vatable sales",
    ("seller", Kind.ZERO_RATED): "Zero-rated sales",
    ("seller", Kind.UNMATCHED): "Sales matched with no buyer, and rounding",
    ("buyer", Kind.VATABLE): "Vatable purchases",
    ("buyer", Kind.ZERO_RATED): "Zero-rated purchases",
    ("buyer", Kind.UNMATCHED): "Purchases matched with no seller, and rounding",
}


def charges_table(
    items: Sequence[StatementItem], issue: Issue, format_label: Callable[[str, str], str] = lambda charge, name: name
) -> Table:
    billed: dict[str, Decimal] = defaultdict(Decimal)
    before: dict[str, Decimal] = defaultdict(Decimal)
    for item in items:
        billed[item.charge] += item.amount
        before[item.charge] += item.billed_before
    names = charge_labels() | {
        charge.name: charge.label_with_rate.format(rate=issue.rates.get(charge.rate_parameter, Decimal(0)).normalize())
        for charge in statement_charges()
        if charge.label_with_rate
    }
    rows: list[list[Value]] = [
        [format_label(each, name), before[each] + billed[each], before[each], billed[each]]
        for each, name in names.items()
        if each in billed
    ]
    columns = [Column("Charge", stretches=True), *map(money, ("Revised", "Billed before", "Amount"))]
    if issue.stage != Stage.ADJUSTMENT:
        rows, columns = [[row[0], row[-1]] for row in rows], [columns[0], columns[-1]]
    note = "A positive amount is paid to the member, and a negative one by the member."
    return Table("Charges", columns, rows, total_row(rows, columns, "Settlement amount"), note)


def vat_table(statement: Statement, sums: VatSums) -> Table:
    """Return the statement's amount split by how it is taxed. Its base and VAT are those of its allocations."""
    parts = {name: sums[key] for key, name in VAT_ROWS.items() if key in sums}
    if outside := statement.amount - sum(base + vat for base, vat in sums.values()):
        parts["Outside the member's VAT base, such as the market fee"] = (outside, Decimal(0))
    columns = [Column("Part", stretches=True), *map(money, ("Before VAT", "VAT", "Amount"))]
    rows: list[list[Value]] = [[name, base, vat, base + vat] for name, (base, vat) in parts.items()]
    return Table("VAT breakdown", columns, rows, total_row(rows, columns))


def members_table(statement: Statement, items: Sequence[StatementItem]) -> Table:
    columns = [Column("Member"), Column("Name", stretches=True), Column("Charge"), money("Amount")]
    rows: list[list[Value]] = []
    for code, name in sorted(statement.members.items(), key=lambda each: (each[0] != statement.party["code"], each[0])):
        own = [item for item in items if item.member.code == code and item.amount]
        rows += [[code, name, charge_labels()[item.charge], item.amount] for item in own]
    rows = rows if len(statement.members) > 1 else []
    return Table("Own and indirect members", columns, rows, total_row(rows, columns), sheet="Members")


def changes_table(statement: Statement) -> Table:
    corrected = any(day.get("corrected_rules") for day in statement.changes)
    names = EFFECT_NAMES | ({"corrected_rules": "Corrected rules"} if corrected else {})
    columns = [Column("Trading day", stretches=True), *map(money, (*names.values(), "Total"))]
    rows: list[list[Value]] = []
    for day in statement.changes:
        amounts = [day[name] for name in names]
        rows.append([date.fromisoformat(day["trading_day"]), *map(AMOUNT.decimal, (*amounts, sum(amounts)))])
    in_use = statement_charges_in_words(statement.issue.rates) if rows else ""
    note = (
        "Since the last issue. Prices change first, on the old quantities. "
        f"{in_use}, manual adjustments and rounding make up the rest of the amount."
    )
    return Table("Why the amount changed", columns, rows, total_row(rows, columns), note, sheet="Changes")


def claims_table(members: Collection[str], claims: Sequence[dict[str, Any]]) -> Table:
    columns = [
        Column("Claim"),
        Column("Ground"),
        Column("Intervals", stretches=True),
        Column("Part", stretches=True),
        money("Amount"),
    ]
    rows: list[list[Value]] = []
    for claim in claims:
        own = [(each["charge"], each["amount"]) for each in claim["charges"] if each["participant"] in members]
        mwh, earned = ENERGY.show(claim["eligible"]), pesos(AMOUNT.decimal(claim["earned"]))
        eligible = f"{claim['resource']}: {mwh} MWh eligible, less {earned} earned"
        if claim.get("ceiling", claim["cost_share"] - claim["earned"]) < claim["cost_share"] - claim["earned"]:
            eligible += ", and held to its cost less all that it earned"
        for charge, part in (("compensation", eligible), ("compensation_recovery", "Share of the recovery")):
            if amounts := [amount for name, amount in own if name == charge]:
                intervals = Span(claim["first"], claim["last"]).in_words()
                rows.append([claim["code"], claim["ground"], intervals, part, AMOUNT.decimal(sum(amounts))])
    return Table("Compensation in the period", columns, rows, total_row(rows, columns), sheet="Compensation")


def manual_adjustments_table(statement: Statement) -> Table:
    columns = [
        Column("Reference"),
        Column("Member"),
        Column("Reason", stretches=True),
        Column("Counter-entry"),
        money("Amount"),
    ]
    rows: list[list[Value]] = [
        [
            each["code"],
            each["member"],
            each["reason"] + ("" if each.get("bears_vat", True) else " (bears no VAT)"),
            each["counterparty"] or "Unallocated account",
            Decimal(each["amount"]),
        ]
        for each in statement.manual_adjustments
    ]
    total = total_row(rows, columns)
    return Table("Manual adjustments in the period", columns, rows, total, sheet="Manual adjustments")
