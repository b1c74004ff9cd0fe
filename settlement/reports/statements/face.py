"""The statement itself: what its PDF shows, and the first sheets of its workbook."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from settlement.billing.models import Issue, Stage, Statement, StatementItem
from settlement.rules.charges import charge_labels
from settlement.runs.results import Sums
from wesm.core.calendar import Span
from wesm.core.units import AMOUNT, ENERGY, pesos
from wesm.documents.content import (
    Block,
    Column,
    Document,
    Facts,
    Parties,
    Prose,
    Table,
    Value,
    column_sums,
    energy,
    in_words,
    money,
)

DRAFT = "This is a draft. It has not been issued, and nothing is due on it."
PRELIMINARY = "Nothing is due on a preliminary statement. The final statement will replace it."
EFFECT_NAMES = {
    "price": "Price",
    "metered_quantity": "Metered quantity",
    "contract": "Contracts",
    "surplus_share": "Surplus share",
    "compensation": "Compensation",
}


@dataclass(frozen=True)
class Background:
    """The data that all of an issue's statements share."""

    issue: Issue
    resources: Mapping[tuple[str, str], Sums]
    claims: Sequence[dict[str, Any]]
    payable_to_members: Decimal
    payable_by_members: Decimal


def statement_document(
    statement: Statement, items: Sequence[StatementItem], shared: Background, annexes: Sequence[Table]
) -> Document:
    issue = shared.issue
    optional = [
        members_table(statement, items),
        changes_table(statement),
        claims_table(statement.members, shared.claims),
        manual_adjustments_table(statement),
    ]
    blocks: list[Block] = [
        Parties(
            [
                ("To", address_of(statement.party, f"Member {member_code(statement)}, VAT {statement.party['vat']}")),
                ("From", address_of(issue.operator)),
            ]
        ),
        Facts("", list(facts_of(statement, issue))),
        charges_table(items, issue),
        *([Prose("Notice", issue.notice.splitlines())] if issue.notice else []),
        *(table for table in optional if table.rows),
        _by_resource(statement, shared),
        _proof(shared),
        *annexes,
    ]
    status = [DRAFT] if not issue.pk else [PRELIMINARY] if issue.stage == Stage.PRELIMINARY else []
    return Document(
        f"{issue.get_stage_display() if issue.pk else 'Draft'} statement",
        f"Billing period {issue.period}",
        f"{statement} · {statement.party['code']} · {issue.period} · {issue.run}",
        issue.issued_at,
        blocks,
        [*status, *issue.cautions],
    )


def member_code(statement: Statement) -> str:
    """Return the member's code, with the one that it had on issue if that was corrected since."""
    party = statement.party
    return party["code"] + (f", issued as {party['issued_as']}" if "issued_as" in party else "")


def address_of(party: Mapping[str, str], *more: str) -> list[str]:
    stated = {name: text for name, text in party.items() if text and text != "not stated"}
    return [
        party["name"],
        *stated.get("address", "").splitlines(),
        *([f"TIN {party['tin']}"] if "tin" in stated else []),
        *more,
    ]


def facts_of(statement: Statement, issue: Issue) -> Iterator[tuple[str, Value]]:
    span, owed = issue.period.span, statement.amount >= 0
    yield "Trading days", f"{in_words(span.first_day)} to {in_words(span.last_day)}"
    if issue.pk:
        yield "Statement", f"{statement}, issue {issue.sequence} of the period"
        yield "Issued", issue.issued_at
    if issue.why:
        yield "Reason for this issue", issue.why
    yield "Payable to the member" if owed else "Payable by the member", pesos(abs(statement.amount))
    if issue.pk and issue.query_by:
        yield "Queries by", issue.query_by
    elif issue.pk and statement.amount:
        yield "Due on", issue.pay_by if owed else issue.collect_by


def charges_table(
    items: Sequence[StatementItem], issue: Issue, shown: Callable[[str, str], str] = lambda charge, name: name
) -> Table:
    now: dict[str, Decimal] = defaultdict(Decimal)
    before: dict[str, Decimal] = defaultdict(Decimal)
    for item in items:
        now[item.charge] += item.amount
        before[item.charge] += item.billed_before
    names = charge_labels() | {"vat": f"VAT at {(issue.vat_rate * 100).normalize():f}%, where not zero-rated"}
    rows: list[list[Value]] = [
        [shown(each, name), before[each] + now[each], before[each], now[each]]
        for each, name in names.items()
        if each in now
    ]
    columns = [Column("Charge", stretches=True), *map(money, ("Revised", "Billed before", "Amount"))]
    if issue.stage != Stage.ADJUSTMENT:
        rows, columns = [[row[0], row[-1]] for row in rows], [columns[0], columns[-1]]
    note = "A positive amount is paid to the member, and a negative one by the member."
    return Table("Charges", columns, rows, column_sums(rows, columns, "Settlement amount"), note)


def members_table(statement: Statement, items: Sequence[StatementItem]) -> Table:
    columns = [Column("Member"), Column("Name", stretches=True), Column("Charge"), money("Amount")]
    rows: list[list[Value]] = []
    for code, name in sorted(statement.members.items(), key=lambda each: (each[0] != statement.party["code"], each[0])):
        own = [item for item in items if item.member.code == code and item.amount]
        rows += [[code, name, charge_labels()[item.charge], item.amount] for item in own]
    rows = rows if len(statement.members) > 1 else []
    return Table("Own and indirect members", columns, rows, column_sums(rows, columns), sheet="Members")


def changes_table(statement: Statement) -> Table:
    corrected = any(day.get("corrected_rules") for day in statement.changes)
    names = EFFECT_NAMES | ({"corrected_rules": "Corrected rules"} if corrected else {})
    columns = [Column("Trading day", stretches=True), *map(money, (*names.values(), "Total"))]
    rows: list[list[Value]] = []
    for day in statement.changes:
        amounts = [day[name] for name in names]
        rows.append([date.fromisoformat(day["trading_day"]), *map(AMOUNT.decimal, (*amounts, sum(amounts)))])
    note = (
        "Since the last issue. Prices change first, on the old quantities. "
        "VAT, manual adjustments and rounding make up the rest of the amount."
    )
    return Table("Why the amount changed", columns, rows, column_sums(rows, columns), note, sheet="Changes")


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
        eligible = (
            f"{claim['resource']}: {ENERGY.show(claim['eligible'])} MWh eligible, less "
            f"{pesos(AMOUNT.decimal(claim['earned']))} earned"
        )
        if claim.get("ceiling", claim["cost_share"] - claim["earned"]) < claim["cost_share"] - claim["earned"]:
            eligible += ", and held to its cost less all that it earned"
        for charge, part in (("compensation", eligible), ("compensation_recovery", "Share of the recovery")):
            if amounts := [amount for name, amount in own if name == charge]:
                rows.append(
                    [
                        claim["code"],
                        claim["ground"],
                        Span(claim["first"], claim["last"]).in_words(),
                        part,
                        AMOUNT.decimal(sum(amounts)),
                    ]
                )
    return Table("Compensation in the period", columns, rows, column_sums(rows, columns), sheet="Compensation")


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
    return Table(
        "Manual adjustments in the period", columns, rows, column_sums(rows, columns), sheet="Manual adjustments"
    )


def _by_resource(statement: Statement, shared: Background) -> Table:
    own = {key: sums for key, sums in shared.resources.items() if key[0] in statement.members}
    titles = {
        "gross": "Gross",
        "contracts": "Contracts",
        "energy": "Energy",
        "ex_ante": "Ex-ante",
        "ex_post": "Ex-post",
    }
    amounts = [name for name in titles if any(sums[name] for sums in own.values())]
    columns = [
        Column("Resource", stretches=True),
        Column("Member"),
        energy("Injected"),
        energy("Withdrawn"),
        *(money(titles[name]) for name in amounts),
    ]
    rows: list[list[Value]] = [
        [resource, owner, *(sums[name] for name in ("injection", "withdrawal", *amounts))]
        for (owner, resource), sums in own.items()
    ]
    return Table("Energy in the period, by resource", columns, rows, column_sums(rows, columns), sheet="Resources")


def _proof(shared: Background) -> Table:
    issue, columns = shared.issue, [Column("Account", stretches=True), money("Amount")]
    rows: list[list[Value]] = [
        ["Payable to members", shared.payable_to_members],
        ["Payable by members", shared.payable_by_members],
        ["Operator's fee account", issue.fee_account],
        ["Operator's unallocated account", issue.unallocated_account],
        ["Operator's rounding account", issue.rounding_account],
    ]
    note = "All the statements of this issue, with the operator's accounts, add up to zero."
    return Table("Proof of balance", columns, rows, column_sums(rows, columns, "Balance"), note)
