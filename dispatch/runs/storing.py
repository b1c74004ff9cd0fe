"""Writing a cleared day. The solver's numbers are rounded here, once."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import polars as pl

from dispatch.models import runs as models
from dispatch.models.runs import ClearedDay, ClearedSeries, DispatchDay
from dispatch.runs.congestion import Cleared
from wesm.core.calendar import ranges_in_words
from wesm.series.writing import write_series


def _rows(cleared: Cleared) -> dict[type[ClearedSeries], Iterable[tuple[Any, ...]]]:
    """Return an interval's result as rows for each series model: the labels, then the values."""
    result = cleared.result
    outcome = (result.cost, result.losses_mw, result.unserved_mw, result.excess_mw, result.economic_gain)
    return {
        models.OutcomeSeries: [(*outcome, "yes" if result.converged else "no", result.passes, result.violation_cost)],
        models.ScheduleSeries: ((*key, mw) for key, mw in result.schedules.items()),
        models.NodalPriceSeries: ((node, *price) for node, price in result.prices.items()),
        models.ReservePriceSeries: ((*key, *price) for key, price in result.reserve_prices.items()),
        models.FlowSeries: ((line, *flow) for line, flow in result.flows.items()),
        models.RegionFlowSeries: ((*regions, mw) for regions, mw in result.exchanges.items()),
        models.BindingSeries: (
            (each.constraint.value, each.where, each.mw, each.shadow_price) for each in result.binding
        ),
        models.UnconstrainedSeries: ((code, *each) for code, each in cleared.unconstrained.items()),
        models.StoredEnergySeries: result.stored_mwh.items(),
        models.BidSeries: cleared.bids.items(),
        models.ViolationSeries: ((each.constraint.value, each.where, each.mw) for each in result.violations),
    }


class ResultWriter:
    """Gathers results, and every so often packs them into frames, which take far less memory."""

    ROWS_A_FRAME = 20_000

    def __init__(self, day: DispatchDay) -> None:
        self._day = day
        self._loose: dict[type[ClearedSeries], list[tuple[Any, ...]]] = defaultdict(list)
        self._packed: dict[type[ClearedSeries], list[pl.DataFrame]] = defaultdict(list)
        self._stand_ins: list[list[int]] = []
        self._notes: dict[str, list[int]] = defaultdict(list)

    def add(self, interval: int, cleared: Cleared, assumed: Iterable[str] = ()) -> None:
        for model, rows in _rows(cleared).items():
            self._loose[model] += [(interval, *row) for row in rows]
            if len(self._loose[model]) > self.ROWS_A_FRAME:
                self._pack(model)
        for note in (*cleared.result.notes, *assumed):
            self._notes[note].append(interval)

    def stand_in(self, interval: int, projected: DispatchDay, why: str) -> None:
        self._stand_ins.append([interval, projected.pk])
        self._notes[f"The hour-ahead projection of run {projected.run_id} stands in. {why}"].append(interval)

    def store(self) -> None:
        notes = [f"{ranges_in_words(intervals)}: {note}" for note, intervals in self._notes.items()]
        ClearedDay.objects.create(inputs=self._day, notes=notes, stand_ins=self._stand_ins)
        for model in self._loose:
            self._pack(model)
            write_series(model, pl.concat(self._packed[model]).sort(*model.labels, "interval"), day_id=self._day.pk)

    def _pack(self, model: type[ClearedSeries]) -> None:
        fields = model.series_fields()
        schema: dict[str, Any] = {"interval": pl.Int32, **dict.fromkeys(model.labels, pl.Categorical)}
        schema |= {name: pl.Float64 if field.unit else field.dtype for name, field in fields.items()}
        columns = list(zip(*self._loose[model], strict=True)) or [()] * len(schema)
        frame = pl.DataFrame(dict(zip(schema, columns, strict=True)), schema, strict=False)
        frame = frame.with_columns(field.unit.from_floats(pl.col(name)) for name, field in fields.items() if field.unit)
        self._packed[model].append(frame.with_columns(_PARTS_THAT_ADD_UP.get(model, ())))
        self._loose[model] = []


# Rounding must leave the parts adding up to the whole, and must not invent a part where there is none.
_REST = pl.col("price") - pl.col("energy")
_PARTS_THAT_ADD_UP: dict[type[ClearedSeries], list[pl.Expr]] = {
    models.NodalPriceSeries: [
        pl.when(congestion=0).then(_REST).otherwise("loss").alias("loss"),
        pl.when(congestion=0).then(0).otherwise(_REST - pl.col("loss")).alias("congestion"),
    ],
    models.ReservePriceSeries: [(pl.col("price") - pl.col("clearing_price")).alias("opportunity_cost")],
}
