"""The tables of `wesm export` that come from dispatch."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from dispatch.models import runs as models
from dispatch.runs import results
from wesm.calendar import Span
from wesm.tables import for_export


@dataclass(frozen=True)
class Export:
    model: type[models.ClearedSeries]
    of_prices: bool = False

    def __call__(
        self, span: Span, run: int | None = None, kind: str = models.RunKind.REAL_TIME
    ) -> Iterator[pl.DataFrame]:
        units = {name: field.unit for name, field in self.model.series_fields().items()}
        for day, part in results.days_in_force(span, prices=self.of_prices, run=run, kind=kind):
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
            yield for_export(rows, self.model.labels, **units, run=None, source=None)


TABLES = {
    "dispatch-runs": Export(models.OutcomeSeries),
    "schedules": Export(models.ScheduleSeries),
    "nodal-prices": Export(models.NodalPriceSeries, of_prices=True),
    "reserve-prices": Export(models.ReservePriceSeries, of_prices=True),
    "flows": Export(models.FlowSeries),
    "exchanges": Export(models.RegionFlowSeries),
    "binding": Export(models.BindingSeries, of_prices=True),
    "unconstrained": Export(models.UnconstrainedSeries, of_prices=True),
    "stored-energy": Export(models.StoredEnergySeries),
    "violations": Export(models.ViolationSeries),
}
