"""Comparing two runs as they are billed: with what each whole period's statements add to the runs' amounts."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

import polars as pl
from django.utils import timezone

from settlement.billing.basis import Basis
from settlement.billing.drafts import StatementSet, draft_issue
from settlement.billing.models import BillingPeriod, Issue, Stage
from settlement.rules.charges import VAT, Source, charge_names, statement_charges
from settlement.runs.comparing.comparison import Comparison, compare, filter_by_participant
from settlement.runs.comparing.effects import KEY
from settlement.runs.models import Purpose, Run
from wesm.core.calendar import Span, period_of


def compare_as_billed(old: Run, new: Run, participant: str | None = None) -> Comparison:
    """Return the comparison of two runs, whose totals for a whole period are those of an adjustment between them."""
    return filter_by_participant(with_billed_columns(compare(old, new)), participant)


def with_billed_columns(comparison: Comparison) -> Comparison:
    """Return the comparison with columns for what statements add, and `billed`, which is the difference with those.

    They are amounts of a whole period, so they go on the participant's last row of the period. If the runs share
    no whole period, or one is a what-if's, the comparison comes back as it is.
    """
    if not (periods := _shared_whole_periods(comparison.old, comparison.new)):
        return comparison
    dtype, added = comparison.table.schema["difference"], [*charge_names(Source.STATEMENT), "rounding"]
    table = comparison.table.with_columns(pl.lit(0, dtype).alias(name) for name in added)
    zeros = dict.fromkeys(table.columns, Decimal(0))
    rows = [zeros | row for period in periods for row in _statement_rows(comparison, period, added)]
    table = pl.concat([table, pl.DataFrame(rows, table.schema)]).group_by(*KEY).sum().sort(*KEY)
    table = table.with_columns(billed=pl.sum_horizontal("difference", *added).cast(dtype))
    later = [each.name for each in statement_charges() if each != VAT]  # a table gains columns only at its end
    return replace(comparison, table=table.select(pl.exclude(later), *later))


def _shared_whole_periods(old: Run, new: Run) -> list[str]:
    shared = old.span.overlap(new.span)
    if shared is None or old == new or Purpose.WHAT_IF in (old.purpose, new.purpose):
        return []
    touched = dict.fromkeys(period_of(day.first_day) for day in shared.by_day())
    return [name for name in touched if shared.overlap(span := Span.of_period(name)) == span]


def _statement_rows(comparison: Comparison, period: str, columns: list[str]) -> Iterator[dict[str, Any]]:
    """Yield what statements add for each participant, under the key of its last row, or a new key if it has none."""
    span = Span.of_period(period)
    sums: dict[str, dict[str, Decimal]] = defaultdict(lambda: dict.fromkeys(columns, Decimal(0)))
    for run, other, sign in ((comparison.old, comparison.new, -1), (comparison.new, comparison.old, 1)):
        for (code, charge), amount in _statements_for(run, period, earlier=run.pk < other.pk).period_charges().items():
            sums[code][charge if charge in columns else "rounding"] += sign * amount
    exact = comparison.table.filter(pl.col("trading_day").is_between(span.first_day, span.last_day))
    last_keys = {}
    by_participant = exact.group_by("participant").agg(pl.sum("difference"), pl.last("charge", "trading_day"))
    for code, difference, *key in by_participant.iter_rows():
        sums[code]["rounding"] -= difference
        last_keys[code] = key
    for code, amounts in sums.items():
        if changed := [name for name, amount in amounts.items() if amount]:
            yield dict(zip(KEY, (code, *last_keys.get(code, (changed[0], span.last_day))), strict=True)) | amounts


def _statements_for(run: Run, period: str, *, earlier: bool) -> StatementSet:
    """Return the earlier run's last issue or the later run's first, or else what the run would bill now."""
    issues = Issue.objects.filter(period__name=period).order_by("sequence")
    binding = issues.exclude(stage=Stage.PRELIMINARY)
    own = binding.filter(run=run) if binding.filter(run=run).exists() else issues.filter(run=run)
    if issue := own.last() if earlier else own.first():
        return StatementSet.from_issue(issue)
    basis = Basis(BillingPeriod.objects.filter(name=period).first() or BillingPeriod(name=period), run)
    return draft_issue(basis, Stage.ADJUSTMENT if binding.exists() else Stage.PRELIMINARY, who="", when=timezone.now())
