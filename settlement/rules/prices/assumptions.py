"""Warnings for prices that were computed without one of their inputs. All of these fallbacks are ours."""

from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from settlement.rules.common import LINE_KEY, ZONE_KEY, is_customer
from settlement.rules.prices.areas import ExchangeSource, rows_needing_exchange
from settlement.rules.prices.basis import PriceParameters
from settlement.rules.prices.missing_prices import messages_for
from wesm.core.calendar import intervals_in_words
from wesm.core.terms import Flag, PriceBasis, Region

BY_SCHEDULE = "an earlier week has no snapshot, so its schedule weighs its price"
NO_WEIGHT = "an earlier week has no snapshot and no schedule, so its price weighs nothing"
UNPRICED = "an earlier week's price cannot be worked out, so it is left out"
NO_RATE = "no rate is loaded for its fuel, so its price is zero (Appendix C §2)"
SCHEDULED = "no measured exchange is loaded, so the scheduled one prices the administered area's border"
NO_SCHEDULE = "it has no schedule, so it weighs nothing in its zone's price"


def missing_input_warnings(
    rows: pl.DataFrame,
    figures: pl.DataFrame,
    earlier: pl.DataFrame,
    exchanges: pl.DataFrame,
    parameters: PriceParameters,
) -> Iterator[str]:
    """Yield a warning for each missing input of the prices. `earlier` has earlier weeks' prices and weights."""
    if rows["administered"].any():
        yield from _administered_price_warnings(rows, figures, earlier)
    if "before_zone" in rows:
        members = rows.filter(pl.col("zone").is_not_null(), is_customer("schedule"))
        differ = pl.col("before_zone").n_unique().over(ZONE_KEY) > 1
        yield from messages_for(members.filter(differ, pl.col("schedule").is_null()), NO_SCHEDULE)
    yield from _missing_exchange_warnings(rows, exchanges, parameters.mindanao_separate)


def _administered_price_warnings(rows: pl.DataFrame, figures: pl.DataFrame, earlier: pl.DataFrame) -> Iterator[str]:
    historic = rows.filter(pl.col("basis").is_in([PriceBasis.HISTORY.value, PriceBasis.PEERS.value]))
    earlier = earlier.join(historic, on=LINE_KEY, how="semi")
    yield from messages_for(earlier.filter(pl.col("price").is_null()), UNPRICED)
    lacking = earlier.filter(pl.col("weight").is_not_null(), pl.col("snapshot").is_null())
    yield from messages_for(lacking.filter(pl.col("schedule").is_not_null()), BY_SCHEDULE)
    yield from messages_for(lacking.filter(pl.col("schedule").is_null()), NO_WEIGHT)
    unrated = pl.col("fuel_rate").is_null().all().over("interval", "region", "fuel")
    yield from messages_for(
        rows.filter("administered").filter(unrated, pl.col("basis") == PriceBasis.FUEL.value), NO_RATE
    )
    yield from messages_for(rows_needing_exchange(rows, figures, ExchangeSource.SCHEDULED), SCHEDULED)


def _missing_exchange_warnings(rows: pl.DataFrame, exchanges: pl.DataFrame, mindanao_separate: bool) -> Iterator[str]:
    """Yield a warning where one link's exchange is on record and the other's is not, and so counts as no flow."""
    if exchanges.is_empty():
        return
    by_group = (pl.col("flag") != Flag.MODEL.value) | pl.col("unconstrained_price").is_not_null()
    grouped = rows.select(pl.col("interval").filter(by_group, ~pl.col("fixed")).unique())
    intervals = set(grouped["interval"]) & set(exchanges["interval"])
    regions = set(rows["region"].unique()) - ({Region.MINDANAO} if mindanao_separate else set())
    for north, south in pairwise(Region):
        recorded = exchanges.filter(from_region=north.value, to_region=south.value)["interval"]
        if {north, south} <= regions and (unrecorded := intervals - set(recorded)):
            yield (
                f"{intervals_in_words(unrecorded)}: another exchange is on record, but none between "
                f"{north} and {south}, so nothing flows between them."
            )
