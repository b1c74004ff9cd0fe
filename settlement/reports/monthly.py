"""The monthly report on the net settlement surplus (§9.6.1 a, b)."""

from decimal import Decimal
from pathlib import Path

import polars as pl

from settlement.billing.periods import Basis
from settlement.rules.common import SHARES
from settlement.runs import results
from wesm.calendar import PER_DAY, trading_day
from wesm.documents.content import Chart, Column, Document, Table, Value, column_sums, money
from wesm.documents.saving import save
from wesm.registry.models import Participant
from wesm.units import AMOUNT, to_centavos, wide

POOLS = ("loss", "congestion", "pro_rata")
POOL_COLUMNS = [*map(money, ("Loss", "Congestion", "Pro rata", "Total"))]


def write_monthly_report(basis: Basis, folder: Path) -> list[Path]:
    surplus = results.surplus(basis.run, basis.span)
    daily, shares = _daily(surplus), _shares(basis)
    assert basis.run.ended_at
    report = Document(
        "Net settlement surplus: monthly report",
        f"Billing period {basis.period}",
        f"NSS {basis.period} · {basis.run}",
        basis.run.ended_at,
        [_summary(surplus, shares), Chart("Surplus by trading day (₱)", daily, len(POOL_COLUMNS)), shares, daily],
        basis.caveats(),
    )
    return save(report, folder, f"nss-{basis.period}")


def _summary(surplus: pl.DataFrame, shares: Table) -> Table:
    def total(name: str) -> Decimal:
        return to_centavos(AMOUNT.decimal(surplus.select(wide(name).sum()).item()))

    assert shares.total
    allocated = shares.total[-1]
    assert isinstance(allocated, Decimal)
    rows: list[list[Value]] = [
        ["Due to losses", total("loss")],
        ["Due to congestion", total("congestion")],
        ["Shared pro rata", total("pro_rata")],
        ["Net settlement surplus", total("total")],
        ["Allocated to participants", allocated],
        ["Unallocated", total("unallocated")],
        ["Rounding", total("total") - allocated - total("unallocated")],
    ]
    return Table(
        "Surplus", [Column("Item", stretches=True), money("Amount")], rows, note="A negative surplus is a deficit."
    )


def _shares(basis: Basis) -> Table:
    names = dict(Participant.objects.values_list("code", "name"))
    columns = [Column("Participant"), Column("Name", stretches=True), *POOL_COLUMNS]
    rows: list[list[Value]] = [
        [code, names[code], *(charges[share] for share in SHARES), sum(charges[share] for share in SHARES)]
        for code, charges in results.totals(basis.run, basis.span).items()
    ]
    return Table("Each participant's share", columns, rows, column_sums(rows, columns), sheet="Participants")


def _daily(surplus: pl.DataFrame) -> Table:
    days = (
        surplus.group_by(pl.col("interval") // PER_DAY)
        .agg(wide(name).sum() for name in (*POOLS, "total"))
        .sort("interval")
    )
    columns = [Column("Trading day"), *POOL_COLUMNS]
    rows: list[list[Value]] = [
        [trading_day(day * PER_DAY), *map(AMOUNT.decimal, sums)] for day, *sums in days.iter_rows()
    ]
    return Table("By trading day", columns, rows, column_sums(rows, columns), sheet="Days")
