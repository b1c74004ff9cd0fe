"""What a settlement run prints."""

from collections.abc import Iterator

from office.management.findings import finding_lines
from settlement.billing.estimates import certainty_notes, run_findings
from settlement.runs import results
from settlement.runs.models import Purpose, Run
from wesm.core.calendar import Span
from wesm.core.errors import pluralize
from wesm.core.units import AMOUNT, pesos
from wesm.registry.parameters import rule_set_on


def settlement_summary(run: Run) -> Iterator[str]:
    surplus = results.surplus_rows(run, run.span)
    total, loss, congestion, pro_rata = (
        AMOUNT.decimal(sum(surplus[name])) for name in ("total", "loss", "congestion", "pro_rata")
    )
    yield f"{run} settled {run.span}: {_interval_count(run.span)}."
    if run.purpose == Purpose.DAILY:
        yield "It is a daily run, and will not be issued."
    yield (
        f"Net settlement {'deficit' if total < 0 else 'surplus'}: {pesos(total)} "
        f"(loss {pesos(loss)}, congestion {pesos(congestion)}, pro rata {pesos(pro_rata)})."
    )
    yield from finding_lines([*certainty_notes(run), *run_findings(run)])


def _interval_count(span: Span) -> str:
    return pluralize(sum(len(rule_set_on(day.first_day).intervals(day)) for day in span.by_day()), "interval")
