"""The monthly report on the net settlement surplus (§9.6.1 a, b)."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import polars as pl
from django.utils import timezone

from settlement.billing.basis import Basis
from settlement.billing.billing_runs import latest_billing_run, surplus_owed
from settlement.billing.business_days import filing_deadline
from settlement.billing.charge_terms import vat_groups
from settlement.billing.drafts import StatementSet
from settlement.billing.flow_back_interest import flow_backs_with_interest
from settlement.billing.models import EarnedInterest, Issue, Stage
from settlement.reports.constraints import monthly_constraints
from settlement.reports.pass_through import late_members_block
from settlement.reports.surplus import POOL_COLUMNS, POOLS, Surplus, participant_names, reasons_table
from settlement.rules.charges import VAT
from settlement.rules.common import SURPLUS_SHARES
from settlement.runs import results
from wesm.core.calendar import PER_DAY, trading_day
from wesm.core.units import AMOUNT, TOTAL, int128, pesos, round_to_centavos
from wesm.documents.content import (
    Block,
    Chart,
    Column,
    Document,
    Facts,
    Prose,
    Table,
    Value,
    format_value,
    money,
    total_row,
)
from wesm.documents.saving import FORMATS, save_document
from wesm.registry.models.pinned_copies import digest_of

AS_AT = "As at"
SIGNATURE = "_" * 22 + "  Date " + "_" * 12


def write_monthly_report(statement_set: StatementSet, folder: Path, formats: Collection[str] = FORMATS) -> list[Path]:
    report = monthly_report(statement_set, timezone.localdate())
    return save_document(report, folder, f"nss-{statement_set.issue.period}", formats)


def monthly_report(statement_set: StatementSet, as_at: date) -> Document:
    issue, surplus, names = statement_set.issue, Surplus(statement_set.basis), participant_names()
    span, daily = issue.period.span, _daily_table(surplus)
    facts: list[tuple[str, Value]] = [
        ("Filed by", issue.operator["name"]),
        ("Trading days", f"{format_value(span.first_day)} to {format_value(span.last_day)}"),
        (
            "Basis",
            f"{issue.run}, " + (f"billed by issue {issue.sequence} ({issue.stage})" if issue.pk else "not yet billed"),
        ),
        (AS_AT, as_at),
        ("To be filed by", filing_deadline(issue.period.name)),
    ]
    blocks: list[Block] = [
        Facts("", facts),
        _pools_table(surplus),
        Chart("Surplus by trading day (₱)", daily, len(POOL_COLUMNS)),
        reasons_table(surplus.reasons),
        monthly_constraints(surplus),
        _shares_table(surplus, names),
        _contributors_table(surplus, names),
        _vat_table(statement_set),
        _interest_block(surplus),
        earned_interest_block([issue.period.name]),
        late_members_block(issue.period.name, as_at),
        daily,
        _verification_block(surplus.basis),
    ]
    title, reference = "Net settlement surplus: monthly report", f"NSS {issue.period} · {issue.run}"
    return Document(title, f"Billing period {issue.period}", reference, issue.issued_at, blocks, [*_cautions(issue)])


def earned_interest_block(periods: Collection[str]) -> Table | Prose:
    """Return the interest that the operator earned on the periods' surplus, and when it was credited (§9.6.1 a)."""
    title, earned = "Interest earned by the operator", EarnedInterest.objects.filter(period__in=periods)
    rows: list[list[Value]] = [[each.period, each.credited_on, each.reference, each.amount] for each in earned]
    columns = [Column("Period"), Column("Credited on"), Column("Reference", stretches=True), money("Interest")]
    if not rows:
        return Prose(title, ["None is recorded."])
    return Table(title, columns, rows, total_row(rows, columns), sheet="Interest earned")


def _cautions(issue: Issue) -> Iterator[str]:
    if issue.stage == Stage.PRELIMINARY:
        yield "The period has no final statements yet, so these figures may change."
    latest = latest_billing_run(issue.period.name)
    if latest != issue.run and not Issue.objects.filter(period__name=issue.period.name, run=latest).exists():
        yield f"{latest} is later than the run reported here, and has not been billed."
    yield from issue.cautions


def _pools_table(surplus: Surplus) -> Table:
    allocated = sum((share for each in surplus.shares.values() for share in each), Decimal(0))
    total = surplus.amount("total")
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


def _shares_table(surplus: Surplus, names: dict[str, str]) -> Table:
    columns = [Column("Participant"), Column("Name", stretches=True), *POOL_COLUMNS]
    rows: list[list[Value]] = [[code, names[code], *shares, sum(shares)] for code, shares in surplus.shares.items()]
    return Table("Each participant's share", columns, rows, total_row(rows, columns), sheet="Participants")


def _contributors_table(surplus: Surplus, names: dict[str, str]) -> Table:
    columns = [Column("Participant"), Column("Name", stretches=True), *map(money, ("Loss", "Congestion", "Total"))]
    exact = results.pool_contributions(surplus.basis.run, surplus.basis.span)
    paid = [(code, round_to_centavos(loss), round_to_centavos(congestion)) for code, loss, congestion in exact]
    rows: list[list[Value]] = [
        [code, names[code], loss, congestion, loss + congestion]
        for code, loss, congestion in sorted(paid, key=lambda each: (-abs(each[1] + each[2]), each[0]))
        if loss or congestion
    ]
    note = (
        "What each paid for losses and congestion, on spot purchases and as line rental, largest first. "
        "The pools are shared by these terms (§9.4.2), and need not equal their sum."
    )
    return Table("Contributors", columns, rows, total_row(rows, columns), note, sheet="Contributors")


def _vat_table(statement_set: StatementSet) -> Table:
    """Return the table of VAT on each direct member's share of the surplus.

    Ours: a share bears VAT at the average rate on the member's whole net sale or purchase.
    """
    amounts = [money("Share"), money("VAT on it")]
    columns = [Column("Direct member"), Column("Name", stretches=True), Column("Status"), *amounts]
    rows: list[list[Value]] = []
    collected = Decimal(0)
    charges = statement_set.period_charges()
    names = {code: name for statement, _ in statement_set.statements for code, name in statement.members.items()}
    for group in vat_groups(statement for statement, _ in statement_set.statements):
        share, vat = (
            sum((charges.get((code, name), 0) for code in group.members for name in wanted), Decimal(0))
            for wanted in (SURPLUS_SHARES, [VAT.name])
        )
        collected -= min(vat, Decimal(0))
        on_share = Fraction(share) * Fraction(vat) / Fraction(group.base) if group.base else 0
        if share:
            rows.append([group.code, names[group.code], group.vat, share, TOTAL.decimal(TOTAL.scaled(on_share))])
    note = (
        f"Buyers bear {pesos(collected)} of VAT in all for the period. "
        "A share, with those of indirect members, bears it at the member's own average rate."
    )
    return Table("VAT", columns, rows, total_row(rows, columns), note, sheet="VAT")


def _interest_block(surplus: Surplus) -> Table | Prose:
    period = surplus.basis.period.name
    if not (records := flow_backs_with_interest(period)):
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
        [each.due_on, each.flowed_back_on, each.amount, each.days_late, each.percent, each.interest] for each in records
    ]
    sums = total_row(rows, columns)
    owed = surplus_owed(surplus.basis.run, period)
    note = (
        f"Members were to get back {pesos(owed)}. A late amount earns the 91-day T-bill rate plus "
        "a margin, from its due date until it is flowed back. The operator bears it (§9.7.1)."
    )
    return Table("Flow-back and interest", columns, rows, [*sums[:3], None, None, sums[-1]], note, sheet="Interest")


def _daily_table(surplus: Surplus) -> Table:
    pool_sums = (int128(name).sum() for name in (*POOLS, "total"))
    days = surplus.intervals.group_by(pl.col("interval") // PER_DAY).agg(pool_sums)
    columns = [Column("Trading day"), *POOL_COLUMNS]
    rows: list[list[Value]] = [
        [trading_day(day * PER_DAY), *map(AMOUNT.decimal, sums)] for day, *sums in days.sort("interval").iter_rows()
    ]
    return Table("By trading day", columns, rows, total_row(rows, columns), sheet="Days")


def _verification_block(basis: Basis) -> Facts:
    days = results.days_of(basis.run, basis.span)
    facts: list[tuple[str, Value]] = [
        ("To recompute", f"wesm verify {basis.span} --run {basis.run.pk}"),
        ("Formulas", "; ".join(results.editions_used(basis.run, basis.span)).capitalize()),
        ("Program", ", ".join(results.releases_used(basis.run, basis.span))),
        ("SHA-256 of the inputs", digest_of([day.digest for day in days])),
        (
            "Declaration",
            "We have read this report, and it is true and correct according to the market's settlement records.",
        ),
        ("Prepared by", SIGNATURE),
        ("Verified by", SIGNATURE),
    ]
    return Facts("Verification", facts)
