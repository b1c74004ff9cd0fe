"""Estimating the meter values that are missing. It stores nothing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl
from numpy.ma import MaskedArray, getmaskarray

from settlement.metering.day_values import DayTerms, Registered, ValueReader
from settlement.rules import meter_estimates
from wesm.changes.findings import Finding, as_warnings
from wesm.core.calendar import INTERVAL_MINUTES, PER_WEEK, Span, intervals_in_words, trading_day
from wesm.core.csv_tables import export_frame
from wesm.core.errors import WesmError, comma_list, pluralize
from wesm.core.quality import METHODS, QUALITY
from wesm.core.terms import Kind, Method
from wesm.core.units import ENERGY
from wesm.marketdata.missing_data import missing_by_resource
from wesm.registry.models import Resource
from wesm.series.code_lookup import cache_code_lookups

SCHEMA = pl.Schema(
    {"interval": pl.Int32(), "resource": pl.String(), "metered": pl.Int64(), "method": METHODS, "replaces": pl.Int64()}
)


@dataclass(frozen=True)
class MeterEstimates:
    rows: pl.DataFrame  # with `SCHEMA`
    unestimated: pl.DataFrame  # the `interval` and `resource` of those to which no method applies

    @property
    def findings(self) -> list[Finding]:
        by_resource = self.unestimated.group_by("resource").agg("interval").sort("resource")
        places = [f"{code} at {intervals_in_words(own, 2)}" for code, own in by_resource.iter_rows()]
        count = pluralize(self.unestimated.height, "value")
        return as_warnings(f"No method gives an estimate for {count}: {comma_list(places)}." if places else "")


def as_meter_file(rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.with_columns(mwh="metered", quality=QUALITY)
    table = export_frame(rows, ("resource",), mwh=ENERGY, quality=None, method=None, replaces=ENERGY)
    return table.sort("resource", "interval_end")


class Estimator:
    """With `replace`, the resource's values in the span count as missing."""

    def __init__(
        self, span: Span, is_holiday: Callable[[date], bool], resource: Resource | None = None, replace: bool = False
    ) -> None:
        if replace and not resource:
            raise WesmError("Name the resource whose values are to be replaced.")
        self._span, self._is_holiday, self._resource, self._replaces = span, is_holiday, resource, replace
        self._terms = DayTerms()

    @cache_code_lookups()
    def estimate(self) -> MeterEstimates:
        frames = [SCHEMA.to_frame()]
        for day, resources in self._resources_by_day():
            if resources and (intervals := self._terms.rule_set_on(day.first_day).intervals(day)):
                frames.append(self._estimate_day(ValueReader(resources, intervals)))
        rows = pl.concat(frames)
        return MeterEstimates(rows.drop_nulls("method"), rows.filter(pl.col("method").is_null()))

    def by_each_method(self, resources: Sequence[Registered], intervals: range) -> dict[Method, MaskedArray]:
        """Return what every method would give for these intervals of one day, whichever applies first."""
        reader = ValueReader(resources, intervals)
        return {method: estimate(reader) for method, estimate in self._methods().items()}

    def _methods(self) -> dict[Method, Callable[[ValueReader], MaskedArray]]:
        """In the order in which they are tried."""
        return {
            Method.CHECK_METER: lambda reader: reader.values("checked"),
            Method.INTERPOLATION: self._interpolated,
            Method.SNAPSHOT: _from_snapshots,
            Method.LIKE_DAY: self._from_like_days,
            Method.SCHEDULE: lambda reader: meter_estimates.from_power(
                reader.values("schedule"), reader.intervals.step
            ),
        }

    def _resources_by_day(self) -> Iterator[tuple[Span, list[Registered]]]:
        gaps = {} if self._resource else missing_by_resource(self._span)
        for day in self._span.by_day():
            when, registered = day.first_day, self._terms.resources_on(day.first_day)
            if self._resource:
                yield day, [each for each in registered if each.id == self._resource.pk]
            else:
                yield day, [each for each in registered if (gap := gaps.get(each.code, {}).get(when)) and gap.meter]

    def _estimate_day(self, reader: ValueReader) -> pl.DataFrame:
        in_force = reader.as_array(reader.meter_rows(), "metered")
        wanted = getmaskarray(in_force) | self._replaces
        values, methods = np.zeros(wanted.shape, np.int64), np.full(wanted.shape, -1)
        for method, estimate in self._methods().items():
            lacking = wanted & (methods < 0)
            if len(rows := np.flatnonzero(lacking.any(axis=1))):
                found = estimate(ValueReader([reader.resources[row] for row in rows.tolist()], reader.intervals))
                at, columns = np.nonzero(lacking[rows] & ~getmaskarray(found))
                values[rows[at], columns] = found.data[at, columns]
                methods[rows[at], columns] = list(Method).index(method)
        rows, columns = np.nonzero(wanted)
        found_by, replaced = pl.Series(methods[wanted]), pl.Series(in_force.data[wanted])
        return pl.DataFrame(
            {
                "interval": np.array(reader.intervals)[columns],
                "resource": pl.Series([each.code for each in reader.resources]).gather(rows),
                "metered": values[wanted],
                "method": METHODS.categories.gather(found_by.set(found_by < 0, None)),
                "replaces": replaced.set(pl.Series(getmaskarray(in_force)[wanted]), None),
            }
        ).cast(SCHEMA)

    def _actual(self, resources: Sequence[Registered], intervals: range) -> MaskedArray:
        """Return the values that an estimate may rest on. Those of another rule set have another length."""
        values, numbers = ValueReader(resources, intervals).actual(), np.array(intervals)
        for day in Span(intervals[0], intervals[-1]).by_day():
            if self._terms.rule_set_on(day.first_day).step != intervals.step:
                values[:, (numbers >= day.first) & (numbers <= day.last)] = np.ma.masked
        if self._replaces:
            values[:, (numbers >= self._span.first) & (numbers <= self._span.last)] = np.ma.masked
        return values

    def _parameter(self, reader: ValueReader, name: str) -> int:
        return int(self._terms.parameters_on(trading_day(reader.intervals.start))[name])

    def _interpolated(self, reader: ValueReader) -> MaskedArray:
        own, step = reader.intervals, reader.intervals.step
        gap = self._parameter(reader, "interpolation_minutes") // (INTERVAL_MINUTES * step)
        around = self._actual(reader.resources, own)
        # Other days and intervals are read only for a gap that reaches an end.
        edges = (range(own.start - gap * step, own.start, step), range(own[-1] + step, own[-1] + gap * step + 1, step))
        before, after = (np.ma.masked_all((len(around), gap), np.int64) for _ in edges)
        for values, edge, column in zip((before, after), edges, (0, -1), strict=True):
            if gap and (rows := np.flatnonzero(getmaskarray(around)[:, column]).tolist()):
                values[rows] = self._actual([reader.resources[row] for row in rows], edge)
        return meter_estimates.interpolated(np.ma.hstack([before, around, after]), gap)[:, gap : gap + len(own)]

    def like_days(self, reader: ValueReader) -> dict[date, MaskedArray]:
        """Return the values at the same times in earlier weeks, but for holidays."""
        own, weeks = reader.intervals, range(1, self._parameter(reader, "like_day_weeks") + 1)
        return {
            day: self._actual(reader.resources, range(own.start - n * PER_WEEK, own.stop - n * PER_WEEK, own.step))
            for n in weeks
            if not self._is_holiday(day := trading_day(own.start) - timedelta(weeks=n))
        }

    def _from_like_days(self, reader: ValueReader) -> MaskedArray:
        means = np.ma.masked_all((len(reader.resources), len(reader.intervals)), np.int64)
        rows = [at for at, each in enumerate(reader.resources) if each.kind == Kind.CUSTOMER]
        if rows and (days := self.like_days(ValueReader([reader.resources[at] for at in rows], reader.intervals))):
            means[rows] = meter_estimates.from_like_days(list(days.values()))
        return means


def _from_snapshots(reader: ValueReader) -> MaskedArray:
    own = reader.intervals
    snapshots = ValueReader(reader.resources, range(own.start - own.step, own.stop, own.step)).values("snapshot")
    return meter_estimates.from_snapshots(snapshots, own.step)
