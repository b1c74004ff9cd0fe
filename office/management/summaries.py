"""The summaries that commands print when they finish."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from django.db.models import Count, Max, Min, Sum

from dispatch.models.runs import PROJECTIONS, DispatchRun
from dispatch.runs import results as dispatch_results
from office.management.findings import finding_lines
from settlement.accounts.models import MarginCall
from settlement.billing.estimates import certainty_notes, run_findings
from settlement.billing.issue_warnings import current_warnings
from settlement.billing.models import Issue
from settlement.billing.models.statements import statement_name
from settlement.billing.reached_periods import issued_periods_warning
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS
from settlement.runs import results
from settlement.runs.models import Purpose, Run
from wesm.changes.findings import as_warnings
from wesm.core.calendar import Span, local_day, period_of
from wesm.core.errors import comma_list, list_message, pluralize
from wesm.core.units import AMOUNT, pesos
from wesm.registry.parameters import rule_set_on

if TYPE_CHECKING:  # or every command would import all that loads files
    from office.workflows.loading import Loaded
    from office.workflows.withdrawals import WithdrawalResult


def load_summary(loaded: "Loaded", dry_run: bool = False) -> Iterator[str]:
    for upload in loaded.uploads:
        changes = upload.changes
        counts = {"new": changes.new, "replaced": changes.replaced, "unchanged": changes.unchanged}
        rows = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count) or "no rows"
        number = f" (submission {upload.submission.pk})" if upload.submission and not dry_run else ""
        yield f"{upload.name}: {', '.join(upload.kinds)}; {rows}{number}"
        yield from [f"  Days: {changes.extent}."] * bool(changes.days)
        yield from (f"  {change}" for change in changes.edits)
    yield from (f"{name}: passed over, as it is not a data file" for name in loaded.passed_over)
    yield from finding_lines(loaded.findings)
    changing = sum(1 for upload in loaded.uploads if upload.submission)
    if dry_run:
        yield f"Dry run: no faults, and nothing was stored. {pluralize(changing, 'file')} would change something."
    else:
        yield f"Loaded {pluralize(changing, 'file')}." if changing else "Nothing changed: all of it is loaded already."


def withdrawal_summary(result: "WithdrawalResult", dry_run: bool) -> Iterator[str]:
    file = result.submission
    heading = f"Dry run: withdrawing {file} would do this." if dry_run else f"Withdrew {file}."
    yield list_message(heading, result.changes)
    yield from finding_lines(result.findings)


def dispatch_summary(run: DispatchRun) -> Iterator[str]:
    verb = "projected" if run.kind in PROJECTIONS else "repriced" if run.pricing_error else "cleared"
    steps = sum(len(day.cadence.intervals(day.span)) for day in run.days.defer("timed", "submissions"))
    yield f"{run} {verb} {run.span}: {pluralize(steps, 'interval')}."
    periods = {period_of(day.first_day) for day in run.span.by_day()} if run.kind not in PROJECTIONS else set()
    if issued := Issue.objects.filter(period__name__in=periods).values_list("period__name", flat=True):
        yield from finding_lines(as_warnings(issued_periods_warning(sorted(set(issued)))))
    yield from finding_lines(dispatch_results.run_warnings(run), limit=20)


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


def issue_summary(issue: Issue, is_new: bool = True) -> Iterator[str]:
    totals = issue.statements.aggregate(count=Count("pk"), first=Min("number"), last=Max("number"), net=Sum("amount"))
    first, last = statement_name(totals["first"]), statement_name(totals["last"])
    statements = f"{pluralize(totals['count'], 'statement')}, {first} to {last}"
    yield f"{'Issued' if is_new else 'Nothing has changed since'} {issue} from {issue.run}: {statements}."
    accounts = {"members": totals["net"]} | {each.journal_name: issue.accounts[each.name] for each in OPERATOR_ACCOUNTS}
    terms = " + ".join(f"{name} {pesos(amount)}" for name, amount in accounts.items())
    yield f"It balances: {terms} = {pesos(sum(accounts.values(), Decimal(0)))}."
    yield from due_dates_summary(issue)
    amounts = issue.statements.values_list("amount", flat=True)
    yield from finding_lines(
        [*as_warnings(*issue.cautions), *current_warnings(issue, amounts, local_day(issue.issued_at))]
    )


def due_dates_summary(issue: Issue) -> Iterator[str]:
    if days := [str(day) for day in issue.due_days]:
        instalments = f"in {len(days)} instalments, " * (len(days) > 1)
        yield f"Dated {issue.dated}, and due {instalments}on {comma_list(days, 12)}."


def margin_call_summary(calls: list[MarginCall]) -> Iterator[str]:
    for call in calls:
        short = f"{call.participant} is {pesos(call.shortfall)} short of cover"
        yield f"{call}: {short}, and has until {call.due_on}."


def _interval_count(span: Span) -> str:
    return pluralize(sum(len(rule_set_on(day.first_day).intervals(day)) for day in span.by_day()), "interval")
