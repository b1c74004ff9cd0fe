from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from dispatch.runs.running import dispatch_span
from settlement.billing.periods import latest_basis
from settlement.reports.monthly import write_monthly_report
from settlement.reports.statements import write_statements
from settlement.runs.running import settle_span
from wesm.errors import WesmError, counted
from wesm.marketdata.models import Submission
from wesm.operations import summaries
from wesm.operations.demo import market
from wesm.operations.files import LOADER
from wesm.operations.management.base import WesmCommand
from wesm.registry.models import Participant

WHO = "demo"


class Command(WesmCommand):
    help = "Run a made-up market for a month, from offers to statements and reports."

    def handle(self, **options: Any) -> None:
        if Participant.objects.exists() and not Submission.objects.filter(submitted_by=WHO).exists():
            raise WesmError(
                "This home holds a market already, and made-up data could never be taken out of it again. "
                "Set WESM_HOME to a new folder for the demo."
            )
        folder = settings.HOME / "demo"
        market.write_before_dispatch(folder / "before-dispatch")
        self._load(folder / "before-dispatch")
        self.say(*summaries.of_dispatch(dispatch_span(market.SPAN, who=WHO, when=timezone.now())))
        market.write_after_dispatch(folder / "after-dispatch")
        self._load(folder / "after-dispatch")
        self.say(*summaries.of_run(settle_span(market.SPAN, who=WHO, when=timezone.now())))
        basis = latest_basis(market.PERIOD)
        list(write_statements(basis, folder / "statements"))
        write_monthly_report(basis, folder / "reports")
        self.say(f"Statements: {folder / 'statements'}", f"NSS report: {folder / 'reports'}")

    def _load(self, folder: Path) -> None:
        loaded = LOADER.load([folder], who=WHO, when=timezone.now())
        self.say(f"Loaded {counted(len(loaded.uploads), 'made-up file')} from {folder}.")
