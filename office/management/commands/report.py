from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management.base import WesmCommand
from settlement.billing.drafts import issue_or_draft
from settlement.billing.models import Resettlement
from settlement.reports.annual import write_annual_report
from settlement.reports.audit import write_audit_pack
from settlement.reports.covering_summary import write_covering_summaries
from settlement.reports.default_notice import write_default_notices
from settlement.reports.monthly import write_monthly_report
from settlement.reports.statements.statement_writer import write_statements
from settlement.reports.withholding_worksheet import write_worksheets
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, pluralize

REPORTS = ("statements", "nss-monthly", "nss-annual", "audit-pack", "default-notice", "resettlement", "withholding")
REPORTS_BY_FLAG = {
    "--participant": ("statements", "default-notice", "resettlement", "withholding"),
    "--no-lines": ("statements",),
    "--issue": ("statements", "nss-monthly"),
}


class Command(WesmCommand):
    help = "Write statements or a report, as PDF and XLSX."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("report", choices=REPORTS)
        parser.add_argument(
            "period",
            metavar="PERIOD",
            help="2026-06; for nss-annual 2026; for audit-pack and withholding 2026-Q2; for default-notice a day; "
            "for resettlement 1",
        )
        parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder to write into")
        parser.add_argument("--issue", metavar="N", type=int, help="take this issue of the period, and not the latest")
        parser.add_argument("--participant", metavar="CODE", help="write only this direct member's document")
        parser.add_argument("--no-lines", action="store_true", help="leave the interval lines out of statements")

    def handle(self, report: str, period: str, out: Path, **options: Any) -> None:
        issue, participant, no_lines = options["issue"], options["participant"], options["no_lines"]
        flag_values = {"--participant": participant, "--no-lines": no_lines, "--issue": issue is not None}
        for flag, reports in REPORTS_BY_FLAG.items():
            if flag_values[flag] and report not in reports:
                raise WesmError(f"{flag} is for {' and '.join(reports)}.")
        match report:
            case "statements":
                written = write_statements(issue_or_draft(period, issue), out, lines=not no_lines, only=participant)
            case "nss-monthly":
                written = write_monthly_report(issue_or_draft(period, issue), out)
            case "nss-annual":
                written = write_annual_report(period, out, timezone.now())
            case "default-notice":
                written = write_default_notices(Span.parse(period).last_day, out, timezone.now(), participant)
            case "resettlement":
                written = write_covering_summaries(_find_resettlement(period), out, participant)
            case "withholding":
                written = write_worksheets(period, out, timezone.now(), participant)
            case _:
                written = write_audit_pack(period, out, timezone.now())
        self.write_lines(f"Wrote {pluralize(len(written), 'file')} to {out}.")


def _find_resettlement(number: str) -> Resettlement:
    if number.isdecimal() and (resettlement := Resettlement.objects.filter(pk=int(number)).first()):
        return resettlement
    raise WesmError(f'There is no re-settlement "{number}". Give its number, as in 1.')
