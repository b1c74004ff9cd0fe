"""The reserves on a statement, by product."""

from collections.abc import Collection

import polars as pl

from settlement.billing.periods import Basis
from settlement.rules.common import uncontracted
from settlement.runs import results
from settlement.runs.items import items_of
from wesm.core.terms import RESERVE_PRODUCTS
from wesm.core.units import AMOUNT, ENERGY, PRICE, interval_energy, wide
from wesm.documents.content import Column, Table, Value, column_sums, energy, money

SIDES = {"reserve_payment": "sold", "reserve_recovery": "bought"}
KEY = ("participant", "charge", "item")


def reserves_by_product(basis: Basis, members: Collection[str] | None = None) -> pl.DataFrame:
    """Return each participant's sums of `awarded` and `spot` MW, and of the `amount`, by charge and product."""
    filters = {} if members is None else {"participant__code__in": members}
    spot = uncontracted("mw", "contracted_mw")
    sums = (wide(pl.col("mw").abs()).sum().alias("awarded"), wide(spot.abs()).sum().alias("spot"), wide("amount").sum())
    days = results.days_of(basis.run, basis.span)
    return pl.concat(items_of([day], basis.span, charge__in=SIDES, **filters).group_by(KEY).agg(sums) for day in days)


def reserves_table(members: Collection[str], reserves: pl.DataFrame) -> Table:
    own = reserves.filter(pl.col("participant").is_in(list(members))).drop("participant").group_by(KEY[1:]).sum()
    own = own.with_columns(interval_energy(pl.col("awarded", "spot")))
    rows: list[list[Value]] = [
        [
            f"{product.replace('-', ' ').capitalize()}, {side}",
            *map(ENERGY.decimal, (awarded, awarded - spot, spot)),
            PRICE.decimal(PRICE.scaled(AMOUNT.decimal(abs(amount)) / ENERGY.decimal(spot))) if spot else None,
            AMOUNT.decimal(amount),
        ]
        for charge, side in SIDES.items()
        for product in RESERVE_PRODUCTS
        for _, _, awarded, spot, amount in own.filter(charge=charge, item=product).iter_rows()
    ]
    columns = [
        Column("Product", stretches=True),
        *map(energy, ("Awarded", "Contracted", "Spot")),
        Column("Average price (₱/MWh)", 2),
        money("Amount"),
    ]
    *quantities, _, amount = column_sums(rows, columns)
    note = "The whole period. One MW held for an hour is a MWh. What is contracted is paid outside the market."
    return Table("Reserves, by product", columns, rows, [*quantities, None, amount], note, sheet="Reserves")
