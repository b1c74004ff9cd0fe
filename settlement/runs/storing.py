"""Writing a computed day."""

import polars as pl

from settlement.rules.common import SHARES
from settlement.runs.computing import ComputedDay
from settlement.runs.models import (
    ContractSeries,
    DayInputs,
    DayTotal,
    LineSeries,
    SettledDay,
    SettledSeries,
    SurplusSeries,
)
from wesm.registry.models import Participant, Resource
from wesm.series.writing import copy_rows, ids_of, write_series
from wesm.units import AMOUNT, ENERGY, negated, positive_part, wide

SUMMED_AMOUNTS = ("gross", "contracts", *SHARES)


def frames_by_model(day: ComputedDay) -> dict[type[SettledSeries], pl.DataFrame]:
    settlement = day.settlement
    return {LineSeries: settlement.lines, ContractSeries: settlement.contracts, SurplusSeries: settlement.surplus}


def store(inputs: DayInputs, day: ComputedDay) -> None:
    SettledDay.objects.create(
        inputs=inputs,
        estimated_values=day.estimated_values,
        provisional_prices=day.provisional_prices,
        warnings=day.warnings,
    )
    for model, frame in frames_by_model(day).items():
        write_series(model, frame, day_id=inputs.pk)
    totals = day_totals(day.settlement.lines)
    totals = totals.with_columns(
        day_id=pl.lit(inputs.pk, pl.Int64),
        resource_id=ids_of(totals["resource"], Resource),
        participant_id=ids_of(totals["participant"], Participant),
    )
    copy_rows(DayTotal, totals.drop("resource", "participant").to_arrow())


def day_totals(lines: pl.DataFrame) -> pl.DataFrame:
    """Each resource's sums, as decimals."""
    energy = {"injection": positive_part(wide("metered")), "withdrawal": positive_part(negated("metered"))}
    sums = (
        lines.select("resource", "participant", *map(wide, SUMMED_AMOUNTS), **energy)
        .group_by("resource", "participant")
        .sum()
    )
    return sums.with_columns(ENERGY.decimals_of(pl.col(*energy)), AMOUNT.decimals_of(pl.col(*SUMMED_AMOUNTS)))
