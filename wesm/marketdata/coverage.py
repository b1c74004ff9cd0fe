"""Updating `Coverage` as files are loaded: for each day, a bit for each interval in which a resource has a value."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import polars as pl
from django.utils import timezone

from wesm.core.calendar import PER_DAY, STANDING, Span
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import Coverage, ExPostPriceSeries, MeterSeries, PriceSeries, SubmittedSeries
from wesm.registry.recoding import Recoding

WHOLE_DAY = 2**PER_DAY - 1


def record(model: type[SubmittedSeries], day: Span, rows: pl.DataFrame) -> None:
    """Update a day's coverage with newly loaded rows, which are one for each key and interval."""
    if day.first == STANDING:
        return
    found = Coverage.objects.filter(series=model.__name__, day=day.first_day).first()
    coverage = found or Coverage(series=model.__name__, day=day.first_day)
    if model in (PriceSeries, ExPostPriceSeries, MeterSeries):
        masks = bits_by_resource(coverage, Recoding.to_present())
        for code, mask in _masks_of(rows):
            masks[code] |= mask
        coverage.whole = sorted(code for code, mask in masks.items() if mask == WHOLE_DAY)
        coverage.partial = {code: f"{mask:x}" for code, mask in masks.items() if mask != WHOLE_DAY}
    coverage.changed_at = timezone.now()
    coverage.save()


def rebuild(model: type[SubmittedSeries], day: Span) -> None:
    """Work a day's coverage out afresh, after a withdrawal."""
    Coverage.objects.filter(series=model.__name__, day=day.first_day).delete()
    if numbers := submissions_for(model, day):
        record(model, day, in_force(model, day, numbers, ()))


def bits_by_resource(coverage: Coverage, present: Recoding) -> dict[str, int]:
    partial = {code: int(mask, 16) for code, mask in coverage.partial.items()}
    return defaultdict(int, present.keys("resource", dict.fromkeys(coverage.whole, WHOLE_DAY) | partial))


def _masks_of(rows: pl.DataFrame) -> Iterator[tuple[str, int]]:
    codes = rows["resource"].unique()
    places = rows["resource"].to_physical().to_numpy()
    present = np.zeros((places.max() + 1, PER_DAY), bool)
    present[places, rows["interval"].to_numpy() % PER_DAY] = True
    packed = np.packbits(present[codes.to_physical().to_numpy()], axis=1, bitorder="little")
    return zip(codes, (int.from_bytes(bits.tobytes(), "little") for bits in packed), strict=True)
