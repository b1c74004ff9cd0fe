"""Checking a day's meter values in force, and valuing what is found."""

import hashlib
from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.ma import getmaskarray

from settlement.metering.day_values import DayTerms, ValueReader
from settlement.rules.meter_checks import MeterDay, Outcome, run_checks
from settlement.rules.meter_estimates import from_power
from wesm.core.calendar import Span
from wesm.core.quality import IS_ESTIMATED
from wesm.core.terms import MeterCheck
from wesm.core.units import ENERGY, PRICE, TOTAL, int128

SUMMED_CHECKS = (MeterCheck.CHECK_METER, MeterCheck.SNAPSHOT)  # in which errors of opposite sign cancel


class Found(NamedTuple):
    resource: int
    check: str
    intervals: int
    centavos: int | None  # roughly what is in doubt, if there are prices to tell
    version: str  # of all the values that it rests on


class Estimated(NamedTuple):
    resource: int
    submission: int
    intervals: int
    energy: int  # injected and withdrawn together


class DayCheck:
    def __init__(self, day: date, terms: DayTerms, only: Collection[str] | None = None) -> None:
        resources = [each for each in terms.resources_on(day) if only is None or each.code in only]
        rule_set = terms.rule_set_on(day)
        self.reader = reader = ValueReader(resources, rule_set.intervals(Span.of_days(day)))
        self.meter = reader.meter_rows()
        metered, is_estimated = reader.as_array(self.meter, "metered"), self.meter.select(IS_ESTIMATED).to_series()
        self.values = MeterDay(
            rule_set.step,
            terms.parameters_on(day),
            [each.max_mw for each in resources],
            getmaskarray(metered),
            reader.as_array(self.meter.filter(~is_estimated), "metered") if is_estimated.any() else metered,
            reader.values("checked"),
            reader.values("snapshot"),
        )
        self.outcomes = run_checks(self.values)

    def findings(self) -> Iterator[Found]:
        rows = np.flatnonzero(np.any([each.counted.any(axis=1) for each in self.outcomes.values()], axis=0)).tolist()
        if not rows:
            return
        reader = ValueReader([self.reader.resources[row] for row in rows], self.reader.intervals)
        prices, scheduled = reader.values("price"), from_power(reader.values("schedule"), self.values.step)
        for at, row in enumerate(rows):
            for check, outcome in self.outcomes.items():
                if (counted := outcome.counted[row]).any():
                    energy = scheduled[at] if check == MeterCheck.MISSING else outcome.doubted[row]
                    centavos = _value((prices[at].astype(float) * energy)[counted], check)
                    version = self._version(check, outcome, row)
                    yield Found(reader.resources[at].id, check.value, int(counted.sum()), centavos, version)

    def estimates(self) -> list[Estimated]:
        ids = {each.code: each.id for each in self.reader.resources}
        groups = self.meter.filter(IS_ESTIMATED).group_by("resource", "submission")
        sums = groups.agg(pl.len(), int128(pl.col("metered").abs()).sum())
        return sorted(Estimated(ids[code], *values) for code, *values in sums.iter_rows())

    def _version(self, check: MeterCheck, outcome: Outcome, row: int) -> str:
        others = {MeterCheck.CHECK_METER: [self.values.checked], MeterCheck.SNAPSHOT: [self.values.snapshots]}.get(
            check, []
        )
        digest = hashlib.sha256(outcome.counted[row].tobytes())
        for values in (self.values.actual, *others):
            digest.update(values.data[row].astype(">i8").tobytes() + getmaskarray(values)[row].tobytes())
        return digest.hexdigest()[:16]


def _value(amounts: np.ma.MaskedArray, check: MeterCheck) -> int | None:
    """Return the size in centavos of some products of price and energy. It is never billed, so floats will do."""
    if not len(known := amounts.compressed()):
        return None
    total = abs(known.sum()) if check in SUMMED_CHECKS else np.abs(known).sum()
    return round(total * TOTAL.one / (PRICE.one * ENERGY.one))
