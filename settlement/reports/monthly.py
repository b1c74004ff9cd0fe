"""The monthly report on the net settlement surplus (§9.6.1 a, b)."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import polars as pl

from settlement.billing.billing_runs import surplus_owed
from settlement.billing.business_days import filing_deadline
from settlement.billing.drafts import StatementSet
from settlement.billing.interest import flow_backs
from settlement.billing.models import Issue
from settlement.billing.periods import latest_basis
from settlement.billing.vat_terms import vat_groups
from settlement.reports.surplus import POOL_COLUMNS, POOLS, Surplus, names_of_participants, reasons_table
from settlement.rules.charges import VAT
from settlement.rules.common import SHARES
from settlement.runs import results
from wesm.core.calendar import PER_DAY, trading_day
from wesm.core.units import AMOUNT, TOTAL, pesos, to_centavos, wide
from wesm.documents.content import (
    Block,
    Chart,
    Column,
    Document,
    Facts,
    Prose,
    Table,
    Value,
    column_sums,
    in_words,
    money,
)
from wesm.documents.saving import FORMATS, save
from wesm.registry.models.copies import digest_of

SIGNATURE = "_" * 22 + "  Date " + "_" * 12


def write_monthly_report(drawn: StatementSet, folder: Path, formats: Collection[str] = FORMATS) -> list[Path]:
    issue, surplus, names = drawn.issue, Surplus(drawn.basis), names_of_participants()
    span, daily = issue.period.span, _daily(surplus)
    facts: list[tuple[str, Value]] = [
        ("Filed by", issue.operator["name"]),
        ("Trading days", f"{in_words(span.first_day)} to {in_words(span.last_day)}"),
        (
            "Basis",
            f"{issue.run}, " + (f"billed by issue {issue.sequence} ({issue.stage})" if issue.pk else "not yet billed"),
        ),
        ("To be filed by", filing_deadline(issue.period.name)),
    ]
    blocks: list[Block] = [
        Facts("", facts),
        _summary(surplus),
        Chart("Surplus by trading day (₱)", daily, len(POOL_COLUMNS)),
        reasons_table(surplus.reasons),
        _shares(surplus, names),
        _contributors(surplus, names),
        _vat(drawn),
        _interest(surplus),
        daily,
        _verification(drawn),
    ]
    title, reference = "Net settlement surplus: monthly report", f"NSS {issue.period} · {issue.run}"
    report = Document(title, f"Billing period {issue.period}", reference, issue.issued_at, blocks, _cautions(drawn))
    return save(report, folder, f"nss-{issue.period}", formats)


def _cautions(drawn: StatementSet) -> list[str]:
    latest = latest_basis(drawn.issue.period.name).run
    return [
        *([] if drawn.is_final else ["The period has no final statements yet, so these figures may change."]),
        *(
            []
            if latest == drawn.issue.run
            or Issue.objects.filter(period__name=drawn.issue.period.name, run=latest).exists()
            else [f"{latest} is later than the run reported here, and has not been billed."]
        ),
        *drawn.issue.cautions,
    ]


def _summary(surplus: Surplus) -> Table:
    allocated, total = (
        sum((share for each in surplus.shares.values() for share in each), Decimal(0)),
        surplus.amount("total"),
    )
    rows: list[list[Value]] = [
        ["Due to losses", surplus.amount("loss")],
        ["Due to congestion", surplus.amount("congestion")],
        ["Shared pro rata", surplus.amount("pro_rata")],
    ]
    if cut_off := total - sum(map(surplus.amount, POOLS)):
        rows.append(["Rounding of these three", cut_off])
    note = (
        f"Of the total, {pesos(allocated)} is allocated to participants, "
        f"{pesos(surplus.amount('unallocated'))} is unallocated, and "
        f"{pesos(total - allocated - surplus.amount('unallocated'))} is rounding. A negative surplus is a deficit."
    )
    label = f"Net settlement {'deficit' if total < 0 else 'surplus'}"
    return Table("Surplus or deficit", [Column("Pool", stretches=True), money("Amount")], rows, [label, total], note)


def _shares(surplus: Surplus, names: dict[str, str]) -> Table:
    columns = [Column("Participant"), Column("Name", stretches=True), *POOL_COLUMNS]
    rows: list[list[Value]] = [[code, names[code], *shares, sum(shares)] for code, shares in surplus.shares.items()]
    return Table("Each participant's share", columns, rows, column_sums(rows, columns), sheet="Participants")


def _contributors(surplus: Surplus, names: dict[str, str]) -> Table:
    columns = [Column("Participant"), Column("Name", stretches=True), *map(money, ("Loss", "Congestion", "Total"))]
    paid = [
        (code, to_centavos(loss), to_centavos(congestion))
        for code, loss, congestion in results.contributions(surplus.basis.run, surplus.basis.span)
    ]
    rows: list[list[Value]] = [
        [code, names[code], loss, congestion, loss + congestion]
        for code, loss, congestion in sorted(paid, key=lambda each: (-abs(each[1] + each[2]), each[0]))
        if loss or congestion
    ]
    note = (
        "What each paid for losses and congestion, on spot purchases and as line rental, largest first. "
        "The pools are shared by these terms (§9.4.2), and need not equal their sum."
    )
    return Table("Contributors", columns, rows, column_sums(rows, columns), note, sheet="Contributors")


def _vat(drawn: StatementSet) -> Table:
    """Return the table of VAT on each direct member's share of the surplus.

    Ours: a share bears VAT at the average rate on the member's whole net sale or purchase.
    """
    columns = [
        Column("Direct member"),
        Column("Name", stretches=True),
        Column("Status"),
        money("Share"),
        money("VAT on it"),
    ]
    rows: list[list[Value]] = []
    collected = Decimal(0)
    items_of = defaultdict(list)
    for item in (item for _, items in drawn.statements for item in items):
        items_of[item.member.code].append(item)
    names = {code: name for statement, _ in drawn.statements for code, name in statement.members.items()}
    for group in vat_groups(statement for statement, _ in drawn.statements):
        items = [item for code in group.members for item in items_of[code]]
        share, vat = (
            sum((item.amount + item.billed_before for item in items if item.charge in charges), Decimal(0))
            for charges in (SHARES, [VAT.name])
        )
        collected -= min(vat, Decimal(0))
        on_share = Fraction(share) * Fraction(vat) / Fraction(group.base) if group.base else 0
        if share:
            rows.append([group.code, names[group.code], group.vat, share, TOTAL.decimal(TOTAL.scaled(on_share))])
    note = (
        f"Buyers bear {pesos(collected)} of VAT in all for the period. "
        "A share, with those of indirect members, bears it at the member's own average rate."
    )
    return Table("VAT", columns, rows, column_sums(rows, columns), note, sheet="VAT")


def _interest(surplus: Surplus) -> Table | Prose:
    period = surplus.basis.period.name
    if not (returned := flow_backs(period)):
        return Prose("Flow-back and interest", ["No flow-back is recorded yet, so no interest has been worked out."])
    columns = [
        Column("Due on"),
        Column("Flowed back on"),
        money("Amount"),
        Column("Days late", 0),
        Column("Rate (%)", 4),
        money("Interest"),
    ]
    rows: list[list[Value]] = [
        [each.due_on, each.flowed_back_on, each.amount, each.days_late, each.percent, each.interest]
        for each in returned
    ]
    sums = column_sums(rows, columns)
    owed = surplus_owed(surplus.basis.run, period)
    note = (
        f"Members were to get back {pesos(owed)}. A late amount earns the 91-day T-bill rate plus "
        "a margin, from its due date until it is flowed back. The operator bears it (§9.7.1)."
    )
    return Table("Flow-back and interest", columns, rows, [*sums[:3], None, None, sums[-1]], note, sheet="Interest")


def _daily(surplus: Surplus) -> Table:
    days = surplus.intervals.group_by(pl.col("interval") // PER_DAY).agg(wide(name).sum() for name in (*POOLS, "total"))
    columns = [Column("Trading day"), *POOL_COLUMNS]
    rows: list[list[Value]] = [
        [trading_day(day * PER_DAY), *map(AMOUNT.decimal, sums)] for day, *sums in days.sort("interval").iter_rows()
    ]
    return Table("By trading day", columns, rows, column_sums(rows, columns), sheet="Days")


def _verification(drawn: StatementSet) -> Facts:
    basis = drawn.basis
    days = results.days_of(basis.run, basis.span)
    facts: list[tuple[str, Value]] = [
        ("To recompute", f"wesm verify {basis.span} --run {basis.run.pk}"),
        ("Formulas", "; ".join(results.editions(basis.run, basis.span)).capitalize()),
        ("Program", ", ".join(results.releases(basis.run, basis.span))),
        ("SHA-256 of the inputs", digest_of([day.digest for day in days])),
        (
            "Declaration",
            "We have read this report, and it is true and correct according to the market's settlement records.",
        ),
        ("Prepared by", SIGNATURE),
        ("Verified by", SIGNATURE),
    ]
    return Facts("Verification", facts)
