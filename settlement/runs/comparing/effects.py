"""Splitting the difference between two runs into effects that add up to it exactly."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain

import polars as pl

from settlement.runs.comparing.inputs import is_the_same_day, shared_days
from settlement.runs.comparing.sides import Side
from settlement.runs.models import DayInputs, Run
from settlement.runs.rulesets import rules_of
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.core.units import wide

EFFECTS = ("price", "metered_quantity", "contract", "surplus_share", "compensation", "corrected_rules")
KEY = {"participant": pl.String, "charge": pl.String, "trading_day": pl.Date}
Row = tuple[str, str, date, str, int]  # the key, an effect and its amount


def effects(old: Run, new: Run, within: Span | None = None) -> pl.DataFrame:
    """For each participant, charge and day that moved: its `difference`, and the effects, as amounts."""
    rows = [row for span, *days in shared_days(old, new, within) if days[0] != days[1] for row in _day(span, *days)]
    frame = pl.DataFrame(rows, {**KEY, "effect": pl.String, "amount": pl.Int128}, orient="row")
    sums = frame.group_by(*KEY).agg(
        pl.col("amount").sum().alias("difference"),
        *(pl.col("amount").filter(pl.col("effect") == effect).sum().alias(effect) for effect in EFFECTS),
    )
    return sums.filter(pl.any_horizontal(pl.col(*EFFECTS) != 0)).sort(*KEY)


def _day(span: Span, old: DayInputs, new: DayInputs) -> Iterator[Row]:
    before, after = Side(old, span), Side(new, span)
    if rules_of(old.parameters) != rules_of(new.parameters):  # with no quantity in common, it all goes under price
        yield from _rows(span, _all_as("price", before, after), _claims_as("compensation", before, after))
    elif old.edition == new.edition:
        yield from _by_inputs(before, after)
    elif (between := _between(before, after)) is None:
        yield from _by_rules(before, after)
    elif old.edition < new.edition:
        yield from chain(_by_inputs(before, between), _by_rules(between, after))
    else:
        yield from chain(_by_rules(before, between), _by_inputs(between, after))


def _between(before: Side, after: Side) -> Side | None:
    """The later edition's inputs under the earlier edition, if they differ at all and it can settle them."""
    earlier, later = sorted((before, after), key=lambda side: side.inputs.edition)
    if is_the_same_day(earlier.inputs, later.inputs):
        return None
    try:
        return later.as_if_with(earlier.inputs)
    except WesmError:
        return None


def _by_inputs(before: Side, after: Side) -> Iterator[Row]:
    moved = rules_of(after.inputs.parameters).effects(before, after)
    return _rows(after.span, moved, _claims_as("compensation", before, after))


def _by_rules(before: Side, after: Side) -> Iterator[Row]:
    return _rows(after.span, _all_as("corrected_rules", before, after), _claims_as("corrected_rules", before, after))


def _rows(span: Span, lines: Iterable[pl.DataFrame], claims: Iterable[tuple[str, str, str, int]]) -> Iterator[Row]:
    for part in lines:
        for row in part.group_by("participant").sum().iter_rows(named=True):
            participant = row.pop("participant")
            for name, value in row.items():
                charge, effect = name.split()
                yield participant, charge, span.first_day, effect, value
    for participant, charge, effect, value in claims:
        yield participant, charge, span.first_day, effect, value


def _all_as(effect: str, before: Side, after: Side) -> Iterator[pl.DataFrame]:
    for side, sign in ((before, -1), (after, 1)):
        rules = rules_of(side.inputs.parameters)
        parts = {
            name: ("gross", "contracts") if name == "energy" else (name,) for name in (*rules.charges, "market_fee")
        }
        amounts = {f"{name} {effect}": pl.sum_horizontal(map(wide, each)) * sign for name, each in parts.items()}
        yield side.rows(rules.lines, list(chain(*parts.values()))).select("participant", **amounts)


def _claims_as(effect: str, before: Side, after: Side) -> Iterator[tuple[str, str, str, int]]:
    for side, sign in ((before, -1), (after, 1)):
        for claim in side.claims():
            yield from (
                (each["participant"], each["charge"], effect, sign * each["amount"]) for each in claim["charges"]
            )
