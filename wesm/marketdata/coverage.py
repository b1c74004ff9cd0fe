"""Updating `Coverage` as files are loaded: for each day, a bit for each interval in which a resource has a value."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl
from django.utils import timezone

from wesm.core.calendar import PER_DAY, STANDING, Span
from wesm.database.locks import Lock, is_lock_skipped
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import Coverage, ExPostPriceSeries, MeterSeries, PriceSeries, SubmittedSeries
from wesm.registry.recoding import Recoding

WHOLE_DAY = 2**PER_DAY - 1
TRACKED_BY_RESOURCE = (PriceSeries, ExPostPriceSeries, MeterSeries)  # of the other kinds, only the day is noted


class CoverageUpdate:
    """What a load adds to the coverage of one kind of data. Save it under the commit lock."""

    def __init__(self, model: type[SubmittedSeries]) -> None:
        self._model = model
        self._days: dict[date, dict[str, int]] = {}

    def add(self, day: Span, rows: pl.DataFrame) -> None:
        if day.first != STANDING:
            masks = self._days.setdefault(day.first_day, defaultdict(int))
            for code, mask in _masks_by_resource(rows) if self._model in TRACKED_BY_RESOURCE else ():
                masks[code] |= mask

    def save(self) -> None:
        if not self._days:
            return
        series, recoding, is_trial = self._model.__name__, Recoding.to_present(), is_lock_skipped(Lock.COMMIT)
        stored = Coverage.objects.filter(series=series, day__in=self._days)
        before = {each.day: bits_by_resource(each, recoding) for each in stored.order_by("rehearsed")}
        stored.filter(rehearsed=is_trial).delete()
        updated, now = [], timezone.now()
        for day, masks in self._days.items():
            for code, mask in before.get(day, {}).items():
                masks[code] |= mask
            whole = sorted(code for code, mask in masks.items() if mask == WHOLE_DAY)
            partial = {code: f"{mask:x}" for code, mask in masks.items() if mask != WHOLE_DAY}
            updated.append(
                Coverage(series=series, day=day, whole=whole, partial=partial, changed_at=now, rehearsed=is_trial)
            )
        Coverage.objects.bulk_create(updated)


def rebuild(model: type[SubmittedSeries], day: Span) -> None:
    """Recompute a day's coverage, after a withdrawal."""
    Coverage.objects.filter(series=model.__name__, day=day.first_day).delete()
    if numbers := submissions_for(model, day):
        additions = CoverageUpdate(model)
        additions.add(day, in_force(model, day, numbers, ()))
        additions.save()


def bits_by_resource(coverage: Coverage, recoding: Recoding) -> dict[str, int]:
    partial = {code: int(mask, 16) for code, mask in coverage.partial.items()}
    return defaultdict(int, recoding.recode_keys("resource", dict.fromkeys(coverage.whole, WHOLE_DAY) | partial))


def _masks_by_resource(rows: pl.DataFrame) -> Iterator[tuple[str, int]]:
    codes = rows["resource"].unique()
    places = rows["resource"].to_physical().to_numpy()
    present = np.zeros((places.max() + 1, PER_DAY), bool)
    present[places, rows["interval"].to_numpy() % PER_DAY] = True
    packed = np.packbits(present[codes.to_physical().to_numpy()], axis=1, bitorder="little")
    return zip(codes, (int.from_bytes(bits.tobytes(), "little") for bits in packed), strict=True)
