"""The warnings on an issue that change from day to day: what its dates will do, and what still waits in its period."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from settlement.billing.business_days import Calendar, estimated_holiday_warnings
from settlement.billing.interest_rates import default_interest_rates
from settlement.billing.models import Issue, Stage
from settlement.claims.models import Claim
from settlement.metering.findings import open_finding_warnings
from settlement.metering.models import EstimateRequest
from settlement.rules.receivables import Bill, Collection
from wesm.changes.findings import Finding, as_warnings
from wesm.core.calendar import Span, aware_end_of
from wesm.core.errors import comma_list, pluralize
from wesm.core.units import TOTAL, pesos
from wesm.jobs.runs import overlapping


def current_warnings(issue: Issue, amounts: Iterable[Decimal], today: date) -> list[Finding]:
    """Return them for an issue that has its dates, and whose statements come to these amounts."""
    texts = [*_order_of_dates(issue), *_due_day(issue, amounts, today)]
    holidays = estimated_holiday_warnings(issue.dated, issue.last_deadline)
    return [*as_warnings(*texts), *waiting_work_warnings(issue.period.name), *holidays]


def waiting_work_warnings(period: str) -> list[Finding]:
    return [*_waiting_claim_warnings(period), *_waiting_estimate_warnings(period), *open_finding_warnings(period)]


def _waiting_estimate_warnings(period: str) -> list[Finding]:
    waiting = EstimateRequest.objects.filter(overlapping(Span.of_period(period)), status=EstimateRequest.Status.WAITING)
    subjects = comma_list(list(waiting.values_list("subject", flat=True)), 5)
    return as_warnings(subjects and f"These meter estimates wait for an approver, so they are not billed: {subjects}.")


def _waiting_claim_warnings(period: str) -> list[Finding]:
    span = Span.of_period(period)
    ending = Claim.objects.filter(last_interval__range=(aware_end_of(span.first), aware_end_of(span.last)))
    codes = comma_list(list(ending.filter(status=Claim.Status.FILED).values_list("code", flat=True)), 20)
    return as_warnings(codes and f"These claims of {period} wait for an approver, so they are not billed: {codes}.")


def _order_of_dates(issue: Issue) -> Iterator[str]:
    earlier = Issue.objects.filter(period__name=issue.period.name, stage=Stage.PRELIMINARY).exclude(pk=issue.pk)
    preliminary = earlier.order_by("sequence").last()
    if preliminary and issue.dated < preliminary.dated:
        yield f"They are dated {issue.dated}, before the period's preliminary statements of {preliminary.dated}."
    if issue.stage == Stage.FINAL and preliminary is None:
        yield "No preliminary statements were issued, so members have had no chance to query these amounts."
    elif issue.stage == Stage.FINAL and preliminary and preliminary.query_by and preliminary.query_by >= issue.dated:
        yield f"Queries on the preliminary statements are open until {preliminary.query_by}."


def _due_day(issue: Issue, amounts: Iterable[Decimal], today: date) -> Iterator[str]:
    if not issue.due_days:
        return
    due, what = issue.due_days[0], "The first instalment falls" if issue.due_days[1:] else "They fall"
    if not Calendar().is_business_day(due):
        yield f"{what} due on {due:%A} {due}, which is not a business day."
    if due < today:
        bills = [Bill(at, at, issue.dated, issue.due_days, TOTAL.scaled(each)) for at, each in enumerate(amounts)]
        interest = -sum(Collection(bills, default_interest_rates()).interest_owed(today).values())
        bearing = f", with {pesos(TOTAL.decimal(interest))} of interest to today" if interest else ""
        ago = pluralize((today - due).days, "day")
        yield f"{what} due on {due}, {ago} ago. Until payments are recorded they are overdue at once{bearing}."
