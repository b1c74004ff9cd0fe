"""Splitting the surplus by cause (§9.6.1 a). The split is ours; its parts add up to the surplus exactly."""

from typing import NamedTuple

import polars as pl

from settlement.rules.common import MODEL_PRICED, POOL_KEY
from wesm.core.column_arithmetic import allocate_pro_rata, row_amounts, sums_by, weighted_means
from wesm.core.frames import left_join
from wesm.core.terms import Flag
from wesm.core.units import amount, int128, negated

LOSSES, REGIONAL_GAP, BINDING_LINE = "losses", "regional gap", "binding line"
REASON_BY_FLAG = {
    Flag.SUBSTITUTED.value: "substituted",
    Flag.CAPPED.value: "capped",
    Flag.ADMINISTERED.value: "administered",
}


class Reason(NamedTuple):
    kind: str
    line: str  # for a binding line, if it is on record
    amount: int
    intervals: int


def five_minute_reasons(lines: pl.DataFrame, surplus: pl.DataFrame, binding: pl.DataFrame) -> list[Reason]:
    """Return the five-minute surplus split by cause. `binding` has interval, line, limit and shadow_price."""
    pools = _surplus_from_price_differences(lines, surplus)
    parts = (REGIONAL_GAP, *REASON_BY_FLAG.values())
    rest = int128("total") - pl.col("congestion") - pl.sum_horizontal(parts)
    # With no model price, all that is left belongs to the interval's commonest flag.
    counts = {name: pl.col(f"{name} lines") for name in REASON_BY_FLAG.values()}
    highest = pl.max_horizontal(*counts.values())
    commonest = pl.coalesce(pl.when(count == highest).then(pl.lit(name)) for name, count in counts.items())
    takes_rest = pl.when("modelled").then(pl.lit(LOSSES)).otherwise(commonest)
    pools = pools.with_columns(**{LOSSES: int128(pl.lit(0))}).with_columns(
        (pl.col(name) + pl.when(takes_rest == name).then(rest).otherwise(0)).alias(name) for name in (LOSSES, *parts)
    )
    applies = {LOSSES: pl.col("modelled"), REGIONAL_GAP: pl.col(REGIONAL_GAP) != 0}
    applies |= {name: count > 0 for name, count in counts.items()}
    causes = [
        Reason(name, "", sum(pools[name].to_list()), pools.filter(where)["interval"].n_unique())
        for name, where in applies.items()
    ]
    return [reason for reason in [*causes, *_reasons_by_binding_line(surplus, binding)] if reason.intervals]


def _surplus_from_price_differences(lines: pl.DataFrame, surplus: pl.DataFrame) -> pl.DataFrame:
    """Return, by pool and flag, the surplus that comes from prices differing from their mean.

    Prices are taken without their loss and congestion parts.
    """
    level = pl.col("price") - pl.col("loss") - pl.col("congestion")
    rows = lines.select(*POOL_KEY, "flag", "metered", level=level, size=pl.col("metered").abs())
    model_size = pl.when(MODEL_PRICED).then("size").otherwise(0)
    means = weighted_means(rows, POOL_KEY, modelled=("level", model_size), all=("level", pl.col("size")))
    means = means.select(*POOL_KEY, mean=pl.coalesce("modelled", "all"))
    rows = left_join(rows, means, POOL_KEY)
    rows = rows.with_columns(difference=row_amounts(rows, pl.col("mean") - pl.col("level"), "metered"), len=1)
    by_flag = sums_by(rows, (*POOL_KEY, "flag"), difference="difference", len="len")
    names = {Flag.MODEL.value: REGIONAL_GAP, **REASON_BY_FLAG}
    sums = by_flag.group_by(POOL_KEY).agg(
        *(pl.col("difference").filter(pl.col("flag") == flag).sum().alias(name) for flag, name in names.items()),
        *(
            pl.col("len").filter(pl.col("flag") == flag).sum().alias(f"{name} lines")
            for flag, name in REASON_BY_FLAG.items()
        ),
        modelled=MODEL_PRICED.any(),
    )
    return left_join(surplus.select(*POOL_KEY, "total", "congestion"), sums, POOL_KEY)


def _reasons_by_binding_line(surplus: pl.DataFrame, binding: pl.DataFrame) -> list[Reason]:
    """Return the congestion pool split among the binding lines by their rents: limit × shadow price.

    An interval in which a line has no shadow price is not split, or the others would be given that line's part.
    """
    pools = surplus.group_by("interval").agg(pool=int128("congestion").sum()).filter(pl.col("pool") != 0)
    priced = binding.filter(pl.col("shadow_price").is_not_null().all().over("interval"))
    rents = priced.select("interval", pl.col("line").cast(pl.String), weight=amount("shadow_price", "limit"))
    rows = pools.join(rents.filter(pl.col("weight") > 0), on="interval", how="left")
    rows = rows.with_columns(pl.col("line").fill_null(""), pl.col("weight").fill_null(1), group="interval").sort("line")
    shared = rows.with_columns(share=allocate_pro_rata(rows)).group_by("line").agg(int128("share").sum(), pl.len())
    return [Reason(BINDING_LINE, *row) for row in shared.sort("line").iter_rows()]


HOURLY_REASONS = {
    "ex-ante": ("ex_ante", "line_rental"),
    "ex-post": ("ex_post", "reserve_energy"),
    "transmission rights": ("transmission_right",),
    "reserves": ("regulation_payment", "regulation_recovery", "contingency_payment", "contingency_recovery"),
}


def hourly_reasons(lines: pl.DataFrame) -> list[Reason]:
    """Return the hourly surplus split by cause: what each family of charges leaves over."""
    remainders = {
        name: negated(pl.sum_horizontal(map(int128, charges))).sum() for name, charges in HOURLY_REASONS.items()
    }
    hours = lines.group_by("interval").agg(**remainders)
    causes = [
        Reason(name, "", sum(hours[name].to_list()), hours.filter(pl.col(name) != 0).height) for name in remainders
    ]
    return [reason for reason in causes if reason.intervals]
