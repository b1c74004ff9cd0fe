"""Missing is never zero: a registered resource needs a price and a meter value in every interval.

Only under an intervention can it do without a price.
"""

from collections import defaultdict
from collections.abc import Iterator

from settlement.runs.models import DayInputs
from settlement.runs.pin_format import SERIES
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.rulesets import rules_of
from wesm.core.calendar import Span, spans_in_words
from wesm.core.errors import WesmError
from wesm.marketdata.gaps import Gaps, uncovered


def refuse_gaps(days: list[DayInputs]) -> None:
    if empty := [day.span for day in days if not day.registration.content]:
        raise WesmError(f"No resource is registered for {spans_in_words(empty)}.")
    gaps = Gaps()
    for inputs in days:
        day = PinnedDay.of(inputs)
        for name, what in rules_of(day.parameters).prices.items():
            gaps.add(what, _uncovered(day, inputs.span, [name], _administered(day)))
        standing_in = ["prices", "snapshots"] if day.estimate_meters else []
        gaps.add("meter value", _uncovered(day, inputs.span, ["meter", *standing_in], {}))
    gaps.refuse_if_any("Nothing was settled")


def lacks_meter_values(day: PinnedDay, span: Span) -> bool:
    return any(_uncovered(day, span, ["meter"], {}))


def _uncovered(
    day: PinnedDay, span: Span, names: list[str], excused: dict[str, list[Span]]
) -> Iterator[tuple[str, Span]]:
    sources = [(SERIES[name], day.submissions(name)) for name in names]
    return uncovered(span, {row["code"] for row in day.registration.content}, sources, excused, day.rule_set)


def _administered(day: PinnedDay) -> dict[str, list[Span]]:
    spans = defaultdict(list)
    for each in day.interventions:
        in_region = (row["code"] for row in day.registration.content if row["region"] == each.region)
        for code in each.resources if each.island else in_region:
            spans[code].append(each.span)
    return spans
