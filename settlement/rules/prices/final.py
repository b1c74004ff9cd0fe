"""Running the pricing steps in order, from raw prices to final ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from settlement.rules.common import zero_parts_unless_model_priced
from settlement.rules.editions import Edition
from settlement.rules.prices import administered, areas, fixed_cap, mitigation, substitution, zones
from settlement.rules.prices.administered_generators import weigh_earlier_weeks
from settlement.rules.prices.basis import Basis, PriceParameters, named
from settlement.rules.prices.rolling_average import History
from wesm.core.terms import Flag


@dataclass(frozen=True)
class Prices:
    rows: pl.DataFrame  # for each interval and resource
    figures: pl.DataFrame  # for each interval and group: what decided its prices


def after_substitution(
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
        basis=named(Basis.GIVEN),
        before_ceiling=pl.lit(None, pl.Int64),
    ).pipe(zero_parts_unless_model_priced)
    rows, figures = areas.place(rows, exchanges, interventions, parameters.mindanao_separate)
    rows = rows.filter(pl.col("price").is_not_null() | pl.col("administered"))
    nothing = pl.lit(None, pl.Int128)
    figures = figures.with_columns(uniform_value=nothing, uniform_average=nothing, uniform_load=nothing)
    return Prices(*substitution.substitute(rows, figures, parameters))


def final_prices(
    prices: Prices, history: History, earlier: pl.DataFrame, bcqs: pl.DataFrame, parameters: PriceParameters
) -> tuple[Prices, pl.DataFrame]:
    """Apply the cap, administered prices and zones. Return the prices, and the earlier weeks' with their weights.

    Where any row is administered, the rows need snapshot, metered, approved_price, fuel and fuel_rate too, and
    `earlier` has the price, flag, snapshot and schedule of each administered line in each of the earlier weeks.
    """
    mitigate = mitigation.mitigate if parameters.edition.cap_is_a_ceiling else fixed_cap.mitigate
    rows, figures = mitigate(prices.rows, prices.figures, history, parameters)
    weighed = weigh_earlier_weeks(earlier, parameters.edition)
    if rows["administered"].any():
        rows, figures = administered.administer(rows, figures, weighed, bcqs, parameters)
    return Prices(_zoned(rows, parameters.edition), figures), weighed


def flagged_prices(rows: pl.DataFrame, edition: Edition) -> pl.DataFrame:
    """Return the final prices of rows that all arrived with a flag, and so need no history: only zones apply."""
    rows = rows.with_columns(raw_price="price", fixed=True)
    if edition.zones_flagged_prices and rows["zone"].is_not_null().any():
        return _zoned(zero_parts_unless_model_priced(rows.filter(pl.col("price").is_not_null())), edition)
    return rows


def _zoned(rows: pl.DataFrame, edition: Edition) -> pl.DataFrame:
    if rows["zone"].is_not_null().any():
        return zones.zone_prices(rows, edition).pipe(zero_parts_unless_model_priced)
    return rows
