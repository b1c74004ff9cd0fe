"""Each billing period's progress towards being closed, and its deadlines."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet

from dispatch.models.offers import ChargeSeries
from office.workflows.closing.corrections import corrections_of, latest_runs
from settlement.billing.business_days import filing_deadlines
from settlement.billing.models import Filing, Issue, IssueRequest, Stage
from settlement.billing.reached_periods import latest_issues
from settlement.metering.findings import count_open_findings
from settlement.queries.models import Query
from settlement.queries.remedy_status import outstanding_queries
from settlement.reports.annual import annual_deadline
from settlement.runs.models import Run
from wesm.core.calendar import Span, period_of
from wesm.marketdata.missing_data import count_incomplete_resources
from wesm.marketdata.models import Coverage, SnapshotSeries


@dataclass(frozen=True)
class PeriodStatus:
    period: str
    has_data: bool
    incomplete_resources: int
    open_meter_findings: int
    run: Run | None  # the latest billing run of the whole period
    unsettled: list[str]  # what has put that out of date
    issues: list[Issue]
    unbilled: list[str]
    queries: list[Query]  # those that are outstanding
    waiting_request: IssueRequest | None
    filing: Filing | None
    filing_due: date

    @property
    def span(self) -> Span:
        return Span.of_period(self.period)

    def issue_at(self, stage: str) -> Issue | None:
        return next((issue for issue in self.issues[::-1] if issue.stage == stage), None)


def period_status(period: str) -> PeriodStatus:
    return period_statuses([period])[0]


def period_statuses(periods: list[str]) -> list[PeriodStatus]:
    """Return the status of each period, in as many queries as one takes."""
    if not (spans := [Span.of_period(period) for period in periods]):
        return []
    issues = list(Issue.objects.filter(period__name__in=periods).select_related("period", "run").order_by("sequence"))
    runs, due, queries = latest_runs(periods), filing_deadlines(periods), outstanding_queries(*periods)
    corrections = corrections_of(runs, {each.period.name: each for each in issues})
    covered = Coverage.objects.filter(day__range=(min(spans).first_day, max(spans).last_day))
    with_data = set(map(period_of, covered.values_list("day", flat=True).distinct()))
    waiting = IssueRequest.objects.filter(period__name__in=periods, status=IssueRequest.Status.WAITING)
    requests = {each.period.name: each for each in waiting.select_related("period")}
    filings = {each.subject: each for each in _filings_that_count().filter(subject__in=periods)}
    findings = Counter[str]()
    for day, count in count_open_findings(*spans).items():
        findings[period_of(day)] += count
    return [
        PeriodStatus(
            period=period,
            has_data=period in with_data,
            incomplete_resources=incomplete,
            open_meter_findings=findings[period],
            run=runs.get(period),
            unsettled=corrections[period].unsettled if period in runs else [],
            issues=[each for each in issues if each.period.name == period],
            unbilled=corrections[period].unbilled if period in runs else [],
            queries=[each for each in queries if each.period == period],
            waiting_request=requests.get(period),
            filing=filings.get(period),
            filing_due=due[period],
        )
        for period, incomplete in zip(periods, count_incomplete_resources(spans), strict=True)
    ]


def known_periods() -> list[str]:
    """Return the billing periods that have any data, newest first.

    Snapshots and states of charge do not count: those that a period's dispatch starts from lie in the period before.
    """
    covered = Coverage.objects.exclude(series__in=[SnapshotSeries.__name__, ChargeSeries.__name__])
    with_data = {period_of(day) for day in covered.values_list("day", flat=True).distinct()}
    return sorted(with_data.union(Issue.objects.values_list("period__name", flat=True)), reverse=True)


def _filings_that_count() -> QuerySet[Filing]:
    """Return the filings in order, less those of a month's report from before its final statements."""
    final = Issue.objects.filter(stage=Stage.FINAL).values("period__name")
    of_month = Q(subject__regex=r"-[0-9]")
    is_early = Q(version__issue__stage=Stage.PRELIMINARY) | Q(version__isnull=False, version__issue=None)
    return Filing.objects.exclude(of_month & (is_early | ~Q(subject__in=final))).order_by("pk")


def open_periods() -> list[str]:
    filed = set(_filings_that_count().values_list("subject", flat=True))
    final = set(Issue.objects.filter(stage=Stage.FINAL).values_list("period__name", flat=True))
    return [period for period in known_periods() if period not in filed & final]


def deadlines(today: date) -> list[tuple[date, str, str]]:
    """Return each deadline as (day, what is due, period), in order. A report's is listed until it is filed."""
    filed = set(_filings_that_count().values_list("subject", flat=True))
    issues, due = latest_issues(), []
    filing_due = filing_deadlines([each.period.name for each in issues])
    for issue in issues:
        period = issue.period.name
        dates = {"Queries close": issue.query_by, "Members pay": issue.collect_by, "Members are paid": issue.pay_by}
        due += [(day, what, period) for what, day in dates.items() if day and day >= today]
        year, month = period.split("-")
        if period not in filed:
            due.append((filing_due[period], "Monthly report to the ERC", period))
        if int(month) % 3 == 0 and f"{year}-Q{int(month) // 3}" not in filed:
            due.append((filing_due[period], "Quarterly audit report to the ERC", period))
        if month == "12" and year not in filed:
            due.append((annual_deadline(int(year)), "Annual report to the ERC", period))
    for period, days in Issue.objects.filter(due_days__len__gt=1).values_list("period__name", "due_days"):
        coming = [(day, f"Instalment {at} of {len(days)}", period) for at, day in enumerate(days, 1) if day >= today]
        due += coming[:1] if days[0] < today else []
    return sorted(due)
