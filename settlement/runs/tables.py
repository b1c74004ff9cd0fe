"""Which model stores each table of a computed day."""

import polars as pl

from settlement.rules.computed_day import ComputedDay
from settlement.runs import models
from settlement.runs.models import DayInputs, SettledSeries
from wesm.core.rulesets import RuleSet

TABLES: dict[str, type[SettledSeries]] = {
    "lines": models.LineSeries,
    "hourly lines": models.HourlyLineSeries,
    "items": models.ItemSeries,
    "contracts": models.ContractSeries,
    "surplus": models.SurplusSeries,
    "price figures": models.PriceFigureSeries,
    "price steps": models.PriceStepSeries,
    "earlier weeks": models.EarlierWeekSeries,
}


def lines_model(day: DayInputs) -> type[SettledSeries]:
    return models.HourlyLineSeries if day.rule_set == RuleSet.HOURLY else models.LineSeries


def frames_to_store(day: ComputedDay) -> dict[type[SettledSeries], pl.DataFrame]:
    """Return each table with every series of its model.

    A step that had nothing to do leaves no column, and the hourly rules have no loss or congestion pool.
    """
    frames = {}
    for table, frame in day.tables.items():
        absent = {name: field for name, field in TABLES[table].series_fields().items() if name not in frame}
        filled = {name: pl.lit(None if field.optional else 0, pl.Int64) for name, field in absent.items()}
        frames[TABLES[table]] = frame.with_columns(**filled)
    return frames
