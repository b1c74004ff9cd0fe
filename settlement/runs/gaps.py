"""Missing is never zero: a registered resource needs a price and a meter value in every interval."""

from settlement.runs.models import DayInputs
from settlement.runs.pinning import SERIES
from wesm.calendar import spans_in_words
from wesm.errors import WesmError
from wesm.marketdata.gaps import Gaps, uncovered


def refuse_gaps(days: list[DayInputs]) -> None:
    if empty := [day.span for day in days if not day.registration.content]:
        raise WesmError(f"No resource is registered for {spans_in_words(empty)}.")
    gaps = Gaps()
    for day in days:
        resources = {row["code"] for row in day.registration.content}
        meter_sources = ["meter", "prices", "snapshots"] if day.estimate_meters else ["meter"]
        for what, names in {"price": ["prices"], "meter value": meter_sources}.items():
            sources = [(SERIES[name], day.submissions[name]) for name in names]
            gaps.add(what, uncovered(day.span, resources, sources, excused={}))
    gaps.refuse_if_any("Nothing was settled")
