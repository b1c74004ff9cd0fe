"""Reading the values in force as the arrays that the meter checks and estimates take."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.ma import MaskedArray

from wesm.core.calendar import Span
from wesm.core.quality import IS_ESTIMATED
from wesm.core.rulesets import RuleSet
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import CheckMeterSeries, MeterSeries, PriceSeries, SnapshotSeries, SubmittedSeries
from wesm.registry.catalogue import METER_PARAMETERS
from wesm.registry.models import Registration
from wesm.registry.parameters import DatedParameters

MODELS: dict[str, type[SubmittedSeries]] = {
    "checked": CheckMeterSeries,
    "snapshot": SnapshotSeries,
    "price": PriceSeries,
    "schedule": PriceSeries,
}


class Registered(NamedTuple):
    id: int
    code: str
    kind: str
    max_mw: Decimal | None


class DayTerms:
    """The registered resources and the parameters of any day, read once."""

    def __init__(self) -> None:
        self._parameters = DatedParameters(["rule_set", *METER_PARAMETERS])
        fields = ("valid_from", "valid_to", "resource", "resource__code", "kind", "max_mw")
        self._by_days: dict[tuple[date, date], list[Registered]] = defaultdict(list)
        for first, last, *values in Registration.objects.order_by().values_list(*fields):
            self._by_days[first or date.min, last or date.max].append(Registered(*values))

    def resources_on(self, day: date) -> list[Registered]:
        return sorted(each for (first, last), own in self._by_days.items() if first <= day <= last for each in own)

    def parameters_on(self, day: date) -> dict[str, str]:
        return self._parameters.on(day)

    def rule_set_on(self, day: date) -> RuleSet:
        return RuleSet(self.parameters_on(day)["rule_set"])


class ValueReader:
    """Reads some resources' values as arrays, with a row for each resource and a column for each interval."""

    def __init__(self, resources: Sequence[Registered], intervals: range) -> None:
        self.resources, self.intervals = resources, intervals
        self._codes = pl.Series([each.code for each in resources], dtype=pl.Categorical)

    def values(self, field: str) -> MaskedArray:
        return self.as_array(self._rows(MODELS[field], [field]), field)

    def meter_rows(self) -> pl.DataFrame:
        return self._rows(MeterSeries, None)

    def actual(self) -> MaskedArray:
        return self.as_array(self.meter_rows().filter(~IS_ESTIMATED), "metered")

    def as_array(self, rows: pl.DataFrame, field: str) -> MaskedArray:
        shape = len(self.resources), len(self.intervals)
        values, is_missing = np.zeros(shape, np.int64), np.ones(shape, bool)
        if rows.height:
            codes = self._codes.to_physical().to_numpy()
            places = np.zeros(codes.max() + 1, int)
            places[codes] = np.arange(len(codes))
            cells = (places * len(self.intervals)).take(rows["resource"].to_physical().to_numpy())
            cells += (rows["interval"].to_numpy() - self.intervals.start) // self.intervals.step
            values.ravel()[cells], is_missing.ravel()[cells] = rows[field].to_numpy(), False
        return np.ma.masked_array(values, is_missing)

    def _rows(self, model: type[SubmittedSeries], fields: Collection[str] | None) -> pl.DataFrame:
        ids, step = [each.id for each in self.resources], self.intervals.step
        days = Span(self.intervals[0], self.intervals[-1]).by_day()
        numbers = [submissions_for(model, Span.day_containing(day.first)) for day in days]
        rows = pl.concat(in_force(model, *each, fields, resource__in=ids) for each in zip(days, numbers, strict=True))
        return rows if step == 1 else rows.filter((pl.col("interval") - self.intervals.start) % step == 0)
