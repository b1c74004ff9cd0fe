"""The reserves on a statement, by product."""

from collections.abc import Collection
from typing import Any

import polars as pl

from settlement.billing.basis import Basis
from settlement.reports.statements.energy import day_batches
from settlement.rules.common import uncontracted_mw
from settlement.runs import results
from settlement.runs.items import items_of
from settlement.runs.models import ItemSeries
from settlement.runs.record_ids import participant_filter
from wesm.core.terms import RESERVE_PRODUCTS
from wesm.core.units import AMOUNT, ENERGY, PRICE, int128, interval_energy
from wesm.documents.content import Column, Table, Value, energy, money, total_row

SIDES = {"reserve_payment": "sold", "reserve_recovery": "bought"}
KEY = ("participant", "charge", "item")


def reserves_by_product(basis: Basis, members: Collection[str] | None = None) -> pl.DataFrame:
    """Return each participant's sums of `awarded` and `spot` MW, and of the `amount`, by charge and product."""
    filters = participant_filter(members)
    spot = uncontracted_mw("mw", "contracted_mw")
    sums = (
        int128(pl.col("mw").abs()).sum().alias("awarded"),
        int128(spot.abs()).sum().alias("spot"),
        int128("amount").sum(),
    )
    days = results.days_of(basis.run, basis.span)
    series = ItemSeries.objects.filter(day__in=[day.pk for day in days], charge__in=SIDES, **filters)
    numbers = set(series.values_list("day", flat=True).distinct())
    batches = day_batches([day for day in days if day.pk in numbers], members) or [[]]
    return pl.concat(
        items_of(each, basis.span, charge__in=SIDES, **filters).group_by(KEY).agg(sums) for each in batches
    )


def reserves_table(members: Collection[str], reserves: pl.DataFrame) -> Table:
    own = _member_totals(members, reserves) if reserves.height else {}
    rows: list[list[Value]] = [
        [
            f"{product.replace('-', ' ').capitalize()}, {side}",
            *map(ENERGY.decimal, (awarded, awarded - spot, spot)),
            PRICE.decimal(PRICE.scaled(AMOUNT.decimal(abs(amount)) / ENERGY.decimal(spot))) if spot else None,
            AMOUNT.decimal(amount),
        ]
        for charge, side in SIDES.items()
        for product in RESERVE_PRODUCTS
        for awarded, spot, amount in own.get((charge, product), ())
    ]
    mwh_columns = map(energy, ("Awarded", "Contracted", "Spot"))
    columns = [Column("Product", stretches=True), *mwh_columns, Column("Average price (₱/MWh)", 2), money("Amount")]
    *quantities, _, amount = total_row(rows, columns)
    note = "The whole period. One MW held for an hour is a MWh. What is contracted is paid outside the market."
    return Table("Reserves, by product", columns, rows, [*quantities, None, amount], note, sheet="Reserves")


def _member_totals(members: Collection[str], reserves: pl.DataFrame) -> dict[Any, Any]:
    """Return the members' MWh awarded and spot, and their amount, by charge and product."""
    own = reserves.filter(pl.col("participant").is_in(list(members))).drop("participant").group_by(KEY[1:]).sum()
    return own.with_columns(interval_energy(pl.col("awarded", "spot"))).rows_by_key(KEY[1:])
