"""The third step of a run: from a day's data to its amounts. Frames go in and frames come out, with no database."""

from dataclasses import replace
from typing import Any

import polars as pl

from settlement.rules.charges import CHARGES, charges_by_name
from settlement.rules.computed_day import ComputedDay
from settlement.rules.day_data import DayData
from settlement.rules.five_minute import day as five_minute
from settlement.rules.hourly import day as hourly
from wesm.core.calendar import intervals_in_words
from wesm.core.errors import WesmError
from wesm.core.rulesets import RuleSet
from wesm.core.units import int128

COMPUTE_BY_RULE_SET = {RuleSet.FIVE_MINUTE: five_minute.compute, RuleSet.HOURLY: hourly.compute}
ITEM_LABELS = ("charge", "participant", "resource", "item")
ITEM_SCHEMA: dict[Any, Any] = {
    "interval": pl.Int32,
    **dict.fromkeys(ITEM_LABELS, pl.Categorical),
    **dict.fromkeys(("price", "quantity", "amount", "mw", "contracted_mw"), pl.Int64),
}
ITEM_DEFAULTS = {"resource": "", "item": "", **dict.fromkeys(("price", "quantity", "mw", "contracted_mw"))}


def compute(data: DayData) -> ComputedDay:
    day = COMPUTE_BY_RULE_SET[data.own_day.rule_set](data)
    return replace(day, tables=day.tables | {"items": itemised_charges(data, day.lines)})


def itemised_charges(data: DayData, lines: pl.DataFrame) -> pl.DataFrame:
    """Return the items of every charge that declares a formula.

    A formula gives `interval`, `participant` and `amount`. It may add a `resource`, an `item` such as a product, and
    the `price` and the `quantity` in MWh whose product the amount is. A charge on capacity adds the `mw` and the
    `contracted_mw` behind that quantity, and its items are kept even where a contract leaves nothing to pay.
    """
    found = [pl.DataFrame(schema=ITEM_SCHEMA)]
    for charge in CHARGES:
        if charge.formula and data.own_day.rule_set in charge.rule_sets:
            rows = charge.formula(data.own_day, lines)
            absent = {name: pl.lit(value) for name, value in ITEM_DEFAULTS.items() if name not in rows}
            found.append(rows.with_columns(charge=pl.lit(charge.name), **absent).select(*ITEM_SCHEMA).cast(ITEM_SCHEMA))
    items = pl.concat(found).filter((pl.col("amount") != 0) | (pl.col("mw") != 0)).sort(*ITEM_LABELS, "interval")
    _require_balanced(items)
    return items


def _require_balanced(items: pl.DataFrame) -> None:
    between_members = [name for name, charge in charges_by_name().items() if not charge.account]
    sums = items.filter(pl.col("charge").is_in(between_members)).group_by("interval").agg(int128("amount").sum())
    if unbalanced := sums.filter(pl.col("amount") != 0)["interval"].to_list():
        raise WesmError(f"The itemised charges of {intervals_in_words(unbalanced)} do not add up to zero.")
