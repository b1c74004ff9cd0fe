"""Missing is never zero: a registered resource needs a price and a meter value in every interval.

Only under an intervention can it do without a price.
"""

from collections import defaultdict

from settlement.runs.inputs import PinnedDay
from settlement.runs.models import DayInputs
from settlement.runs.pinning import SERIES
from settlement.runs.rulesets import rules_of
from wesm.calendar import Span, spans_in_words
from wesm.errors import WesmError
from wesm.marketdata.gaps import Gaps, uncovered


def refuse_gaps(days: list[DayInputs]) -> None:
    if empty := [day.span for day in days if not day.registration.content]:
        raise WesmError(f"No resource is registered for {spans_in_words(empty)}.")
    gaps = Gaps()
    for day in days:
        resources = {row["code"] for row in day.registration.content}
        rules = rules_of(day.parameters)
        needs = {what: ([name], _administered(day)) for name, what in rules.prices.items()}
        needs["meter value"] = (["meter", "prices", "snapshots"] if day.estimate_meters else ["meter"], {})
        for what, (names, excused) in needs.items():
            sources = [(SERIES[name], day.submissions[name]) for name in names]
            gaps.add(what, uncovered(day.span, resources, sources, excused, rules.rule_set))
    gaps.refuse_if_any("Nothing was settled")


def _administered(inputs: DayInputs) -> dict[str, list[Span]]:
    spans = defaultdict(list)
    for each in PinnedDay.of(inputs).interventions:
        in_region = (row["code"] for row in inputs.registration.content if row["region"] == each.region)
        for code in each.resources if each.island else in_region:
            spans[code].append(each.span)
    return spans
