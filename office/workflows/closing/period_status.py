"""Each billing period's progress towards being closed, and its deadlines."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache

from dispatch.models.offers import ChargeSeries
from settlement.billing.business_days import filing_deadline
from settlement.billing.charge_terms import charges_with_changed_terms
from settlement.billing.models import Filing, Issue, IssueRequest, ManualAdjustment, Stage
from settlement.reports.annual import annual_deadline
from settlement.runs.models import Run
from settlement.runs.out_of_date import OutOfDate, out_of_date
from settlement.runs.pinning import Pinner
from settlement.runs.results import finished_run, rounded_totals, runs_covering
from wesm.core.calendar import Span, period_of
from wesm.marketdata.missing_data import missing_by_resource
from wesm.marketdata.models import Coverage, SnapshotSeries


@dataclass(frozen=True)
class PeriodStatus:
    period: str
    pinner: Pinner = field(default_factory=Pinner)  # several periods on a page share one

    @cached_property
    def span(self) -> Span:
        return Span.of_period(self.period)

    @cached_property
    def incomplete_resources(self) -> int:
        return len(missing_by_resource(self.span))

    @cached_property
    def has_data(self) -> bool:
        return Coverage.objects.filter(day__range=(self.span.first_day, self.span.last_day)).exists()

    @cached_property
    def run(self) -> Run | None:
        """The latest billing run of the whole period."""
        return runs_covering(self.span).last()

    @cached_property
    def out_of_date(self) -> OutOfDate | None:
        return out_of_date(self.run, self.span, self.pinner) if self.run else None

    @cached_property
    def issues(self) -> list[Issue]:
        return list(Issue.objects.filter(period__name=self.period).select_related("period").order_by("sequence"))

    @cached_property
    def unbilled(self) -> list[str]:
        """What differs from the latest issue: the latest run's amounts, the manual adjustments or a tax's terms."""
        if not (self.issues and self.run):
            return []
        latest, differences = self.issues[-1], []
        if latest.run_id != self.run.pk and not _have_same_totals(latest.run_id, self.run.pk, self.span):
            differences.append(f"the amounts of {self.run}")
        if _manual_adjustments_billed(latest) != _manual_adjustments_in_force(self.period):
            differences.append("manual adjustments")
        differences += (f"a change of {charge.label_in_a_sentence}" for charge in charges_with_changed_terms(latest))
        return differences

    def issue_at(self, stage: str) -> Issue | None:
        return next((issue for issue in self.issues[::-1] if issue.stage == stage), None)

    @cached_property
    def waiting_request(self) -> IssueRequest | None:
        return IssueRequest.objects.filter(period__name=self.period, status=IssueRequest.Status.WAITING).first()

    @cached_property
    def filing(self) -> Filing | None:
        return Filing.objects.filter(subject=self.period).first()


@lru_cache(maxsize=1024)
def _have_same_totals(first: int, second: int, span: Span) -> bool:
    """Return whether two runs give everyone the same totals. Finished runs never change, so the answer is cached."""
    runs = [finished_run(number) for number in (first, second)]
    return runs[0].span.overlap(span) == span and rounded_totals(runs[0], span) == rounded_totals(runs[1], span)


def _manual_adjustments_billed(issue: Issue) -> set[tuple[str, str, Decimal, bool]]:
    statements = issue.statements.exclude(manual_adjustments=[]).only("issue", "manual_adjustments")
    return {
        (each["code"], each["member"], Decimal(each["amount"]), each.get("bears_vat", True))
        for statement in statements
        for each in statement.manual_adjustments
        if Decimal(each["amount"])
    }


def _manual_adjustments_in_force(period: str) -> set[tuple[str, str, Decimal, bool]]:
    adjustments = ManualAdjustment.objects.filter(period=period).exclude(amount=0)
    rows = adjustments.values_list("code", "amount", "bears_vat", "participant__code", "counterparty__code")
    return {
        (code, member, sign * amount, taxed)
        for code, amount, taxed, *parties in rows
        for member, sign in zip(parties, (1, -1), strict=True)
        if member
    }


def known_periods() -> list[str]:
    """Return the billing periods that have any data, newest first.

    Snapshots and states of charge do not count: those that a period's dispatch starts from lie in the period before.
    """
    covered = Coverage.objects.exclude(series__in=[SnapshotSeries.__name__, ChargeSeries.__name__])
    with_data = {period_of(day) for day in covered.values_list("day", flat=True).distinct()}
    return sorted(with_data.union(Issue.objects.values_list("period__name", flat=True)), reverse=True)


def open_periods() -> list[str]:
    filed = set(Filing.objects.values_list("subject", flat=True))
    final = set(Issue.objects.filter(stage=Stage.FINAL).values_list("period__name", flat=True))
    return [period for period in known_periods() if period not in filed & final]


def deadlines(today: date) -> list[tuple[date, str, str]]:
    """Return each deadline as (day, what is due, period), in order. A report's is listed until it is filed."""
    filed = set(Filing.objects.values_list("subject", flat=True))
    due = []
    for issue in Issue.objects.select_related("period").order_by("period_id", "-sequence").distinct("period_id"):
        period = issue.period.name
        dates = {"Queries close": issue.query_by, "Members pay": issue.collect_by, "Members are paid": issue.pay_by}
        due += [(day, what, period) for what, day in dates.items() if day and day >= today]
        year, month = period.split("-")
        if period not in filed:
            due.append((filing_deadline(period), "Monthly report to the ERC", period))
        if int(month) % 3 == 0 and f"{year}-Q{int(month) // 3}" not in filed:
            due.append((filing_deadline(period), "Quarterly audit report to the ERC", period))
        if month == "12" and year not in filed:
            due.append((annual_deadline(int(year)), "Annual report to the ERC", period))
    for period, days in Issue.objects.filter(due_days__len__gt=1).values_list("period__name", "due_days"):
        coming = [(day, f"Instalment {at} of {len(days)}", period) for at, day in enumerate(days, 1) if day >= today]
        due += coming[:1] if days[0] < today else []
    return sorted(due)
