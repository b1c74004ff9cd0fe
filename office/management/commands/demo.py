from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from dispatch.runs.running import dispatch_span
from office import summaries
from office.demo import market
from office.file_catalogue import LOADER
from office.management.base import WesmCommand
from settlement.billing.drafts import issue_or_draft
from settlement.billing.issuing import issue_statements
from settlement.billing.models import Issue, Stage
from settlement.billing.terms import Terms
from settlement.reports.annual import write_annual_report
from settlement.reports.audit import write_audit_pack
from settlement.reports.default_notice import write_default_notices
from settlement.reports.monthly import write_monthly_report
from settlement.reports.statements.writing import write_statements
from settlement.runs.running import settle_span
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError, counted
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant

WHO = "demo"


class Command(WesmCommand):
    help = "Run a made-up market for a month, from offers to statements and reports."

    def handle(self, **options: Any) -> None:
        folder = settings.HOME / "demo"
        if Issue.objects.filter(issued_by=WHO, stage=Stage.FINAL).exists():
            self.say(f"The demo has run in this home already. Its documents are in {folder}.")
            return
        if Participant.objects.exists() and not Submission.objects.filter(submitted_by=WHO).exists():
            raise WesmError(
                "This home holds a market already, and made-up data could never be taken out of it again. "
                "Set WESM_HOME to a new folder for the demo."
            )
        market.write_before_dispatch(folder / "before-dispatch")
        self._load(folder / "before-dispatch")
        self.say(*summaries.of_dispatch(dispatch_span(market.SPAN, who=WHO, when=timezone.now())))
        market.write_after_dispatch(folder / "after-dispatch")
        self._load(folder / "after-dispatch")
        self._settle_and_issue(folder, Stage.PRELIMINARY, Stage.FINAL)
        market.write_correction(folder / "correction")
        self._load(folder / "correction")
        self._settle_and_issue(folder, Stage.ADJUSTMENT)
        write_monthly_report(issue_or_draft(market.PERIOD), folder / "reports")
        write_annual_report(market.PERIOD[:4], folder / "reports", timezone.now())
        write_audit_pack(market.QUARTER, folder / "reports", timezone.now())
        write_default_notices(local_day(timezone.now()), folder / "statements", timezone.now())
        self.say(f"{market.SHORT_PAYER} paid short, and is overdue with interest.")
        self.review_credit()
        self.say(f"Statements: {folder / 'statements'}", f"NSS reports and the audit pack: {folder / 'reports'}")

    def _settle_and_issue(self, folder: Path, *stages: Stage) -> None:
        self.say(*summaries.of_run(settle_span(market.SPAN, who=WHO, when=timezone.now())))
        for stage in stages:
            terms = Terms(dated=market.DATED[stage])
            issue, new = issue_statements(market.PERIOD, stage, who=WHO, when=timezone.now(), terms=terms)
            self.say(*summaries.of_issue(issue, new))
            write_statements(issue_or_draft(market.PERIOD), folder / "statements" / stage, lines=stage == Stage.FINAL)
            if issue.pay_by:
                market.write_collections(folder / "cash" / stage, issue)
                self._load(folder / "cash" / stage)
                market.write_payouts(folder / "cash" / f"{stage}-payouts", issue.pay_by)
                self._load(folder / "cash" / f"{stage}-payouts")

    def _load(self, folder: Path) -> None:
        loaded = LOADER.load([folder], who=WHO, when=timezone.now())
        self.say(f"Loaded {counted(len(loaded.uploads), 'made-up file')} from {folder}.")
