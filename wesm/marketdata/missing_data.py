"""Finding the data that is missing for settlement, for the checklist, its map of gaps, the API and runs.

A registered resource needs a price and a meter value in every interval. Only under an intervention can it do without
a price. Intervals are kept as bits, one for each of a day's, so that a page can afford a month.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from wesm.core.calendar import PER_DAY, Span, spans_in_words
from wesm.core.errors import WesmError
from wesm.core.rulesets import RuleSet
from wesm.marketdata.coverage import bits_by_resource
from wesm.marketdata.gaps import Gaps
from wesm.marketdata.in_force import rows_not_withdrawn
from wesm.marketdata.models import (
    Coverage,
    ExPostPriceSeries,
    MeterSeries,
    PriceSeries,
    SnapshotSeries,
    SubmittedSeries,
)
from wesm.registry.models import Intervention, Registration, Resource
from wesm.registry.parameters import DatedParameters
from wesm.registry.recoding import Recoding
from wesm.series.reading import spans_by_key

METER = "meter value"
PRICES: dict[RuleSet, dict[str, type[SubmittedSeries]]] = {
    RuleSet.FIVE_MINUTE: {"price": PriceSeries},
    RuleSet.HOURLY: {"ex-ante price": PriceSeries, "ex-post price": ExPostPriceSeries},
}


@dataclass(frozen=True)
class MissingCounts:
    """How many of a day's intervals lack a resource's price, and how many its meter value."""

    prices: int
    meter: int
    whole_day: bool = False  # of either kind


@dataclass(frozen=True)
class _DayGaps:
    span: Span
    rule_set: RuleSet
    any_registered: bool
    lacking: dict[str, dict[str, int]]  # for each resource that lacks anything: the bits of each kind of value


def missing_by_resource(span: Span) -> dict[str, dict[date, MissingCounts]]:
    """Return what each resource lacks on each day of the span."""
    missing: dict[str, dict[date, MissingCounts]] = defaultdict(dict)
    for day in _gaps_by_day([span]):
        wanted = _required_bits(day.span, day.rule_set)
        for code, lacking in day.lacking.items():
            prices, meter = 0, lacking[METER]
            for what in PRICES[day.rule_set]:
                prices |= lacking[what]
            counts = prices.bit_count(), meter.bit_count()
            missing[code][day.span.first_day] = MissingCounts(*counts, wanted in (prices, meter))
    return dict(sorted(missing.items()))


def count_incomplete_resources(spans: list[Span]) -> list[int]:
    """Return how many resources lack anything in each span."""
    days = list(_gaps_by_day(spans))
    return [len({code for day in days if day.span.overlap(span) for code in day.lacking}) for span in spans]


def days_lacking_meter_values(span: Span) -> list[Span]:
    return [day.span for day in _gaps_by_day([span]) if any(each[METER] for each in day.lacking.values())]


def refuse_missing_data(span: Span, estimate_meters: bool) -> None:
    """Raise if settlement lacks any data, listing the gaps as ranges.

    With `estimate_meters`, a missing meter value is allowed where there is a schedule or a snapshot.
    """
    days, gaps = list(_gaps_by_day([span], estimate_meters)), Gaps()
    if empty := [day.span for day in days if not day.any_registered]:
        raise WesmError(f"No resource is registered for {spans_in_words(empty)}.")
    for day in days:
        for code, lacking in day.lacking.items():
            for what, bits in lacking.items():
                gaps.add(what, ((code, gap) for gap in _spans_from_bits(bits, day.span, day.rule_set)))
    gaps.refuse_if_any("Nothing was settled")


def _gaps_by_day(spans: list[Span], estimate_meters: bool = False) -> Iterator[_DayGaps]:
    days = [day for span in spans for day in span.by_day()]
    span = Span(min(days).first, max(days).last)
    coverage = Coverage.objects.filter(day__in=[day.first_day for day in days]).order_by("rehearsed")
    codes = Recoding.to_present()
    present = {(each.series, each.day): bits_by_resource(each, codes) for each in coverage}
    registered = list(Registration.objects.order_by().values_list("resource__code", "region", "valid_from", "valid_to"))
    interventions = Intervention.objects.within(RuleSet.HOURLY.aligned_span(span)).select_related("island")
    affected = [
        (each.span, each.region, set(each.island_resources()) if each.island else None) for each in interventions
    ]
    rule_sets = DatedParameters(["rule_set"])
    for day in days:
        when = day.first_day
        rule_set = RuleSet(rule_sets.on(when)["rule_set"])
        wanted, models = _required_bits(day, rule_set), PRICES[rule_set] | {METER: MeterSeries}
        loaded = {what: present.get((model.__name__, when), {}) for what, model in models.items()}
        excuses = [
            (_span_bits(part), region, island)
            for each, region, island in affected
            if (part := rule_set.aligned_span(each).overlap(day))
        ]
        resources = [
            (code, region) for code, region, first, last in registered if (first or when) <= when <= (last or when)
        ]
        lacking = {}
        complete = {
            what: {code for code, bits in each.items() if bits & wanted == wanted} for what, each in loaded.items()
        }
        lack_nothing = set.intersection(*complete.values())
        for code, region in (each for each in resources if each[0] not in lack_nothing):
            excused = 0
            for bits, its_region, island in excuses:
                excused |= bits if (its_region == region if island is None else code in island) else 0
            own = {what: wanted & ~(each.get(code, 0) | (what != METER and excused)) for what, each in loaded.items()}
            if any(own.values()):
                lacking[code] = own
        if estimate_meters and lacking:
            _allow_estimates(lacking, day, present.get((PriceSeries.__name__, when), {}))
        yield _DayGaps(day, rule_set, bool(resources), lacking)


def _allow_estimates(lacking: dict[str, dict[str, int]], day: Span, scheduled: dict[str, int]) -> None:
    for code, own in lacking.items():
        own[METER] &= ~scheduled.get(code, 0)
    unread = Resource.objects.filter(code__in=[code for code in lacking if lacking[code][METER]])
    codes = dict(unread.values_list("pk", "code"))
    for (number,), spans in spans_by_key(
        rows_not_withdrawn(SnapshotSeries, day), "resource", resource__in=codes
    ).items():
        lacking[codes[number]][METER] &= ~sum(map(_span_bits, spans))


def _required_bits(day: Span, rule_set: RuleSet) -> int:
    return sum(1 << interval % PER_DAY for interval in rule_set.intervals(day))


def _span_bits(span: Span) -> int:
    return (2 ** len(span) - 1) << span.first % PER_DAY


def _spans_from_bits(bits: int, day: Span, rule_set: RuleSet) -> Iterator[Span]:
    """Yield each run of trading intervals whose bits are set."""
    first = None
    for interval in rule_set.intervals(day) if bits else ():
        first = interval if first is None and bits >> interval % PER_DAY & 1 else first
        if first is not None and not bits >> interval % PER_DAY + rule_set.step & 1:
            yield Span(first, interval)
            first = None
