"""The tables of `wesm export` that come from dispatch."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import polars as pl

from dispatch.models import runs as models
from dispatch.runs import results
from dispatch.runs.awards import awards_table
from wesm.core.calendar import Span
from wesm.core.csv_tables import for_export


@dataclass(frozen=True)
class Export:
    model: type[models.ClearedSeries]
    of_prices: bool = False
    added_columns: tuple[str, ...] = ()  # they go last, so that no released column moves

    def __call__(
        self, span: Span, run: int | None = None, kind: str = models.RunKind.REAL_TIME
    ) -> Iterator[pl.DataFrame]:
        for day, part in results.days_in_force(span, prices=self.of_prices, run=run, kind=kind):
            units = {name: field.unit for name, field in self.model.series_fields().items()}
            rows = (
                results.stored(self.model, day)
                .filter(part.holds())
                .with_columns(run=day.run_id, source=pl.lit(day.run.kind))
            )
            if self.model is models.ViolationSeries:
                said = [results.in_words(*row) for row in rows.select("constraint", "place", "mw").iter_rows()]
                rows, units = (
                    rows.with_columns(description=pl.Series(said, dtype=pl.String)),
                    units | {"description": None},
                )
            last = {name: units.pop(name) for name in self.added_columns}
            yield for_export(rows, self.model.labels, **units, run=None, source=None, **last)


TABLES: dict[str, Callable[..., Iterator[pl.DataFrame]]] = {
    "dispatch-runs": Export(models.OutcomeSeries, added_columns=("violation_cost",)),
    "schedules": Export(models.ScheduleSeries),
    "nodal-prices": Export(models.NodalPriceSeries, of_prices=True),
    "reserve-prices": Export(models.ReservePriceSeries, of_prices=True),
    "reserve-awards": awards_table,
    "flows": Export(models.FlowSeries),
    "exchanges": Export(models.RegionFlowSeries),
    "binding": Export(models.BindingSeries, of_prices=True),
    "unconstrained": Export(models.UnconstrainedSeries, of_prices=True),
    "stored-energy": Export(models.StoredEnergySeries),
    "violations": Export(models.ViolationSeries),
}
