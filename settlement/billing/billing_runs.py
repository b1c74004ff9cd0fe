"""What billing reads from a period's runs without its own models, so that the models' checks can use it."""

from decimal import Decimal

from settlement.runs.models import Purpose, Run, runs_covering
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.jobs.runs import Status, overlapping


def is_settled(span: Span) -> bool:
    return runs_covering(span).exists()


def latest_billing_run(period: str) -> Run:
    """Return the latest billing run of the whole period or, while there is none, of a part of it."""
    span = Span.of_period(period)
    partial = Run.objects.filter(overlapping(span), status=Status.FINISHED, purpose=Purpose.BILLING).order_by("pk")
    if run := runs_covering(span).last() or partial.last():
        return run
    raise WesmError(f"Nothing in {period} has been settled for billing. Settle the period first.")


def surplus_owed(run: Run, period: str) -> Decimal:
    """Return the total due back to the members: the shares of those whose share is positive."""
    from settlement.rules.common import SURPLUS_SHARES  # or every command would import the formulas
    from settlement.runs.results import rounded_totals

    span = Span.of_period(period).overlap(run.span)
    assert span
    totals = rounded_totals(run, span).values()
    shares = (sum((charges.get(name, Decimal(0)) for name in SURPLUS_SHARES), Decimal(0)) for charges in totals)
    return sum((share for share in shares if share > 0), Decimal(0))
