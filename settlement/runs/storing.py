"""The last step of a run: storing a computed day."""

import polars as pl
from django.db import connection

import wesm
from settlement.rules.common import HOURLY_AMOUNTS, PRICE_PARTS, SURPLUS_SHARES
from settlement.rules.computed_day import ComputedDay
from settlement.runs.items import item_totals
from settlement.runs.models import DayInputs, DayTotal, ItemTotal, SettledDay
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.price_history import supply_fields
from settlement.runs.tables import frames_to_store
from wesm.core.column_arithmetic import sums_by
from wesm.core.quality import IS_ESTIMATED
from wesm.core.units import AMOUNT, ENERGY, positive_part
from wesm.registry.models import Participant, Resource
from wesm.series.code_lookup import ids_of
from wesm.series.writing import copy_rows, write_series

SUMMED_AMOUNTS = ("gross", "contracts", *SURPLUS_SHARES, "market_fee", *HOURLY_AMOUNTS)
POOL_CONTRIBUTIONS = tuple(f"{part}_paid" for part in PRICE_PARTS)
QUANTITIES = {"injection": positive_part("metered"), "withdrawal": positive_part(-pl.col("metered"))}
OUTCOME_FIELDS = ("estimated_values", "provisional_prices", "warnings", "short_history", "claims", "reasons")


def store(inputs: DayInputs, day: ComputedDay) -> None:
    with connection.cursor() as cursor:
        # A day that a crash loses is settled again. Finishing the run does wait for the disk, and so for its days.
        cursor.execute("SET LOCAL synchronous_commit = off")
    outcome = {name: getattr(day, name) for name in OUTCOME_FIELDS}
    supply = supply_fields(PinnedDay.from_inputs(inputs), day.supply_sums)
    SettledDay.objects.create(inputs=inputs, computed_by=wesm.__version__, **outcome, **supply)
    for model, frame in frames_to_store(day).items():
        write_series(model, frame, day_id=inputs.pk)
    if not (items := day.tables["items"]).is_empty():
        ids = dict(Participant.with_hypothetical.order_by("pk").values_list("code", "pk"))
        ItemTotal.objects.bulk_create(
            ItemTotal(day_id=inputs.pk, participant_id=ids[code], charge=charge, amount=amount)
            for code, charge, amount in item_totals(items).iter_rows()
        )
    totals = day_totals(day.lines)
    totals = totals.with_columns(
        day_id=pl.lit(inputs.pk, pl.Int64),
        resource_id=ids_of(totals["resource"], Resource),
        participant_id=ids_of(totals["participant"], Participant),
    )
    copy_rows(DayTotal, totals.drop("resource", "participant").to_arrow())


def day_totals(lines: pl.DataFrame) -> pl.DataFrame:
    """Return each resource's sums, as decimals. A charge that the day's rules do not have comes to zero."""
    amounts = (*SUMMED_AMOUNTS, *POOL_CONTRIBUTIONS)
    terms = {name: name for name in amounts if name in lines}
    energies = QUANTITIES | {"estimated_energy": pl.col("metered").abs() * IS_ESTIMATED}
    sums = sums_by(lines, ("resource", "participant"), **terms, **energies)
    sums = sums.with_columns(pl.lit(0).alias(name) for name in amounts if name not in lines)
    return sums.with_columns(ENERGY.decimals_of(pl.col(*energies)), AMOUNT.decimals_of(pl.col(*amounts)))
