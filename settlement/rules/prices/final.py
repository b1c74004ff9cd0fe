"""The steps in order."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from settlement.rules.common import MODEL_PRICED, PARTS
from settlement.rules.prices import administered, areas, mitigation, substitution, zones
from settlement.rules.prices.administered_generators import weigh_earlier_weeks
from settlement.rules.prices.basis import Basis, PriceParameters, named
from wesm.terms import Flag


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
    """The part that needs no history, and from which the rolling average is taken.

    `rows` has interval, resource, kind, region, zone, price, schedule, loss, congestion, flag and unconstrained_price.
    """
    rows = rows.with_columns(
        fixed=pl.col("flag").is_not_null(),
        flag=pl.col("flag").fill_null(Flag.MODEL.value),
        raw_price="price",
        basis=named(Basis.GIVEN),
    ).pipe(_parts_only_if_model_priced)
    rows, figures = areas.place(rows, exchanges, interventions, parameters.mindanao_separate)
    rows = rows.filter(pl.col("price").is_not_null() | pl.col("administered"))
    nothing = pl.lit(None, pl.Int128)
    figures = figures.with_columns(uniform_value=nothing, uniform_average=nothing, uniform_load=nothing)
    return Prices(*substitution.substitute(rows, figures, parameters.substitution_threshold))


def final_prices(
    prices: Prices,
    history: mitigation.Generation,
    earlier: pl.DataFrame,
    bcqs: pl.DataFrame,
    parameters: PriceParameters,
) -> tuple[Prices, pl.DataFrame]:
    """The remaining steps. Also returns the earlier weeks' prices with their weights.

    Where any row is administered, the rows need snapshot, metered, approved_price, fuel and fuel_rate too, and
    `earlier` has the price, flag and snapshot of each administered line in each of the earlier weeks.
    """
    rows, figures = mitigation.mitigate(prices.rows, prices.figures, history, parameters)
    weighed = weigh_earlier_weeks(earlier)
    if rows["administered"].any():
        rows, figures = administered.administer(rows, figures, weighed, bcqs, parameters)
    if rows["zone"].is_not_null().any():
        rows = zones.zone_prices(rows).pipe(_parts_only_if_model_priced)
    return Prices(rows, figures), weighed


def _parts_only_if_model_priced(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(pl.when(MODEL_PRICED).then(part).otherwise(0).alias(part) for part in PARTS)
