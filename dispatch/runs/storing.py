"""Writing a cleared day. The solver's numbers are rounded here, once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from dispatch.engine.array_table import ArrayTable
from dispatch.models import runs as models
from dispatch.models.runs import ClearedDay, ClearedSeries, DispatchDay
from dispatch.runs.congestion import ClearedInterval
from wesm.core.calendar import intervals_in_words
from wesm.series.models import SeriesField
from wesm.series.writing import write_series


class Table(NamedTuple):
    labels: Collection[Any]
    values: np.ndarray  # a row for each


class PackedInterval(NamedTuple):
    """An interval's result as arrays, which take far less memory and pass quickly between processes."""

    tables: dict[type[ClearedSeries], Table]
    notes: list[str]


def pack(cleared: ClearedInterval) -> PackedInterval:
    tables = {model: _as_table(rows, model) for model, rows in _values_by_model(cleared).items() if rows}
    return PackedInterval(tables, cleared.result.notes)


def _as_table(rows: Mapping[Any, Any], model: type[ClearedSeries]) -> Table:
    if isinstance(rows, ArrayTable):
        return Table(rows.position, rows.array)
    width = len(model.series_fields())
    values = chain.from_iterable(rows.values()) if width > 1 else rows.values()
    return Table(list(rows), np.fromiter(values, float, len(rows) * width).reshape(-1, width))


def _values_by_model(cleared: ClearedInterval) -> dict[type[ClearedSeries], Mapping[Any, Any]]:
    """Return an interval's result as each series model's values by their labels. Multiple ones are a tuple."""
    result = cleared.result
    outcome = (result.cost, result.losses_mw, result.unserved_mw, result.excess_mw, result.economic_gain)
    return {
        models.OutcomeSeries: {(): (*outcome, result.converged, result.passes, result.violation_cost)},
        models.ScheduleSeries: result.schedules,
        models.NodalPriceSeries: result.prices,
        models.ReservePriceSeries: result.reserve_prices,
        models.FlowSeries: result.flows,
        models.RegionFlowSeries: result.exchanges,
        models.BindingSeries: {
            (each.constraint.value, each.where): (each.mw, each.shadow_price) for each in result.binding
        },
        models.UnconstrainedSeries: cleared.unconstrained,
        models.StoredEnergySeries: result.stored_mwh,
        models.BidSeries: cleared.bids,
        models.ViolationSeries: {(each.constraint.value, each.where): each.mw for each in result.violations},
    }


class SeriesBuffer:
    """One model's results so far."""

    def __init__(self, model: type[ClearedSeries]) -> None:
        self._model, self._fields = model, model.series_fields()
        self._numbers: dict[Any, int] = defaultdict(count().__next__)  # of the labels, as they are first seen
        self._intervals: list[int] = []
        self._labels: list[np.ndarray] = []
        self._values: list[np.ndarray] = []
        self._last: Collection[Any] | None = None

    def add(self, interval: int, table: Table) -> None:
        numbers = map(self._numbers.__getitem__, table.labels)
        is_repeated = table.labels is self._last or table.labels == self._last
        self._labels.append(self._labels[-1] if is_repeated else np.fromiter(numbers, np.int32, len(table.labels)))
        self._intervals.append(interval)
        self._values.append(table.values)
        self._last = table.labels

    def frame(self) -> pl.DataFrame:
        """Return the rounded rows, in order of label and then of interval."""
        names, keys = self._model.labels, sorted(self._numbers)
        ranks = np.argsort([self._numbers[key] for key in keys])[np.concatenate(self._labels)]
        order = np.argsort(ranks, kind="stable")
        parts = [keys] if len(names) == 1 else zip(*keys, strict=True)
        intervals = np.repeat(np.array(self._intervals, np.int32), list(map(len, self._labels)))
        labels = [pl.Series(part, dtype=pl.Categorical)[ranks[order]] for part in parts]
        columns = [intervals[order], *labels, *np.concatenate(self._values)[order].T]
        frame = pl.DataFrame(dict(zip(("interval", *names, *self._fields), columns, strict=True)))
        frame = frame.with_columns(_stored_column(name, field) for name, field in self._fields.items())
        return frame.with_columns(_BALANCED_PRICE_PARTS.get(self._model, ()))


def _stored_column(name: str, field: SeriesField) -> pl.Expr:
    """Return a column of floats as it is stored. A field of terms is given by their positions."""
    if field.unit:
        return field.unit.from_floats(pl.col(name))
    return pl.col(name).cast(pl.Int64).replace_strict(dict(enumerate(field.terms)), return_dtype=field.dtype)


class ResultWriter:
    """Gathers a day's results, interval by interval, and stores them."""

    def __init__(self, day: DispatchDay) -> None:
        self._day = day
        self._series: dict[type[ClearedSeries], SeriesBuffer] = {}
        self._stand_ins: list[list[int]] = []
        self._notes: dict[str, list[int]] = defaultdict(list)

    def add(self, interval: int, packed: PackedInterval, assumed: Iterable[str] = ()) -> None:
        for model, table in packed.tables.items():
            if model not in self._series:
                self._series[model] = SeriesBuffer(model)
            self._series[model].add(interval, table)
        for note in (*packed.notes, *assumed):
            self._notes[note].append(interval)

    def add_stand_in(self, interval: int, projected: DispatchDay, reason: str) -> None:
        self._stand_ins.append([interval, projected.pk])
        self._notes[f"The hour-ahead projection of run {projected.run_id} stands in. {reason}"].append(interval)

    def store(self) -> None:
        notes = [f"{intervals_in_words(intervals)}: {note}" for note, intervals in self._notes.items()]
        ClearedDay.objects.create(inputs=self._day, notes=notes, stand_ins=self._stand_ins)
        for model, series in self._series.items():
            write_series(model, series.frame(), day_id=self._day.pk)


# Rounding must leave the parts adding up to the whole, and must not invent a part where there is none.
_NON_ENERGY_PART = pl.col("price") - pl.col("energy")
_BALANCED_PRICE_PARTS: dict[type[ClearedSeries], list[pl.Expr]] = {
    models.NodalPriceSeries: [
        pl.when(congestion=0).then(_NON_ENERGY_PART).otherwise("loss").alias("loss"),
        pl.when(congestion=0).then(0).otherwise(_NON_ENERGY_PART - pl.col("loss")).alias("congestion"),
    ],
    models.ReservePriceSeries: [(pl.col("price") - pl.col("clearing_price")).alias("opportunity_cost")],
}
