"""Notes on the defaults assumed where an interval lacks an input. These defaults are our own, not the manual's."""

from collections.abc import Container, Iterator

from dispatch.engine import Market, Unit
from dispatch.engine.market import REGULATION
from wesm.core.errors import comma_list
from wesm.core.terms import Kind


def assumption_notes(market: Market, with_snapshots: Container[str], lossless_stores: Container[str]) -> Iterator[str]:
    """Yield a note for each default assumed in a real-time interval, or in a projection's first step."""
    ramping = [unit for unit in market.units if (unit.ramp_up, unit.ramp_down) != (None, None)]
    stores = [unit for unit in market.units if unit.capacity_mwh is not None and unit.offers]
    regulating = any(each.product in REGULATION and each.mw for each in market.requirements)
    found = {
        "No snapshot or schedule says where {} started, so no ramp limit applies.": [
            unit for unit in ramping if unit.initial is None and not unit.self_scheduled
        ],
        "No state of charge is loaded for {}, so none limits the schedule.": [
            unit for unit in stores if unit.stored_mwh is None
        ],
        "No efficiency is registered for {}, so it counts as 100%.": [
            unit for unit in stores if unit.stored_mwh is not None and unit.name in lossless_stores
        ],
        "No snapshot says whether {} can regulate, so an energy offer counts as being online.": [
            unit for unit in market.units if regulating and _offers_regulation(unit) and unit.name not in with_snapshots
        ],
    }
    for text, units in found.items():
        if units:
            yield text.format(comma_list(sorted(unit.name for unit in units)))


def _offers_regulation(unit: Unit) -> bool:
    return unit.kind == Kind.GENERATOR and any(product in unit.offers for product in REGULATION)
