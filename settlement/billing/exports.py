"""The tables of `wesm export` that come from billing."""

from collections.abc import Callable, Iterator

import polars as pl
from django.db.models import Sum

from settlement.billing.allocations import Allocations
from settlement.billing.drafts import StatementSet
from settlement.billing.models import Issue, StatementItem
from settlement.billing.models.statements import statement_name
from settlement.billing.pass_through import pass_through_table
from settlement.billing.withholding import withholding_table
from wesm.core.calendar import Span, period_of
from wesm.core.errors import WesmError


def statements(span: Span, run: int | None, sequence: int | None = None) -> Iterator[pl.DataFrame]:
    issue = issue_for(span, run, sequence)
    rows = (
        StatementItem.objects.filter(statement__issue=issue)
        .values_list("statement__participant__code", "charge", "statement__number")
        .annotate(total=Sum("amount"))
        .exclude(total=0)
        .order_by("statement__number", "charge")
    )
    schema = {
        "participant": pl.String,
        "stage": pl.String,
        "charge": pl.String,
        "amount": pl.Decimal(38, 2),
        "statement": pl.String,
    }
    table = [(code, issue.stage, charge, total, statement_name(number)) for code, charge, number, total in rows]
    yield pl.DataFrame(table, schema, orient="row")  # type: ignore[arg-type]


def allocations(
    span: Span, run: int | None, sequence: int | None = None, member: str | None = None
) -> Iterator[pl.DataFrame]:
    yield Allocations(StatementSet.from_issue(issue_for(span, run, sequence), with_items=False)).table(member)


def check_is_issue_table(table: str) -> None:
    if table not in ISSUE_TABLES:
        raise WesmError(f"Only {' and '.join(ISSUE_TABLES)} have issues, and {table} has none. Choose a run instead.")


def issue_for(span: Span, run: int | None = None, sequence: int | None = None) -> Issue:
    """Return the period's issue `sequence`, by default its latest. With `run`, only issues from that run count."""
    period = period_of(span.last_day)
    if span != Span.of_period(period):
        raise WesmError(f"Statements are for a whole billing period, such as {period}, and not for {span}.")
    issues = Issue.objects.filter(period__name=period).order_by("sequence")
    issues, source = (issues, "") if run is None else (issues.filter(run=run), f" from run {run}")
    if not (by_sequence := {each.sequence: each for each in issues}):
        raise WesmError(f"No statements have been issued for {period}{source}.")
    if sequence is not None and sequence not in by_sequence:
        raise WesmError(f"{period} has no issue {sequence}{source}. Choose from: {', '.join(map(str, by_sequence))}.")
    return by_sequence[max(by_sequence) if sequence is None else sequence]


# These also take the issue's place among the period's.
ISSUE_TABLES: dict[str, Callable[..., Iterator[pl.DataFrame]]] = {"statements": statements, "allocations": allocations}
TABLES: dict[str, Callable[[Span, int | None], Iterator[pl.DataFrame]]] = {
    **ISSUE_TABLES,
    "pass-through": pass_through_table,
    "withholding": withholding_table,
}
