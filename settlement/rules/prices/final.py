"""Running the pricing steps in order, from raw prices to final ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from settlement.rules.common import zero_parts_unless_model_priced
from settlement.rules.editions import Edition
from settlement.rules.prices import administered, areas, fixed_cap, mitigation, substitution, zones
from settlement.rules.prices.administered_generators import with_history_weights
from settlement.rules.prices.basis import PriceParameters, basis_literal
from settlement.rules.prices.rolling_average import PriceHistory
from wesm.core.terms import Flag, PriceBasis


@dataclass(frozen=True)
class Prices:
    rows: pl.DataFrame  # for each interval and resource
    figures: pl.DataFrame  # for each interval and group: what decided its prices


def prices_after_substitution(
    rows: pl.DataFrame,
    exchanges: pl.DataFrame,
    interventions: Sequence[areas.Intervention],
    parameters: PriceParameters,
) -> Prices:
    """Return the prices after substitution, which needs no history. The rolling average is taken from them.

    `rows` has interval, resource, kind, region, zone, price, schedule, loss, congestion, flag and unconstrained_price.
    """
    rows = rows.with_columns(
        fixed=pl.col("flag").is_not_null(),
        flag=pl.col("flag").fill_null(Flag.MODEL.value),
        raw_price="price",
        basis=basis_literal(PriceBasis.GIVEN),
        before_ceiling=pl.lit(None, pl.Int64),
    ).pipe(zero_parts_unless_model_priced)
    rows, figures = areas.assign_groups(rows, exchanges, interventions, parameters.mindanao_separate)
    rows = rows.filter(pl.col("price").is_not_null() | pl.col("administered"))
    null = pl.lit(None, pl.Int128)
    figures = figures.with_columns(uniform_value=null, uniform_average=null, uniform_load=null)
    return Prices(*substitution.apply_substitution(rows, figures, parameters))


def final_prices(
    prices: Prices, history: PriceHistory, earlier: pl.DataFrame, bcqs: pl.DataFrame, parameters: PriceParameters
) -> tuple[Prices, pl.DataFrame]:
    """Apply the cap, administered prices and zones. Return the prices, and the earlier weeks' with their weights.

    Where any row is administered, the rows need snapshot, metered, approved_price, fuel and fuel_rate too, and
    `earlier` has the price, flag, snapshot and schedule of each administered line in each of the earlier weeks.
    """
    mitigate = mitigation.apply_secondary_cap if parameters.edition.cap_is_a_ceiling else fixed_cap.apply_fixed_cap
    rows, figures = mitigate(prices.rows, prices.figures, history, parameters)
    weighted = with_history_weights(earlier, parameters.edition)
    if rows["administered"].any():
        rows, figures = administered.apply_administered_prices(rows, figures, weighted, bcqs, parameters)
    return Prices(_with_zone_prices(rows, parameters.edition), figures), weighted


def flagged_prices(rows: pl.DataFrame, edition: Edition) -> pl.DataFrame:
    """Return the final prices of rows that all arrived with a flag, and so need no history: only zones apply."""
    rows = rows.with_columns(raw_price="price", fixed=True)
    if edition.averages_flagged_prices and rows["zone"].is_not_null().any():
        return _with_zone_prices(zero_parts_unless_model_priced(rows.filter(pl.col("price").is_not_null())), edition)
    return rows


def _with_zone_prices(rows: pl.DataFrame, edition: Edition) -> pl.DataFrame:
    if rows["zone"].is_not_null().any():
        return zones.apply_zone_prices(rows, edition).pipe(zero_parts_unless_model_priced)
    return rows
