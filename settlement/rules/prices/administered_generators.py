"""Step 3: generators' administered prices (§7.2, Appendix C §2, Appendix E)."""

import polars as pl

from settlement.rules.common import LINE_KEY, injection, replace_where, weighted_or_plain_mean
from settlement.rules.editions import Edition
from settlement.rules.prices.basis import GROUP_KEY, PriceParameters, basis_literal, group_figure
from wesm.core.frames import left_join
from wesm.core.terms import Flag, Kind, PriceBasis, Region
from wesm.core.units import positive_part, weighted_mean

HISTORY_WEEKS = (1, 2, 3, 4)
MIN_ADMINISTERED_WEEKS = 3  # of the four


def with_history_weights(earlier: pl.DataFrame, edition: Edition) -> pl.DataFrame:
    """Give each earlier `price` of a line its `weight`, or null if it is not used (§7.2.3 to §7.2.5).

    The administered ones are used if there are three or more, or no others. Weights are the snapshots then, with a
    negative one as 0. Ours: the schedule stands in for an absent one. If all are 0 the mean is plain.
    """
    administered = pl.when(pl.col("price").is_not_null()).then(pl.col("flag") == Flag.ADMINISTERED.value)
    used = administered == ((administered.sum() >= MIN_ADMINISTERED_WEEKS) | administered.all()).over(LINE_KEY)
    mw = pl.coalesce("snapshot", "schedule") if edition.checks_missing_inputs else pl.col("snapshot")
    return earlier.with_columns(weight=pl.when(used).then(positive_part(mw.fill_null(0))))


def historical_prices(weighted: pl.DataFrame) -> pl.DataFrame:
    used = weighted.filter(pl.col("weight").is_not_null()).with_columns(one=1)
    return used.group_by(LINE_KEY).agg(own=weighted_or_plain_mean("price"))


def mean_fuel_rate() -> pl.Expr:
    """Return the mean of the monthly rates submitted for the fuel in the region, or 0 if none was (Appendix C §2)."""
    submitted = pl.col("fuel_rate").is_not_null().cast(pl.Int64)
    mean = weighted_mean("fuel_rate", submitted).over("interval", "region", "fuel").fill_null(0)
    return pl.when(pl.col("fuel").is_not_null()).then(mean)


def with_generator_prices(
    area: pl.DataFrame, figures: pl.DataFrame, weighted: pl.DataFrame, parameters: PriceParameters
) -> pl.DataFrame:
    """Add `own` and `own_basis`: each resource's administered price as a generator, if it can be one, and its basis."""
    area = left_join(area, historical_prices(weighted), LINE_KEY)
    in_mindanao = pl.col("region") == Region.MINDANAO.value
    by_rates = in_mindanao & (parameters.mindanao_interim == "fuel-rates")
    sources = [
        (pl.col("fixed"), pl.col("price"), PriceBasis.GIVEN),
        (pl.col("prolonged"), pl.col("approved_price"), PriceBasis.APPROVED),  # §7.2.1
        (by_rates, mean_fuel_rate(), PriceBasis.FUEL),
        (pl.col("own").is_not_null(), pl.col("own"), PriceBasis.HISTORY),
    ]
    own, basis = pl.lit(None, pl.Int64), basis_literal(PriceBasis.PEERS)
    for applies, price, source in reversed(sources):  # so that the first that applies wins
        own = pl.when(applies).then(price).otherwise(own)
        basis = pl.when(applies).then(basis_literal(source)).otherwise(basis)
    area = area.with_columns(own=own, own_basis=basis)
    if parameters.mindanao_interim == "interconnected":  # Appendix E, part B
        luzon_visayas = _peer_mean(area, ~in_mindanao)
        by_history = pl.col("own_basis").is_in([PriceBasis.HISTORY.value, PriceBasis.PEERS.value])
        area = _with_peer_price(area, in_mindanao & by_history & luzon_visayas.is_not_null(), luzon_visayas)
    no_history = pl.col("own").is_null() & (pl.col("own_basis") == PriceBasis.PEERS.value)
    area = _with_peer_price(area, no_history, _peer_mean(area, pl.lit(True)))

    # While mitigation is on, the lower of the two prices applies (§4.12.5).
    ceiling = group_figure(area, figures, "mitigating") & ~pl.col("fixed")
    own = pl.when(pl.col("kind") != Kind.CUSTOMER.value).then("own")
    capped = pl.when(ceiling).then(own.clip(upper_bound=parameters.mitigation_cap)).otherwise(own)
    return area.with_columns(before_ceiling=own, own=capped)


def _peer_mean(area: pl.DataFrame, peers: pl.Expr) -> pl.Expr:
    """Return the mean price of these generators in the area, weighted by their snapshots in the interval (§7.2.6)."""
    counts = peers & pl.col("own").is_not_null()
    weight = pl.when(counts).then(injection("snapshot")).otherwise(0)
    weights = area.select(*GROUP_KEY, "own", "snapshots_complete", weight=weight)
    means = weights.filter("snapshots_complete").group_by(GROUP_KEY).agg(mean=weighted_mean("own", "weight"))
    return group_figure(area, means, "mean")


def _with_peer_price(area: pl.DataFrame, where: pl.Expr, mean: pl.Expr) -> pl.DataFrame:
    return area.with_columns(replace_where(where, own=mean, own_basis=basis_literal(PriceBasis.PEERS)))
