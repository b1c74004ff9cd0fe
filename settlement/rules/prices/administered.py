"""Step 3: administered prices (§7)."""

import polars as pl

from settlement.rules.common import LINE, is_customer
from settlement.rules.prices.administered_customers import adjust_outside, area_figures, spot_share_figures
from settlement.rules.prices.administered_generators import generator_prices
from settlement.rules.prices.basis import GROUP, OUTSIDE, Basis, PriceParameters, named, of_group, repriced
from wesm.core.frames import left_join
from wesm.core.terms import Flag


def administer(
    rows: pl.DataFrame, figures: pl.DataFrame, weighed: pl.DataFrame, bcqs: pl.DataFrame, parameters: PriceParameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    area = rows.filter("administered").with_columns(
        snapshots_complete=pl.col("snapshot").is_not_null().all().over(GROUP)
    )
    area = generator_prices(area, figures, weighed, parameters)
    outside = rows.filter(OUTSIDE & pl.col("interval").is_in(area["interval"].unique().to_list()))
    figures = area_figures(area, outside, figures, parameters.edition)
    if parameters.spot_share:
        figures = spot_share_figures(area, bcqs, figures)
    else:
        null = pl.lit(None, pl.Int64)
        figures = figures.with_columns(spot_value=null, spot_load=null, spot_price=null)

    spot_price = of_group(area, figures, "spot_price")
    by_spot = spot_price.is_not_null()
    customer = pl.when(by_spot).then(is_customer("metered")).otherwise(is_customer("snapshot")).fill_null(False)
    approved = pl.col("prolonged") & pl.col("approved_price").is_not_null()
    price, basis = of_group(area, figures, "area_price"), named(Basis.AREA)
    for applies, its_price, its_basis in (
        (by_spot, spot_price, named(Basis.SPOT_SHARE)),
        (approved, pl.col("approved_price"), named(Basis.APPROVED)),
        (~customer, pl.col("own"), pl.col("own_basis")),
    ):  # each prevails over those before it
        price = pl.when(applies).then(its_price).otherwise(price)
        basis = pl.when(applies).then(its_basis).otherwise(basis)
    decided = area.select(
        *LINE,
        new_price=price,
        new_basis=basis,
        new_before_ceiling=pl.when(~customer).then("before_ceiling"),
        # An exception to §8.2: the buyer's side of a BCQ is valued at the customers' price.
        buying_price=pl.when(~pl.col("fixed") & ~approved).then(spot_price),
    )
    rows = left_join(rows, decided, LINE)
    rows = repriced(rows, pl.col("administered"), pl.col("new_price"), pl.col("new_basis"), Flag.ADMINISTERED)
    rows = rows.with_columns(before_ceiling=pl.coalesce("before_ceiling", "new_before_ceiling"))
    return adjust_outside(rows.drop("new_price", "new_basis", "new_before_ceiling"), figures), figures
