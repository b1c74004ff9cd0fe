"""Step 3: customers' administered prices, and what an exporting area adds to prices outside it (§7.3)."""

import polars as pl

from settlement.rules.common import LINE_KEY, is_customer
from settlement.rules.editions import Edition
from settlement.rules.prices.averages import supply_and_demand, value_at_price
from settlement.rules.prices.basis import GROUP_KEY, OUTSIDE_AREA, group_figure
from wesm.core.column_arithmetic import sums_by_position
from wesm.core.frames import left_join, row_positions
from wesm.core.units import divide, divide_signed, int64, int128, negated, positive_part


def with_area_figures(
    area: pl.DataFrame, outside: pl.DataFrame, figures: pl.DataFrame, edition: Edition
) -> pl.DataFrame:
    """Add the area's customer price, which covers its generators and its import, less its export (§7.3.1 to §7.3.3)."""
    complete = area.filter("snapshots_complete").with_columns(price="own")
    inside = supply_and_demand(complete, figures, "snapshot", edition)
    rest = supply_and_demand(outside, figures, "schedule", edition)
    figures = figures.with_columns(
        area_value=inside["value"],
        area_average=inside["average"],
        area_load=inside["load"],
        outside_average=rest["average"],
        outside_load=rest["load"],
    )
    imported, exported = positive_part("imported"), positive_part(-pl.col("imported"))
    area_average, outside_average = pl.col("area_average"), pl.col("outside_average")
    cost = pl.col("area_value") + value_at_price(imported, outside_average) - value_at_price(exported, area_average)
    gap = value_at_price(exported, area_average - outside_average)
    return figures.with_columns(
        area_price=int64(divide_signed(cost, pl.col("area_load"))),
        adjustment=pl.when(exported > 0).then(int64(divide_signed(gap, pl.col("outside_load")))).otherwise(0),
    )


def with_spot_share_figures(area: pl.DataFrame, bcqs: pl.DataFrame, figures: pl.DataFrame) -> pl.DataFrame:
    """Add `spot_price`: generators' spot earnings divided by customers' spot quantities.

    This is Option 2 of the administered price proposal. Ours: there is no such price if that divisor is not positive,
    or power or a BCQ crosses the area's border.
    """
    ends = {side: row_positions(bcqs.select("interval", side), area.select(LINE_KEY)) for side in ("seller", "buyer")}
    crossing = area["group"].gather(ends["seller"]).ne_missing(area["group"].gather(ends["buyer"]))

    def sum_by_line(side: str, values: pl.Series) -> pl.Series:
        inside = ends[side].is_not_null()
        return sums_by_position(ends[side].filter(inside), values.filter(inside).cast(pl.Int64), area.height)

    spot = int128("metered") - sum_by_line("seller", bcqs["quantity"]) + sum_by_line("buyer", bcqs["quantity"])
    customer = is_customer("metered")
    terms = area.select(
        *GROUP_KEY,
        spot_value=pl.when(customer).then(0).otherwise(value_at_price(spot, pl.col("own"))),
        spot_load=pl.when(customer).then(negated(spot)).otherwise(0),
        crossings=sum_by_line("seller", crossing) + sum_by_line("buyer", crossing),
    )
    is_whole = pl.all_horizontal(pl.col("spot_value", "spot_load").is_not_null()).all()
    sums = terms.group_by(GROUP_KEY).agg(pl.all().sum(), whole=is_whole)
    figures = left_join(figures, sums, GROUP_KEY)
    applies = pl.col("whole") & (pl.col("spot_load") > 0) & (pl.col("crossings") == 0) & ~pl.col("power_crosses")
    price = int64(divide(pl.col("spot_value"), pl.when(applies).then("spot_load")))
    return figures.with_columns(spot_price=price).drop("whole", "crossings")


def apply_export_adjustment(rows: pl.DataFrame, figures: pl.DataFrame) -> pl.DataFrame:
    """Add the adjustment for the area's export to the prices of customers outside it (§7.3.4).

    It goes in the energy part, and their flags stay.
    """
    pays = OUTSIDE_AREA & is_customer("schedule") & ~pl.col("fixed")
    rows = rows.with_columns(adjustment=pl.when(pays).then(group_figure(rows, figures, "adjustment")).otherwise(0))
    return rows.with_columns(pl.col("price") + pl.col("adjustment"))
