"""Splitting the difference between two runs into effects that add up to it exactly."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import chain

import polars as pl

from settlement.rules.charges import charges_by_name, line_charges
from settlement.rules.common import uncontracted_mw
from settlement.runs.comparing import five_minute, hourly
from settlement.runs.comparing.inputs import have_same_inputs, shared_days
from settlement.runs.comparing.sides import Side
from settlement.runs.models import DayInputs, ItemSeries, Run
from settlement.runs.tables import lines_model
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.core.rulesets import RuleSet
from wesm.core.units import amount, capacity_amount, int128

EFFECTS = ("price", "metered_quantity", "contract", "surplus_share", "compensation", "corrected_rules")
KEY = {"participant": pl.String, "charge": pl.String, "trading_day": pl.Date}
Row = tuple[str, str, date, str, int]  # the key, an effect and its amount
LINE_EFFECTS: dict[RuleSet, Callable[[Side, Side], Iterable[pl.DataFrame]]] = {
    RuleSet.FIVE_MINUTE: five_minute.effects,
    RuleSet.HOURLY: hourly.effects,
}


def effects(old: Run, new: Run, within: Span | None = None) -> pl.DataFrame:
    """Return the `difference` and its effects, as amounts, for each participant, charge and day that changed."""
    shared = shared_days(old, new, within)
    rows = [row for span, before, after in shared if before != after for row in _day_effects(span, before, after)]
    frame = pl.DataFrame(rows, {**KEY, "effect": pl.String, "amount": pl.Int128}, orient="row")
    sums = frame.group_by(*KEY).agg(
        pl.col("amount").sum().alias("difference"),
        *(pl.col("amount").filter(pl.col("effect") == effect).sum().alias(effect) for effect in EFFECTS),
    )
    return sums.filter(pl.any_horizontal(pl.col(*EFFECTS) != 0)).sort(*KEY)


def _day_effects(span: Span, old: DayInputs, new: DayInputs) -> Iterator[Row]:
    before, after = Side(old, span), Side(new, span)
    if old.rule_set != new.rule_set:  # with no quantity in common, it all goes under price
        yield from _effect_rows(before, after, _line_differences("price", before, after), "compensation")
    elif old.edition == new.edition:
        yield from _input_effects(before, after)
    elif (between := _intermediate_side(before, after)) is None:
        yield from _edition_effects(before, after)
    elif old.edition < new.edition:
        yield from chain(_input_effects(before, between), _edition_effects(between, after))
    else:
        yield from chain(_edition_effects(before, between), _input_effects(between, after))


def _intermediate_side(before: Side, after: Side) -> Side | None:
    """Return an intermediate side: the later edition's inputs, computed under the earlier edition.

    Return None if the inputs do not differ, or the earlier edition cannot settle them.
    """
    earlier, later = sorted((before, after), key=lambda side: side.inputs.edition)
    if have_same_inputs(earlier.inputs, later.inputs):
        return None
    try:
        return later.under_edition_of(earlier.inputs)
    except WesmError:
        return None


def _input_effects(before: Side, after: Side) -> Iterator[Row]:
    moved = chain(LINE_EFFECTS[after.inputs.rule_set](before, after), _item_effects(before, after))
    return _effect_rows(before, after, moved, "compensation")


def _edition_effects(before: Side, after: Side) -> Iterator[Row]:
    return _effect_rows(before, after, _line_differences("corrected_rules", before, after), "corrected_rules")


def _effect_rows(before: Side, after: Side, lines: Iterable[pl.DataFrame], claim_effect: str) -> Iterator[Row]:
    """Yield the effects in `lines`, whose columns are named "charge effect", and then the change in the claims."""
    day = after.span.first_day
    for part in lines:
        for row in part.group_by("participant").sum().iter_rows(named=True):
            participant = row.pop("participant")
            for name, value in row.items():
                charge, effect = name.split()
                yield participant, charge, day, effect, value
    for side, sign in ((before, -1), (after, 1)):
        for each in (each for claim in side.claims() for each in claim["charges"]):
            yield each["participant"], each["charge"], day, claim_effect, sign * each["amount"]


def _line_differences(effect: str, before: Side, after: Side) -> Iterator[pl.DataFrame]:
    for side, sign in ((before, -1), (after, 1)):
        names = [charge.name for charge in line_charges(side.inputs.rule_set)]
        parts = {name: ("gross", "contracts") if name == "energy" else (name,) for name in names}
        amounts = {f"{name} {effect}": pl.sum_horizontal(map(int128, each)) * sign for name, each in parts.items()}
        yield side.rows(lines_model(side.inputs), list(chain(*parts.values()))).select("participant", **amounts)
        for (name,), items in side.rows(ItemSeries).group_by("charge"):
            yield items.select("participant", (int128("amount") * sign).alias(f"{name} {effect}"))


def _item_effects(before: Side, after: Side) -> Iterator[pl.DataFrame]:
    """Yield each itemised charge's change: the new price on the old quantity, then quantity, and last any contract."""
    key = ["interval", *ItemSeries.labels]
    both = before.rows(ItemSeries).join(after.rows(ItemSeries), on=key, how="full", coalesce=True, suffix="_new")
    spot_mw = uncontracted_mw("mw", "contracted_mw")
    repriced = pl.coalesce(capacity_amount("price_new", spot_mw), amount("price_new", "quantity"))
    price = pl.when(pl.col("price_new") != pl.col("price")).then(repriced - int128("amount")).fill_null(0)
    under_old_contract = capacity_amount("price_new", uncontracted_mw("mw_new", "contracted_mw"))
    contract = (int128("amount_new") - under_old_contract).fill_null(0)
    rest = int128("amount_new").fill_null(0) - int128("amount").fill_null(0) - price - contract
    for (name,), items in both.group_by("charge"):
        for effect, moved in (("price", price), (charges_by_name()[name].effect, rest), ("contract", contract)):
            yield items.select("participant", moved.alias(f"{name} {effect}"))
