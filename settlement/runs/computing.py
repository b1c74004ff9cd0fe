"""Reading and computing a pinned day, as settling, verifying and comparing all do."""

from dataclasses import replace

from settlement.rules.compute import compute
from settlement.rules.computed_day import ComputedDay
from settlement.runs.models import DayInputs
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.price_history import cache_supply
from settlement.runs.reading import read_day_data
from wesm.registry.recoding import Recoding


def read_and_compute(inputs: DayInputs) -> ComputedDay:
    """Compute the day in its pinned codes, whose order breaks ties in rounding, and return it in the current codes."""
    day = compute(read_day_data(inputs, as_pinned=True))
    if day.supply_sums:
        cache_supply(PinnedDay.from_inputs(inputs), day.supply_sums)
    if not (present := Recoding.to_present()):
        return day
    tables = {name: present.recode_frame(table) for name, table in day.tables.items()}
    return replace(day, lines=present.recode_frame(day.lines), tables=tables, claims=present.recode_json(day.claims))
