"""Reading and computing a pinned day, as settling, verifying and comparing all do."""

from settlement.rules.compute import compute
from settlement.rules.computed_day import ComputedDay
from settlement.runs.models import DayInputs
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.price_history import remember
from settlement.runs.reading import read


def read_and_compute(inputs: DayInputs) -> ComputedDay:
    day = compute(read(inputs))
    if day.summed:
        remember(PinnedDay.of(inputs), day.summed)
    return day
