"""Comparing two runs as they are billed: with the VAT, manual adjustments and rounding of each whole period."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

import polars as pl
from django.utils import timezone

from settlement.billing.drafts import StatementSet, draft_issue
from settlement.billing.models import BillingPeriod, Issue, Stage
from settlement.billing.periods import Basis
from settlement.runs.comparing.comparison import Comparison, compare, narrowed
from settlement.runs.models import Run
from wesm.core.calendar import Span, period_of

# Each is the charge of a row, and also the column that holds the row's difference.
ON_STATEMENTS = ("manual_adjustment", "vat", "rounding")


def compare_as_billed(old: Run, new: Run, participant: str | None = None) -> Comparison:
    """Return the comparison of two runs, whose totals for a whole period are those of an adjustment between them."""
    return narrowed(as_billed(compare(old, new)), participant)


def as_billed(found: Comparison) -> Comparison:
    """Return the comparison with rows for what statements add, on the last day of each period that both runs cover."""
    table = found.table.with_columns(pl.lit(0, found.table.schema["difference"]).alias(n) for n in ON_STATEMENTS)
    zeros = dict.fromkeys(table.columns, Decimal(0))
    added = [zeros | row for period in _whole_periods(found.old, found.new) for row in _rows(found, period)]
    both = pl.concat([table, pl.DataFrame(added, table.schema)])
    return replace(found, table=both.sort("participant", maintain_order=True))


def period_charges(drawn: StatementSet) -> dict[tuple[str, str], Decimal]:
    """Return each participant's charges for the whole period, as these statements have them."""
    return {(i.member.code, i.charge): i.amount + i.billed_before for _, items in drawn.statements for i in items}


def _whole_periods(old: Run, new: Run) -> list[str]:
    shared = old.span.overlap(new.span)
    if shared is None or old == new:
        return []
    touched = dict.fromkeys(period_of(day.first_day) for day in shared.by_day())
    return [name for name in touched if shared.overlap(span := Span.of_period(name)) == span]


def _rows(found: Comparison, period: str) -> Iterator[dict[str, Any]]:
    span = Span.of_period(period)
    sums: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for run, other, sign in ((found.old, found.new, -1), (found.new, found.old, 1)):
        for (code, charge), amount in period_charges(_statements(run, period, earlier=run.pk < other.pk)).items():
            sums[code, charge if charge in ON_STATEMENTS else "rounding"] += sign * amount
    exact = found.table.filter(pl.col("trading_day").is_between(span.first_day, span.last_day))
    for code, difference in exact.group_by("participant").agg(pl.col("difference").sum()).iter_rows():
        sums[code, "rounding"] -= difference
    for (code, charge), amount in sorted(sums.items(), key=lambda each: ON_STATEMENTS.index(each[0][1])):
        if amount:
            yield {"participant": code, "charge": charge, "trading_day": span.last_day} | dict.fromkeys(
                ("difference", charge), amount
            )


def _statements(run: Run, period: str, *, earlier: bool) -> StatementSet:
    """Return the earlier run's last issue or the later run's first, or else what the run would bill now."""
    issues = Issue.objects.filter(period__name=period).order_by("sequence")
    binding = issues.exclude(stage=Stage.PRELIMINARY)
    own = binding.filter(run=run) if binding.filter(run=run).exists() else issues.filter(run=run)
    if issue := own.last() if earlier else own.first():
        return StatementSet.stored(issue)
    basis = Basis(BillingPeriod.objects.filter(name=period).first() or BillingPeriod(name=period), run)
    return draft_issue(basis, Stage.ADJUSTMENT if binding.exists() else Stage.PRELIMINARY, who="", when=timezone.now())
