import shlex
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from office.demo import market, people
from office.management.base import WesmCommand
from office.management.summaries.dispatch_runs import dispatch_summary
from office.management.summaries.issues import issue_summary
from office.management.summaries.settlement_runs import settlement_summary
from office.workflows.closing.issuing import issue_statements
from office.workflows.closing.publishing import publish_report
from office.workflows.dispatching import dispatch_span
from office.workflows.loading import load_files
from office.workflows.member_uploads import loader_for_member
from office.workflows.metering.estimates import estimate_values
from office.workflows.records import changing_records
from office.workflows.settling import settle_span
from office.workflows.what_if.asking import run_what_if
from office.workflows.what_if.question import Question
from settlement.billing.drafts import issue_or_draft
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Filing, Issue, Stage
from settlement.metering.estimating import as_meter_file
from settlement.metering.findings import open_findings
from settlement.reports.annual import write_annual_report
from settlement.reports.audit import write_audit_pack
from settlement.reports.default_notice import write_default_notices
from settlement.reports.report_files import published_file
from settlement.reports.statements.statement_writer import write_statements
from settlement.reports.withholding_worksheet import write_worksheets
from settlement.runs.models import Purpose
from wesm.changes.authors import Author
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.core.calendar import Span, local_day
from wesm.core.errors import WesmError, pluralize
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant, Resource

WHO = "demo"


class Command(WesmCommand):
    help = "Run a made-up market for a month, from offers to statements, cash and reports."

    def handle(self, **options: Any) -> None:
        folder = settings.HOME / "demo"
        if Issue.objects.filter(issued_by=WHO, stage=Stage.FINAL).exists():
            self.write_lines(f"The demo has run in this home already. Its documents are in {folder}.")
            return
        if Participant.objects.exists() and not Submission.objects.filter(submitted_by=WHO).exists():
            raise WesmError(
                "This home holds a market already, and made-up data could never be taken out of it again. "
                "Set WESM_HOME to a new folder for the demo."
            )
        market.write_master_data(folder / "standing")
        self._load(folder / "standing")
        self._dispatch(folder, market.SPAN)
        self._close_period(folder)
        market.write_surplus_records(folder / "surplus")
        self._load(folder / "surplus")
        self._write_reports(folder)
        self._add_open_work(folder)
        self.write_lines("", f"{market.SHORT_PAYER} paid short, so it is overdue, with interest.")
        self.update_margin_calls()
        self.write_lines(f"Statements: {folder / 'statements'}")
        self.write_lines(f"NSS reports and the audit pack: {folder / 'reports'}")
        serve = f"WESM_HOME={shlex.quote(str(settings.HOME))} wesm serve"
        self.write_lines("", f"To look around: {serve}", *people.add_users())

    def _dispatch(self, folder: Path, span: Span) -> None:
        before, after = folder / str(span) / "before-dispatch", folder / str(span) / "after-dispatch"
        market.write_before_dispatch(before, span)
        self._load(before)
        self.write_lines(*dispatch_summary(dispatch_span(span, who=WHO, when=timezone.now())))
        market.write_after_dispatch(after, span)
        self._load(after)

    def _close_period(self, folder: Path) -> None:
        market.write_billing(folder / "billing")
        self._load(folder / "billing")
        self._estimate_failed_meter(folder / "estimates")
        first_run = list(settlement_summary(settle_span(market.SPAN, who=WHO, when=timezone.now())))
        self.write_lines("", *first_run)
        self._issue(Stage.PRELIMINARY)
        self._send_and_collect(folder, self._issue(Stage.FINAL))
        query = people.query_the_misread_meter()
        self.write_lines("", f"{query.participant} doubts its meter in {query}, and is right.")
        market.write_correction(folder / "correction")
        self._load(folder / "correction")
        people.uphold_query(query, Submission.objects.filter(file_name="meter-corrected.csv").latest("pk"), WHO)
        second_run = settlement_summary(settle_span(market.SPAN, who=WHO, when=timezone.now()))
        self.write_lines(*(line for line in second_run if line not in first_run))
        self._send_and_collect(folder, self._issue(Stage.ADJUSTMENT))

    def _estimate_failed_meter(self, folder: Path) -> None:
        failed = Resource.objects.get(code=market.FAILED_RESOURCE)
        found = (each for each in open_findings(market.FAILED_SPAN) if each.resource_id == failed.pk)
        self.write_lines("", *(f"A meter has failed: {each}. It is estimated until it can be read." for each in found))
        folder.mkdir(exist_ok=True)
        as_meter_file(estimate_values(market.FAILED_SPAN, failed, replace=True).rows).write_csv(folder / "meter.csv")
        self._load(folder)

    def _write_reports(self, folder: Path) -> None:
        now = timezone.now()
        report, _ = publish_report(market.PERIOD, who=WHO, when=now)
        (folder / "reports").mkdir(exist_ok=True)
        for name, content in (published_file(report, suffix) for suffix in ("pdf", "xlsx")):
            (folder / "reports" / name).write_bytes(content)
        write_annual_report(market.PERIOD[:4], folder / "reports", now)
        write_audit_pack(market.QUARTER, folder / "reports", now)
        write_worksheets(market.TAX_QUARTER, folder / "statements" / "withholding", now)
        write_default_notices(local_day(now), folder / "statements", now)
        for subject in (market.PERIOD, market.QUARTER):
            with changing_records(author := Author(WHO)):
                make_edit(Edit(None, Filing(subject=subject, filed_on=local_day(now), reference="Made up")), author)

    def _add_open_work(self, folder: Path) -> None:
        """Add a daily run, a declaration, a query and a what-if. They are recent, so none of them is late."""
        now = timezone.now()
        today, yesterday = Span.of_days(local_day(now)), Span.of_days(local_day(now) - timedelta(days=1))
        self.write_lines("")
        self._dispatch(folder, yesterday)
        run = settle_span(yesterday, who=WHO, when=now, purpose=Purpose.DAILY)
        market.write_declaration(folder / "declaration", today)
        loader_for_member(lambda day: [market.SELLER]).load(
            [folder / "declaration"], who=market.SELLER.lower(), when=now
        )
        market.write_what_if(folder / "what-if")
        what_if = run_what_if(Question(market.CAPPED_DAY, [folder / "what-if"], WHO, now, "A lower secondary cap"))
        self.write_lines(
            f"{run} is a daily run of yesterday, which gives members their running amounts.",
            f"{market.BUYER} has BCQs from {market.SELLER} to confirm, and has raised {people.query_the_prices()}.",
            f"{what_if}: {what_if.name}.",
        )

    def _issue(self, stage: Stage) -> Issue:
        terms = IssueTerms(dated=market.ISSUE_DATES[stage])
        issue, new = issue_statements(market.PERIOD, stage, who=WHO, when=timezone.now(), terms=terms)
        self.write_lines(*issue_summary(issue, new))
        return issue

    def _send_and_collect(self, folder: Path, issue: Issue) -> None:
        stage, cash = issue.stage, folder / "cash"
        write_statements(issue_or_draft(market.PERIOD), folder / "statements" / stage, lines=stage == Stage.FINAL)
        market.write_collections(cash / stage, issue)
        self._load(cash / stage)
        assert issue.pay_by
        market.write_payouts(cash / f"{stage}-payouts", issue.pay_by)
        self._load(cash / f"{stage}-payouts")

    def _load(self, folder: Path) -> None:
        loaded = load_files([folder], who=WHO, when=timezone.now())
        self.write_lines(f"Loaded {pluralize(len(loaded.uploads), 'made-up file')} from {folder}.")
