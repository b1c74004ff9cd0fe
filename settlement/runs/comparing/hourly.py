"""Splitting the change in an hourly day's amounts into effects. Prices change first, on the old quantities."""

from collections.abc import Iterator

import polars as pl

from settlement.rules.charges import line_charges
from settlement.rules.common import LINE_KEY
from settlement.runs.comparing.sides import Side
from settlement.runs.models import HourlyLineSeries
from wesm.core.rulesets import RuleSet
from wesm.core.units import amount, int128


def effects(old: Side, new: Side) -> Iterator[pl.DataFrame]:
    before, after = old.rows(HourlyLineSeries), new.rows(HourlyLineSeries)
    both = before.join(after, on=[*LINE_KEY, "participant"], how="full", coalesce=True, suffix="_new")

    def change(name: str) -> pl.Expr:
        return int128(f"{name}_new") - int128(name)

    columns = {
        "ex_ante price": amount(change("price"), "traded"),
        "ex_ante contract": amount("price_new", change("contracted")),
        "ex_post price": amount(change("ex_post_price"), "imbalance"),
        "reserve_energy price": amount(change("ex_post_price"), "delivered"),
        # A rental that comes or goes has changed its payer.
        "line_rental price": pl.when(
            change("contracted") == 0, pl.col("line_rental") != 0, pl.col("line_rental_new") != 0
        ).then(change("line_rental")),
    }
    columns = {name: value.fill_null(0) for name, value in columns.items()}
    for charge, effect in ((each.name, each.effect) for each in line_charges(RuleSet.HOURLY)):
        whole = int128(f"{charge}_new").fill_null(0) - int128(charge).fill_null(0)
        explained = sum(value for name, value in columns.items() if name.split()[0] == charge)
        columns[f"{charge} {effect}"] = whole - explained
    yield both.select("participant", **columns)
