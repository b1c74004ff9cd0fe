"""The kinds of records behind the ERC's reports."""

from collections.abc import Iterator, Sequence

from django.db.models import Sum
from django.utils import timezone

from office.record_catalogue.registration import period_days
from settlement.billing.billing_runs import latest_billing_run, surplus_owed
from settlement.billing.late_periods import days_bearing_interest
from settlement.billing.models import (
    EarnedInterest,
    Filing,
    FlowBack,
    Issue,
    PassThrough,
    PublishedReport,
    ReportVersion,
    Stage,
    TreasuryRate,
)
from settlement.reports.versions import CurrentReport
from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level
from wesm.changes.kinds import Findings, RecordKind
from wesm.changes.reach import reach_of, until_next
from wesm.core.days import Days
from wesm.core.errors import WesmError
from wesm.core.units import pesos


class Filings(RecordKind):
    """Recording one keeps the report as it stands, unless the latest version says the same."""

    def faults(self, edits: Sequence[Edit], author: Author) -> Findings:
        for edit in _naming_a_report(edits):
            filing = edit.after
            try:
                filing.version = None if filing.is_audit else _kept(filing, author)
            except WesmError as error:
                yield edit, Finding(Level.FAULT, f"No copy of the report can be kept. {error}")
                continue
            if (
                same := Filing.objects.filter(subject=filing.subject, version=filing.version)
                .exclude(pk=filing.pk)
                .first()
            ):
                yield (
                    edit,
                    Finding(
                        Level.FAULT, f"It was filed on {same.filed_on}, and has not changed since.", field="subject"
                    ),
                )

    def warnings(self, edits: Sequence[Edit]) -> Iterator[tuple[Edit, str]]:
        for edit in _naming_a_report(edits):
            filing = edit.after
            final = Issue.objects.filter(stage=Stage.FINAL).values_list("period__name", flat=True)
            if not filing.is_audit and len(periods := filing.covered_periods()) == 1 and periods[0] not in final:
                yield edit, f"{filing.subject} has no final statements, so its report will have to be filed again."
            if filing.version and filing.version.as_at > filing.filed_on:
                yield edit, f"The copy that is kept is as at {filing.version.as_at}. Check that it is what was filed."
            others = Filing.objects.filter(subject=filing.subject).exclude(pk=filing.pk)
            if later := others.filter(filed_on__gt=filing.filed_on).first():
                yield edit, f"It revises a filing of {later.filed_on}, but is dated before that."
            if skipped := _version_passed_over(filing):
                yield edit, f"As {skipped} was out of date, {filing.version} is kept. Check that it is what was filed."


def _naming_a_report(edits: Sequence[Edit]) -> list[Edit]:
    return [each for each in edits if each.after and each.changes_any(["subject"])]


def _version_passed_over(filing: Filing) -> ReportVersion | None:
    """Return the version before the filing's, if that was never filed and this one was never published."""
    if not filing.version or PublishedReport.objects.filter(version=filing.version).exists():
        return None
    before = ReportVersion.objects.filter(subject=filing.subject, number=filing.version.number - 1).first()
    return None if Filing.objects.filter(version=before).exists() else before


def _kept(filing: Filing, author: Author) -> ReportVersion:
    """The checks run in the edit's transaction, so a refusal leaves no version behind."""
    return CurrentReport(filing.subject, timezone.now()).keep(author.name, author.why)


class FlowBacks(RecordKind):
    def warnings(self, edits: Sequence[Edit]) -> Iterator[tuple[Edit, str]]:
        for edit in (each for each in edits if each.after):
            period, due = edit.after.period, edit.after.due
            if due and edit.after.flowed_back_on > due and not TreasuryRate.objects.filter(day__lte=due).exists():
                yield (
                    edit,
                    f"It was late, and the report of {period} needs a T-bill rate for {due} or before. Record one.",
                )
            # The most that was ever billed, since an adjustment may lower it after it has been paid.
            billed = Issue.objects.filter(period__name=period).exclude(stage=Stage.PRELIMINARY)
            owed = max(
                surplus_owed(run, period) for run in {each.run for each in billed} or [latest_billing_run(period)]
            )
            total = FlowBack.objects.filter(period=period).aggregate(total=Sum("amount", default=0))["total"]
            if total > owed:
                yield edit, f"The flow-backs of {period} come to {pesos(total)}, and only {pesos(owed)} is owed."


def _days_bearing_rate(rate: TreasuryRate) -> Days | None:
    return days_bearing_interest(until_next(rate.day, TreasuryRate.objects, "day"))


KINDS = (
    RecordKind(TreasuryRate, reach_of(_days_bearing_rate)),
    FlowBacks(FlowBack, reach_of(period_days)),
    RecordKind(EarnedInterest, reach_of(period_days)),
    RecordKind(
        PassThrough,
        reach_of(lambda each: Days.of(each.statement.issue.period.span)),
        fixed=("statement",),
        permission="billing.record_passthrough",
    ),
    Filings(Filing),
)
