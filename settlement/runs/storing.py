"""Writing a computed day."""

import polars as pl

from settlement.rules.common import PARTS, SHARES
from settlement.runs.computing import ComputedDay
from settlement.runs.models import (
    ContractSeries,
    DayInputs,
    DayTotal,
    EarlierWeekSeries,
    LineSeries,
    PriceFigureSeries,
    PriceStepSeries,
    SettledDay,
    SettledSeries,
    SurplusSeries,
)
from wesm.registry.models import Participant, Resource
from wesm.series.writing import copy_rows, ids_of, write_series
from wesm.units import AMOUNT, ENERGY, POWER, PRICE, TOTAL, divide, negated, positive_part, wide

SUMMED_AMOUNTS = ("gross", "contracts", *SHARES, "market_fee")
PAID = {f"{part}_paid": wide(f"{part}_weight") * pl.col(f"{part}_pool").sign() for part in PARTS}
OUTCOME = ("estimated_values", "provisional_prices", "warnings", "short_history", "claims", "reasons")


def frames_by_model(day: ComputedDay) -> dict[type[SettledSeries], pl.DataFrame]:
    settlement = day.settlement
    frames: dict[type[SettledSeries], pl.DataFrame] = {
        LineSeries: settlement.lines,
        ContractSeries: settlement.contracts,
        SurplusSeries: settlement.surplus,
    }
    if day.priced:
        prices = day.priced.prices
        figures = _with_every_series(prices.figures, PriceFigureSeries).with_columns(
            divide(pl.col("uniform_value", "area_value"), PRICE.one * POWER.one // TOTAL.one),
            divide(pl.col("spot_value"), PRICE.one * ENERGY.one // TOTAL.one),
            substituted=pl.when("substituted").then(pl.lit("yes")).otherwise(pl.lit("no")),
        )
        frames[PriceFigureSeries] = figures
        frames[PriceStepSeries] = _with_every_series(prices.rows.filter(~pl.col("fixed")), PriceStepSeries)
        frames[EarlierWeekSeries] = day.priced.earlier_weeks.sort("resource", "weeks", "interval")
    return frames


def _with_every_series(frame: pl.DataFrame, model: type[SettledSeries]) -> pl.DataFrame:
    """A step that had nothing to do leaves no column."""
    return frame.with_columns(pl.lit(None, pl.Int64).alias(name) for name in model.series_fields() if name not in frame)


def store(inputs: DayInputs, day: ComputedDay) -> None:
    SettledDay.objects.create(inputs=inputs, **{name: getattr(day, name) for name in OUTCOME})
    for model, frame in frames_by_model(day).items():
        write_series(model, frame, day_id=inputs.pk)
    totals = day_totals(day.settlement.lines, **PAID)
    totals = totals.with_columns(
        day_id=pl.lit(inputs.pk, pl.Int64),
        resource_id=ids_of(totals["resource"], Resource),
        participant_id=ids_of(totals["participant"], Participant),
    )
    copy_rows(DayTotal, totals.drop("resource", "participant").to_arrow())


def day_totals(lines: pl.DataFrame, **more_amounts: pl.Expr) -> pl.DataFrame:
    """Each resource's sums, as decimals."""
    energy = {"injection": positive_part(wide("metered")), "withdrawal": positive_part(negated("metered"))}
    sums = (
        lines.select("resource", "participant", *map(wide, SUMMED_AMOUNTS), **energy, **more_amounts)
        .group_by("resource", "participant")
        .sum()
    )
    return sums.with_columns(
        ENERGY.decimals_of(pl.col(*energy)), AMOUNT.decimals_of(pl.col(*SUMMED_AMOUNTS, *more_amounts))
    )
