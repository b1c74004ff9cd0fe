"""Explaining whether the secondary cap was on, and what it did, under the run's own edition."""

from collections.abc import Iterator

from settlement.rules.prices.rolling_average import SYSTEM
from settlement.runs.explaining.facts import LineFacts, Row, Step
from wesm.core.terms import Flag
from wesm.core.units import PRICE

SECTION = "§4.12.3"


def trigger_steps(facts: LineFacts, figures: Row) -> Iterator[Step]:
    hours = facts.pinned.parameters["mitigation_window_hours"]
    if figures["rolling_average"] is None:
        yield Step("mitigation", SECTION, working=f"off, for want of prices over the {hours} hours before")
    elif facts.pinned.edition.cap_is_a_ceiling:
        formula = f"mean of each interval's final average price over the {hours} hours before"
        yield Step("rolling average", SECTION, formula, _threshold_comparison(facts, figures["rolling_average"]))
        if figures["group"] != SYSTEM and (own := figures["own_rolling_average"]) is not None:
            comparison = _threshold_comparison(facts, own)
            yield Step("the group's rolling average", SECTION, "the same, in its own regions", comparison)
    else:
        yield from _fixed_cap_steps(facts, figures, hours)


def ceiling_steps(facts: LineFacts, before: int | None, after: str) -> Iterator[Step]:
    if before is None:
        return
    if facts.line["flag"] == Flag.CAPPED:
        cap = PRICE.show(facts.pinned.price_parameters.mitigation_cap)
        yield Step("capped price", SECTION, "min(price, cap)", f"min({PRICE.show(before)}, {cap}) = {after}")
    elif PRICE.show(before) != after:
        yield Step("ceiling", "§4.12.5", working=f"mitigation is on, so the price is held to the cap: {after}")


def _threshold_comparison(facts: LineFacts, average: int) -> str:
    threshold = facts.pinned.price_parameters.mitigation_threshold
    if average >= threshold:
        return f"{PRICE.show(average)}, at or above the threshold of {PRICE.show(threshold)}: mitigation is on"
    return f"{PRICE.show(average)}, below the threshold of {PRICE.show(threshold)}"


def _fixed_cap_steps(facts: LineFacts, figures: Row, hours: str) -> Iterator[Step]:
    """Yield the steps that explain the cap under edition 1, where it is a fixed price."""
    formula = f"generators' prices over the {hours} hours before"
    yield Step("rolling average", SECTION, formula, _threshold_comparison(facts, figures["rolling_average"]))
    if facts.line["flag"] != Flag.ADMINISTERED and (average := figures["uncapped_average"]) is not None:
        cap = facts.pinned.price_parameters.mitigation_cap
        verdict = f"{PRICE.show(average)}, {'above' if average > cap else 'not above'} the cap of {PRICE.show(cap)}"
        yield Step("average price", SECTION, "generators' prices, weighted by schedule", verdict)
