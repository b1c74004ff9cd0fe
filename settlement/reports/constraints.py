"""The equipment that was congested, and the surplus while it was (§9.6.1 a, c).

This needs no shadow prices, which the market operator does not publish. Without them, no peso can be put on a line.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from settlement.reports.surplus import Surplus
from settlement.runs import results
from settlement.runs.pinned_day import PinnedDay
from wesm.core.errors import pluralize
from wesm.core.rulesets import RuleSet
from wesm.core.units import AMOUNT, int128, round_to_centavos
from wesm.documents.content import Column, Prose, Table, Value, money

TITLE, SHEET = "Congested equipment", "Constraints"
ANY_EQUIPMENT = "Any of these"
NONE_ON_RECORD, NOT_FINAL = "none on record", "not final"
NOT_A_SPLIT = (
    "This is not a split of the pesos. Each row has the whole market's surplus, from all causes, in the intervals in "
    "which the equipment was congested. Rows may share intervals, so the last is no sum: it counts each once. "
    "A negative surplus is a deficit."
)
NOTHING_LOADED = "No congested equipment is on record for this run. That does not mean that there was none."


class Congestion(NamedTuple):
    intervals: int
    surplus: Decimal  # of the whole market, in those intervals


def monthly_constraints(surplus: Surplus) -> Table | Prose:
    rows = _congested_intervals(surplus)
    if rows.is_empty():
        return Prose(TITLE, [NOTHING_LOADED])
    columns = [Column("Equipment", stretches=True), Column("Intervals congested", 0), money("Surplus in them")]
    body: list[list[Value]] = [[line, *congestion] for line, congestion in _by_equipment(rows).items()]
    return Table(TITLE, columns, body, [ANY_EQUIPMENT, *_congestion(rows)], NOT_A_SPLIT, SHEET)


def annual_constraints(
    year: int, current: Iterable[Surplus | None], previous: Iterable[Surplus | None]
) -> Table | Prose:
    """Return the year's equipment against that of the year before. A month is None until it is final."""
    now, before = _Year(current), _Year(previous)
    if not (lines := list(now.equipment | before.equipment)):
        return Prose(TITLE, [f"No congested equipment is on record for a final month of {year} or {year - 1}."])
    columns = [Column("Equipment", stretches=True)]
    for each in (year, year - 1):
        columns += [Column(f"Intervals, {each}", 0), money(f"Surplus in them, {each}")]
    body: list[list[Value]] = [[line, *now.cells(line), *before.cells(line)] for line in lines]
    note = f"{NOT_A_SPLIT} Equipment is on record for {now.coverage(year)}, and for {before.coverage(year - 1)}."
    return Table(TITLE, columns, body, [ANY_EQUIPMENT, *now.cells(), *before.cells()], note, SHEET)


class _Year:
    def __init__(self, months: Iterable[Surplus | None]) -> None:
        self.final_months = [_congested_intervals(month) for month in months if month]
        self.equipment = _by_equipment(pl.concat(self.final_months)) if self.final_months else {}

    def cells(self, line: str | None = None) -> tuple[Value, Value]:
        """Return the figures of one piece of equipment, or of any. A year with no record has none, and not zeros."""
        if not self.equipment:
            return None, NONE_ON_RECORD if self.final_months else NOT_FINAL
        if line is None:
            return _congestion(pl.concat(self.final_months))
        return self.equipment.get(line, Congestion(0, Decimal(0)))

    def coverage(self, year: int) -> str:
        on_record = sum(not rows.is_empty() for rows in self.final_months)
        return f"{on_record} of {pluralize(len(self.final_months), 'final month')} of {year}"


def _congested_intervals(surplus: Surplus) -> pl.DataFrame:
    """Return each `line` and trading `interval` in which the run has it congested, with the market's `total`."""
    # Dispatch gives a shadow price of zero to a line that bound only in an earlier run.
    binds = pl.col("shadow_price").ne_missing(0)
    frames = []
    for day in results.days_of(surplus.basis.run, surplus.basis.span):
        step = RuleSet(day.rule_set).step
        trading_interval = pl.col("interval") // step * step + step - 1
        lines = PinnedDay.from_inputs(day).series("binding lines", day.span).filter(binds)
        frames.append(lines.select(trading_interval, pl.col("line").cast(pl.String)).unique())
    totals = surplus.intervals.group_by("interval").agg(int128("total").sum())
    return pl.concat(frames).join(totals, on="interval")


def _by_equipment(rows: pl.DataFrame) -> dict[str, Congestion]:
    """Return the figures of each piece of equipment, the most often congested first."""
    found = {line: _congestion(own) for (line,), own in rows.group_by("line")}
    return dict(sorted(found.items(), key=lambda each: (-each[1].intervals, each[0])))


def _congestion(rows: pl.DataFrame) -> Congestion:
    totals = rows.unique("interval")["total"].to_list()
    return Congestion(len(totals), round_to_centavos(AMOUNT.decimal(sum(totals))))
