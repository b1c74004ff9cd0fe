"""The tax that buyers have kept back from sellers, by the dates of the statements."""

from collections.abc import Iterator

import polars as pl

from settlement.billing.allocations import earlier_issues, period_pairs
from settlement.billing.drafts import StatementSet
from settlement.billing.models import Issue, Stage
from settlement.rules.charges import WITHHOLDING_TAX
from settlement.rules.statement_charges import bears_withholding
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.core.units import TOTAL

PAIR, FIGURES = ("buyer", "seller"), ("base", "withheld")
SCHEMA = pl.Schema(dict.fromkeys(PAIR, pl.String()) | dict.fromkeys(FIGURES, pl.Int64()))


def withholding_table(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    if run is not None:
        raise WesmError("This table comes from the statements that are dated in the span, and takes no run.")
    yield withheld_in(span).with_columns(TOTAL.decimals_of(pl.col(FIGURES)))


def withheld_in(span: Span) -> pl.DataFrame:
    """Return each pair's `FIGURES` in centavos, over the final statements and adjustments dated in the span."""
    parts = [pl.DataFrame(schema=SCHEMA)]
    for issue in Issue.objects.exclude(stage=Stage.PRELIMINARY).filter(dated__range=(span.first_day, span.last_day)):
        parts += [_whole_period(issue), _whole_period(earlier_issues(issue).last()).with_columns(-pl.col(FIGURES))]
    sums = pl.concat(parts).group_by(PAIR).sum()
    return sums.filter(pl.any_horizontal(pl.col(FIGURES) != 0)).sort(PAIR)


def _whole_period(issue: Issue | None) -> pl.DataFrame:
    """Return the pairs that bear it, as billed up to and with this issue."""
    if issue is None or WITHHOLDING_TAX.rate_parameter not in issue.rates:
        return pl.DataFrame(schema=SCHEMA)
    statement_set = StatementSet.from_issue(issue, with_items=False)
    pairs = period_pairs(statement_set).drop_nulls(PAIR)
    return pairs.filter(bears_withholding(statement_set.period_totals())).select(*SCHEMA)
