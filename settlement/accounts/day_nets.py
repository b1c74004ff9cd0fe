"""Each participant's net charges by trading day, from the latest run that covers the day."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import polars as pl
from django.db.models import BinaryField, F, Func

from settlement.accounts.models import DayNets
from settlement.runs.models import DayInputs, Purpose, RunDay
from settlement.runs.results import net_charges
from wesm.core.calendar import PER_DAY, trading_day
from wesm.core.units import AMOUNT
from wesm.jobs.runs import Status
from wesm.series.reading import fetch_binary

# PostgreSQL's binary format of a `bigint[]` of one dimension. An empty one has only a shorter header.
ARRAY_HEADER_BYTES, ELEMENT = 20, np.dtype([("size", ">i4"), ("value", ">i8")])


def covered_days() -> dict[date, int]:
    """Return, for each day that a billing or daily run covers whole, the number of the latest one's settled day."""
    whole_days = RunDay.objects.filter(
        run__status=Status.FINISHED,
        run__purpose__in=(Purpose.BILLING, Purpose.DAILY),
        inputs__last_interval=F("inputs__first_interval") + PER_DAY - 1,
    )
    latest = whole_days.order_by("inputs__first_interval", "-run_id").distinct("inputs__first_interval")
    return {trading_day(first): day for first, day in latest.values_list("inputs__first_interval", "inputs")}


def nets_by_day(days: Sequence[int], participants: Sequence[int]) -> np.ndarray:
    """Return the nets in millionths of a peso, with a row for each settled day and a column for each participant.

    Both are given by number. Positive is a sale.
    """
    if len(stored := _stored_nets(days)) < len(set(days)):
        new = net_charges(list(DayInputs.objects.filter(pk__in=set(days) - set(stored)).defer("history")))
        records = (
            DayNets(day_id=day, participants=list(own), amounts=list(map(AMOUNT.scaled, own.values())))
            for day, own in new.items()
        )
        DayNets.objects.bulk_create(records, ignore_conflicts=True)
        stored = _stored_nets(days)
    ids, amounts = (np.concatenate([np.zeros(0, np.int64), *(stored[day][at] for day in days)]) for at in (0, 1))
    rows = np.repeat(np.arange(len(days)), [len(stored[day][0]) for day in days])
    columns = pl.Series(ids).replace_strict(participants, range(len(participants)), default=-1).to_numpy()
    nets = np.zeros((len(days), len(participants) + 1), np.int64)
    nets[rows, columns] = amounts
    return nets[:, :-1]  # without the column of those that were not asked for


def _stored_nets(days: Sequence[int]) -> dict[int, list[np.ndarray]]:
    """Return each day's participants and amounts. They come as bytes, which is several times as quick as numbers."""
    arrays = (Func(name, function="array_send", output_field=BinaryField()) for name in ("participants", "amounts"))
    rows = fetch_binary(DayNets.objects.filter(day__in=days).values_list("day", *arrays))
    return {day: [np.frombuffer(each[ARRAY_HEADER_BYTES:], ELEMENT)["value"] for each in own] for day, *own in rows}
