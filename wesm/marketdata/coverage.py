"""Which resources lack prices or meter values on which days, quickly enough for a page."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl
from django.utils import timezone

from wesm.core.calendar import PER_DAY, STANDING, Span
from wesm.core.rulesets import RuleSet
from wesm.marketdata.models import Coverage, ExPostPriceSeries, MeterSeries, PriceSeries, SubmittedSeries
from wesm.registry.models import Intervention, Registration
from wesm.registry.parameters import rule_set_on

WHOLE_DAY = 2**PER_DAY - 1


@dataclass(frozen=True)
class Missing:
    """Counts of intervals."""

    prices: int
    meter: int
    wholly: bool = False  # of either kind


def record(model: type[SubmittedSeries], day: Span, rows: pl.DataFrame) -> None:
    """Add a day's new rows, one for each key and interval."""
    if day.first == STANDING:
        return
    found = Coverage.objects.filter(series=model.__name__, day=day.first_day).first()
    coverage = found or Coverage(series=model.__name__, day=day.first_day)
    if model in (PriceSeries, ExPostPriceSeries, MeterSeries):
        masks = _masks(coverage)
        for code, mask in _masks_of(rows):
            masks[code] |= mask
        coverage.whole = sorted(code for code, mask in masks.items() if mask == WHOLE_DAY)
        coverage.partial = {code: f"{mask:x}" for code, mask in masks.items() if mask != WHOLE_DAY}
    coverage.changed_at = timezone.now()
    coverage.save()


def missing_in(span: Span) -> dict[str, dict[date, Missing]]:
    """By resource and day, over whole days. Under an intervention a resource needs no price."""
    days = Coverage.objects.filter(day__range=(span.first_day, span.last_day))
    masks = {(each.series, each.day): _masks(each) for each in days}
    registered = list(Registration.objects.order_by().values_list("resource__code", "region", "valid_from", "valid_to"))
    stopped = [
        (each.span, each.region, set(each.island_resources()))
        for each in Intervention.objects.within(span).select_related("island")
    ]
    missing: dict[str, dict[date, Missing]] = defaultdict(dict)
    for day in span.by_day():
        when = day.first_day
        prices, ex_post, meter = (
            masks.get((model.__name__, when), {}) for model in (PriceSeries, ExPostPriceSeries, MeterSeries)
        )
        rule_set = rule_set_on(when)
        wanted = sum(1 << interval % PER_DAY for interval in rule_set.intervals(day))
        excused = [
            (_mask_of(rule_set.widened(part)), region, island)
            for each, region, island in stopped
            if (part := each.overlap(day))
        ]
        for code, region, first, last in registered:
            if (first or when) <= when <= (last or when):
                priced = prices.get(code, 0) & (ex_post.get(code, 0) if rule_set is RuleSet.HOURLY else wanted)
                for mask, its_region, island in excused:
                    priced |= mask if (code in island if island else its_region == region) else 0
                if any(lacking := (wanted & ~priced, wanted & ~meter.get(code, 0))):
                    missing[code][when] = Missing(lacking[0].bit_count(), lacking[1].bit_count(), wanted in lacking)
    return dict(sorted(missing.items()))


def _masks(coverage: Coverage) -> dict[str, int]:
    partial = {code: int(mask, 16) for code, mask in coverage.partial.items()}
    return defaultdict(int, dict.fromkeys(coverage.whole, WHOLE_DAY) | partial)


def _mask_of(span: Span) -> int:
    return (2 ** len(span) - 1) << span.first % PER_DAY


def _masks_of(rows: pl.DataFrame) -> Iterator[tuple[str, int]]:
    codes = rows["resource"].unique()
    places = rows["resource"].to_physical().to_numpy()
    present = np.zeros((places.max() + 1, PER_DAY), bool)
    present[places, rows["interval"].to_numpy() % PER_DAY] = True
    packed = np.packbits(present[codes.to_physical().to_numpy()], axis=1, bitorder="little")
    return zip(codes, (int.from_bytes(bits.tobytes(), "little") for bits in packed), strict=True)
