"""The tables of `wesm export` that come from dispatch."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

import polars as pl

from dispatch.models import runs as models
from dispatch.runs import results
from dispatch.runs.awards import stored_awards
from dispatch.runs.flow_limits import flows_against_limits
from dispatch.runs.offer_stack import marginal_blocks, offer_stacks
from dispatch.runs.results import DayPart
from wesm.core.calendar import Span
from wesm.core.csv_tables import export_frame
from wesm.core.units import POWER, PRICE, Unit

Codes = Collection[str] | None  # of resources; None is all of them
PARTS_PER_QUERY = 48  # a timetable makes a run for every interval, and a query for each would be slow
PERCENT = Unit("%", 1)


@dataclass(frozen=True)
class Export:
    model: type[models.ClearedSeries]
    holds_prices: bool = False
    added_columns: tuple[str, ...] = ()  # they go last, so that no released column moves

    def __call__(
        self, span: Span, run: int | None = None, kind: str = models.RunKind.REAL_TIME
    ) -> Iterator[pl.DataFrame]:
        yield from self.frames_of_parts(results.days_in_force(span, prices=self.holds_prices, run=run, kind=kind))

    def frames_of_parts(
        self, parts: list[DayPart], resources_on: Callable[[date], Codes] = lambda day: None
    ) -> Iterator[pl.DataFrame]:
        """Yield the parts' rows in order. A table by resource is limited to each day's `resources_on`."""
        for (day, _), group in groupby(parts, lambda part: (part[1].first_day, part[0].standing_id)):
            alike, resources = list(group), resources_on(day)
            for start in range(0, len(alike), PARTS_PER_QUERY):
                yield from self._export_frames(alike[start : start + PARTS_PER_QUERY], resources)

    def _export_frames(self, parts: list[DayPart], resources: Codes) -> Iterator[pl.DataFrame]:
        """Yield the rows of parts that share a trading day and a registration."""
        units = {name: field.unit for name, field in self.model.series_fields().items()}
        narrowed = resources is not None and "resource" in self.model.labels
        rows = results.rows_with_source(self.model, parts, **{"resource__code__in": resources} if narrowed else {})
        if self.model is models.ViolationSeries:
            texts = [results.violation_message(*row) for row in rows.select("constraint", "place", "mw").iter_rows()]
            rows = rows.with_columns(description=pl.Series(texts, dtype=pl.String))
            units["description"] = None
        last = {name: units.pop(name) for name in self.added_columns}
        yield export_frame(rows, self.model.labels, **units, run=None, source=None, **last)


class ResourcePrices(Export):
    """The price at each resource's node."""

    def _export_frames(self, parts: list[DayPart], resources: Codes) -> Iterator[pl.DataFrame]:
        registered = results.registered_resources(parts[0][0])
        placed = [(row["code"], row["at"]) for row in registered if resources is None or row["code"] in resources]
        nodes = pl.DataFrame(placed, {"resource": pl.Categorical, "node": pl.Categorical}, orient="row")
        rows = results.rows_with_source(self.model, parts, node__code__in={node for _, node in placed})
        prices = dict.fromkeys(self.model.series_fields(), PRICE)
        yield export_frame(rows.join(nodes, on="node"), ("resource", "node"), **prices, run=None, source=None)


class ReserveAwards(Export):
    """The awards that follow from stored results, whether or not their run handed any over. It loads as a file."""

    def _export_frames(self, parts: list[DayPart], resources: Codes) -> Iterator[pl.DataFrame]:
        for rows in (rows for part in parts for rows in stored_awards(part)):
            own = rows if resources is None else rows.filter(pl.col("resource").is_in(list(resources)))
            yield export_frame(own, self.model.labels, awarded_mw=POWER, clearing_price=PRICE, run=None, source=None)


class FlowLimits(Export):
    def _export_frames(self, parts: list[DayPart], resources: Codes) -> Iterator[pl.DataFrame]:
        units = {"mw": POWER, "limit_mw": POWER, "loading_percent": PERCENT, "loss_mw": POWER, "shadow_price": PRICE}
        rows = flows_against_limits(parts, PERCENT)
        yield export_frame(rows, ("line", "from_node", "to_node"), **units, run=None, source=None)


class OfferStack(Export):
    def _export_frames(self, parts: list[DayPart], resources: Codes) -> Iterator[pl.DataFrame]:
        units = {"price": PRICE, "mw": POWER, "cleared_mw": POWER, "stacked_mw": POWER, "nodal_price": PRICE}
        for rows in (rows for part in parts for rows in offer_stacks(part)):
            own = rows if resources is None else rows.filter(pl.col("resource").is_in(list(resources)))
            yield export_frame(own, ("rank", "resource", "node"), **units, status=None, run=None, source=None)


class MarginalResources(Export):
    def _export_frames(self, parts: list[DayPart], resources: Codes) -> Iterator[pl.DataFrame]:
        units = {"price": PRICE, "mw": POWER, "cleared_mw": POWER}
        for rows in (rows for part in parts for rows in marginal_blocks(part)):
            own = rows if resources is None else rows.filter(pl.col("resource").is_in(list(resources)))
            yield export_frame(own, ("resource", "product"), **units, node=None, run=None, source=None)


TABLES = {
    "dispatch-runs": Export(models.OutcomeSeries, added_columns=("violation_cost",)),
    "schedules": Export(models.ScheduleSeries),
    "nodal-prices": Export(models.NodalPriceSeries, holds_prices=True),
    "resource-prices": ResourcePrices(models.NodalPriceSeries, holds_prices=True),
    "reserve-prices": Export(models.ReservePriceSeries, holds_prices=True),
    "reserve-awards": ReserveAwards(models.ScheduleSeries, holds_prices=True),
    "flows": Export(models.FlowSeries),
    "flow-limits": FlowLimits(models.FlowSeries),
    "exchanges": Export(models.RegionFlowSeries),
    "binding": Export(models.BindingSeries, holds_prices=True),
    "offer-stack": OfferStack(models.ScheduleSeries, holds_prices=True),
    "marginal-resources": MarginalResources(models.ScheduleSeries, holds_prices=True),
    "unconstrained": Export(models.UnconstrainedSeries, holds_prices=True),
    "stored-energy": Export(models.StoredEnergySeries),
    "violations": Export(models.ViolationSeries),
}
