"""Step 3: administered prices (§7)."""

import polars as pl

from settlement.rules.common import LINE_KEY, is_customer
from settlement.rules.prices import administered_customers as customers
from settlement.rules.prices.administered_generators import with_generator_prices
from settlement.rules.prices.basis import GROUP_KEY, OUTSIDE_AREA, PriceParameters, basis_literal, group_figure, reprice
from wesm.core.frames import left_join
from wesm.core.terms import Flag, PriceBasis


def apply_administered_prices(
    rows: pl.DataFrame, figures: pl.DataFrame, weighted: pl.DataFrame, bcqs: pl.DataFrame, parameters: PriceParameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    complete = pl.col("snapshot").is_not_null().all().over(GROUP_KEY)
    area = rows.filter("administered").with_columns(snapshots_complete=complete)
    area = with_generator_prices(area, figures, weighted, parameters)
    outside = rows.filter(OUTSIDE_AREA & pl.col("interval").is_in(area["interval"].unique().to_list()))
    figures = customers.with_area_figures(area, outside, figures, parameters.edition)
    if parameters.spot_share:
        figures = customers.with_spot_share_figures(area, bcqs, figures)
    else:
        null = pl.lit(None, pl.Int64)
        figures = figures.with_columns(spot_value=null, spot_load=null, spot_price=null)

    spot_price = group_figure(area, figures, "spot_price")
    by_spot = spot_price.is_not_null()
    customer = pl.when(by_spot).then(is_customer("metered")).otherwise(is_customer("snapshot")).fill_null(False)
    approved = pl.col("prolonged") & pl.col("approved_price").is_not_null()
    price, basis = group_figure(area, figures, "area_price"), basis_literal(PriceBasis.AREA)
    for applies, other_price, other_basis in (
        (by_spot, spot_price, basis_literal(PriceBasis.SPOT_SHARE)),
        (approved, pl.col("approved_price"), basis_literal(PriceBasis.APPROVED)),
        (~customer, pl.col("own"), pl.col("own_basis")),
    ):  # each prevails over those before it
        price = pl.when(applies).then(other_price).otherwise(price)
        basis = pl.when(applies).then(other_basis).otherwise(basis)
    decided = area.select(
        *LINE_KEY,
        new_price=price,
        new_basis=basis,
        new_before_ceiling=pl.when(~customer).then("before_ceiling"),
        # An exception to §8.2: the buyer's side of a BCQ is valued at the customers' price.
        buying_price=pl.when(~pl.col("fixed") & ~approved).then(spot_price),
    )
    rows = left_join(rows, decided, LINE_KEY)
    rows = reprice(rows, pl.col("administered"), pl.col("new_price"), pl.col("new_basis"), Flag.ADMINISTERED)
    rows = rows.with_columns(before_ceiling=pl.coalesce("before_ceiling", "new_before_ceiling"))
    rows = rows.drop("new_price", "new_basis", "new_before_ceiling")
    return customers.apply_export_adjustment(rows, figures), figures
