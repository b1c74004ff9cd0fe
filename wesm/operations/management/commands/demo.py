from typing import Any

from django.conf import settings
from django.utils import timezone

from settlement.billing.periods import latest_basis
from settlement.reports.monthly import write_monthly_report
from settlement.reports.statements import write_statements
from settlement.runs.running import settle_span
from wesm.calendar import Span
from wesm.errors import WesmError
from wesm.marketdata.models import Submission
from wesm.operations import summaries
from wesm.operations.demo import market
from wesm.operations.files import LOADER
from wesm.operations.management.base import WesmCommand
from wesm.registry.models import Participant

WHO = "demo"


class Command(WesmCommand):
    help = "Make up a market for a billing period, settle it, and write its statements and report."

    def handle(self, **options: Any) -> None:
        if Participant.objects.exists() and not Submission.objects.filter(submitted_by=WHO).exists():
            raise WesmError(
                "This home holds a market already, and made-up data could never be taken out of it again. "
                "Set WESM_HOME to a new folder for the demo."
            )
        folder = settings.HOME / "demo"
        market.write_files(folder / "input")
        self.say(*summaries.of_load(LOADER.load([folder / "input"], who=WHO, when=timezone.now())))
        self.say(*summaries.of_run(settle_span(Span.of_period(market.PERIOD), who=WHO, when=timezone.now())))
        basis = latest_basis(market.PERIOD)
        list(write_statements(basis, folder / "statements"))
        write_monthly_report(basis, folder / "reports")
        self.say(f"Statements: {folder / 'statements'}", f"NSS report: {folder / 'reports'}")
