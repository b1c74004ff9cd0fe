"""Splitting the difference between two runs into effects that add up to it exactly."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from settlement.runs import results
from settlement.runs.models import DayInputs, Run
from settlement.runs.rulesets import rules_of
from wesm.calendar import Span
from wesm.errors import WesmError
from wesm.units import wide

EFFECTS = ("price", "metered_quantity", "contract", "surplus_share", "compensation")
KEY = {"participant": pl.String, "charge": pl.String, "trading_day": pl.Date}


def shared_days(old: Run, new: Run, within: Span | None = None) -> list[tuple[Span, DayInputs, DayInputs]]:
    span = old.span.overlap(new.span)
    if span and within:
        span = span.overlap(within)
    if span is None:
        raise WesmError(f"{old} ({old.span}) and {new} ({new.span}) have no interval in common.")
    return list(zip(span.by_day(), results.days_of(old, span), results.days_of(new, span), strict=True))


def effects(old: Run, new: Run, within: Span | None = None) -> pl.DataFrame:
    """For each participant, charge and day that moved: its `difference`, and the effects, as amounts."""
    rows = [row for span, *days in shared_days(old, new, within) if days[0] != days[1] for row in _day(span, *days)]
    frame = pl.DataFrame(rows, {**KEY, "effect": pl.String, "amount": pl.Int128}, orient="row")
    sums = frame.group_by(*KEY).agg(
        pl.col("amount").sum().alias("difference"),
        *(pl.col("amount").filter(pl.col("effect") == effect).sum().alias(effect) for effect in EFFECTS),
    )
    return sums.filter(pl.any_horizontal(pl.col(*EFFECTS) != 0)).sort(*KEY)


def _day(span: Span, old: DayInputs, new: DayInputs) -> Iterator[tuple[str, str, date, str, int]]:
    rules = rules_of(new.parameters)
    for part in (rules.effects if rules == rules_of(old.parameters) else _under_other_rules)(span, old, new):
        for row in part.group_by("participant").sum().iter_rows(named=True):
            participant = row.pop("participant")
            for name, value in row.items():
                charge, effect = name.split()
                yield participant, charge, span.first_day, effect, value
    for day, sign in ((old, -1), (new, 1)):
        for claim in results.claims_of([day], span):
            for participant, _, charge, value in claim["charges"]:
                yield participant, charge, span.first_day, "compensation", sign * value


def _under_other_rules(span: Span, old: DayInputs, new: DayInputs) -> Iterator[pl.DataFrame]:
    """With no quantity in common, all of the change goes under price."""
    for day, sign in ((old, -1), (new, 1)):
        charges = (*rules_of(day.parameters).charges, "market_fee")
        yield results.lines(day, span, charges).select(
            "participant", **{f"{name} price": wide(name) * sign for name in charges}
        )
