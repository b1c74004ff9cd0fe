"""Reading a finished what-if: who gains and loses, why, and at what prices."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import product
from typing import Any

import polars as pl

from settlement.rules.prices.averages import published_averages
from settlement.runs import results
from settlement.runs.comparing.effects import EFFECTS, effects
from settlement.runs.comparing.inputs import shared_days
from settlement.runs.models import DayInputs, DayTotal, WhatIf
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.storing import SUMMED_AMOUNTS
from wesm.changes.findings import Finding, as_warnings, texts_of
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, pluralize
from wesm.core.units import AMOUNT, pesos
from wesm.jobs.runs import Status

KEY = ("participant", "charge")
CAUSES = tuple(effect for effect in EFFECTS if effect != "corrected_rules")  # both runs are of one edition
LINE_AMOUNTS = ("energy", "ex_ante", "ex_post")
ZERO = Decimal(0)


def check_finished(what_if: WhatIf) -> None:
    if (run := what_if.deciding_run).status != Status.FINISHED:
        raise WesmError(f"{what_if} has no answer: its status is {run.status}. {run.failure}".strip())


def amounts(what_if: WhatIf) -> pl.DataFrame:
    """Return each participant's total of each charge `before` and `after`, and the `change`. Zeros are left out."""
    check_finished(what_if)
    both: dict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    for side, run in enumerate((what_if.before, what_if.after)):
        for code, charges in results.rounded_totals(run, run.span).items():
            for charge, amount in charges.items():
                both[code, charge][side] = amount
    rows = [(*key, before, after, after - before) for key, (before, after) in both.items() if before or after]
    schema = dict.fromkeys(KEY, pl.String) | dict.fromkeys(("before", "after", "change"), pl.Decimal(38, 2))
    return pl.DataFrame(rows, schema, orient="row").sort("participant", maintain_order=True)


def amounts_with_causes(what_if: WhatIf) -> pl.DataFrame:
    """Return `amounts` with a column for each cause. They are not rounded, and add up to the change before it is."""
    rows = amounts(what_if)
    causes = effects(what_if.before, what_if.after).group_by(KEY).agg(pl.col(CAUSES).sum())
    rows = rows.join(causes, KEY, "left", maintain_order="left")
    return rows.with_columns(AMOUNT.decimals_of(pl.col(CAUSES).fill_null(0)))


def by_participant(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the sums of the participants for whom any amount changes, from the largest gain to the largest loss."""
    moved = rows.filter((pl.col("change") != 0).any().over("participant"))
    return moved.drop("charge").group_by("participant").sum().sort("change", "participant", descending=[True, False])


def days_touched(what_if: WhatIf) -> list[Span]:
    check_finished(what_if)
    return [span for span, before, after in shared_days(what_if.before, what_if.after) if before != after]


def day_moved_most(what_if: WhatIf) -> Span:
    """Return the day on which the resources' amounts moved most. Of equals, it is the first that the files touch."""

    def movement(before: DayInputs, after: DayInputs) -> Decimal:
        changes: dict[tuple[int, int, str], Decimal] = defaultdict(Decimal)
        for sign, day in ((-1, before), (1, after)):
            totals: Any = DayTotal.objects.filter(day=day.pk).values("resource", "participant", *SUMMED_AMOUNTS)
            for total, name in product(totals, SUMMED_AMOUNTS):
                changes[total["resource"], total["participant"], name] += sign * total[name]
        return sum(map(abs, changes.values()), ZERO)

    days = shared_days(what_if.before, what_if.after)
    movements = {span: movement(before, after) for span, before, after in days if before != after}
    return max(movements, key=movements.__getitem__, default=days[0][0])


def lines(what_if: WhatIf, day: Span) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the day's lines before and after, each with its region and its `amount` for energy."""
    check_finished(what_if)

    def of(inputs: DayInputs, span: Span) -> pl.DataFrame:
        rows = results.stored_lines(inputs, span, ["price", "schedule", *LINE_AMOUNTS])
        rows = rows.with_columns(amount=pl.sum_horizontal(LINE_AMOUNTS))
        return rows.join(PinnedDay.from_inputs(inputs).resources.select("resource", "kind", "region"), on="resource")

    if not day.overlap(what_if.span):
        raise WesmError(f"{what_if} is of {what_if.span}, and not of {day}.")
    span, before, after = shared_days(what_if.before, what_if.after, day)[0]
    return of(before, span), of(after, span)


def average_prices(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    """Return the weighted prices of these `lines`, in columns that end in `_before` and `_after`."""
    key = ("interval", "region")
    old = published_averages(before).select(*key, pl.exclude(key).name.suffix("_before"))
    new = published_averages(after).select(*key, pl.exclude(key).name.suffix("_after"))
    return old.join(new, key, "full", coalesce=True).sort(key)


def largest_line_changes(before: pl.DataFrame, after: pl.DataFrame, most: int) -> pl.DataFrame:
    """Return, for each resource, the one of these `lines` whose amount for energy moved most. The largest is first."""
    both = after.join(before, ("interval", "resource"), "left", suffix="_before")
    both = both.with_columns(change=pl.col("amount") - pl.col("amount_before").fill_null(0))
    both = both.filter((pl.col("change") != 0) | pl.col("price").ne_missing(pl.col("price_before")))
    both = both.sort(-pl.col("change").abs(), "interval", pl.col("resource").cast(pl.String))
    return both.unique("resource", keep="first", maintain_order=True).head(most)


def summary(what_if: WhatIf, rows: pl.DataFrame) -> Iterator[str]:
    """Yield how far the files reach, and what these `amounts` come to."""
    touched, days = len(days_touched(what_if)), len(what_if.span.by_day())
    if not touched:
        yield "No amount changes: these days rest on nothing that the files alter. Check their kinds and dates."
        return
    yield f"The files touch {touched:,} of {pluralize(days, 'day')}."
    changes = by_participant(rows)["change"]
    if changes.is_empty():
        yield "No amount changes."
        return
    for what, side in (("Better off", changes.filter(changes > 0)), ("Worse off", changes.filter(changes < 0))):
        if len(side):
            yield f"{what}: {pluralize(len(side), 'participant')}, by {pesos(abs(sum(side, ZERO)))}."


def findings(what_if: WhatIf) -> list[Finding]:
    """Return the what-if's notes and, once it has finished, what is provisional and the warnings that are new."""
    if what_if.deciding_run.status != Status.FINISHED:
        return as_warnings(*what_if.notes)
    known = results.run_warnings(what_if.before)
    new = [each for each in results.run_warnings(what_if.after) if each not in known]
    return as_warnings(*what_if.notes, *texts_of(results.final_statement_faults(what_if.after, what_if.span))) + new
