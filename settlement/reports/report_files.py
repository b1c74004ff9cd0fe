"""Reports and notices as files to download."""

import tempfile
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path

from settlement.accounts.bank.reconciliation import reconcile_bank
from settlement.accounts.models import Payout
from settlement.billing.drafts import issue_or_draft
from settlement.billing.models import PublishedReport, Resettlement
from settlement.reports.annual import write_annual_report
from settlement.reports.bank_reconciliation import write_reconciliation
from settlement.reports.covering_summary import write_covering_summaries
from settlement.reports.default_notice import write_default_notices
from settlement.reports.monthly import write_monthly_report
from settlement.reports.remittance import remittance_csv, write_remittance
from settlement.reports.withholding_worksheet import write_worksheets
from wesm.core.limiter import document_limiter
from wesm.documents.saving import zip_if_several
from wesm.registry.models import Participant

File = tuple[str, bytes]


def report_file(subject: str, suffix: str, when: datetime) -> File:
    """Return the name and content of a period's monthly report or a year's annual one, from current data."""
    if is_year(subject):
        return _render_file(lambda folder: write_annual_report(subject, folder, when, [suffix]))
    return _render_file(lambda folder: write_monthly_report(issue_or_draft(subject), folder, [suffix]))


def default_notice_file(member: Participant, day: date, when: datetime) -> File:
    return _render_file(lambda folder: write_default_notices(day, folder, when, member.code))


def worksheet_file(quarter: str, member: Participant, when: datetime, suffix: str) -> File:
    return _render_file(lambda folder: write_worksheets(quarter, folder, when, member.code, [suffix]))


def reconciliation_file(day: date, when: datetime, suffix: str) -> File:
    return _render_file(lambda folder: write_reconciliation(reconcile_bank(day), folder, when, suffix))


def remittance_file(payout: Payout, suffix: str) -> File:
    if suffix == "csv":
        return f"remittance-{payout.pk}.csv", remittance_csv(payout)
    return _render_file(lambda folder: write_remittance(payout, folder, suffix))


def covering_summary_file(resettlement: Resettlement, member: Participant, suffix: str) -> File:
    return _render_file(lambda folder: write_covering_summaries(resettlement, folder, member.code, [suffix]))


def published_file(report: PublishedReport, suffix: str) -> File:
    files = report.version or report
    return f"nss-{report.subject}.{suffix}", bytes(files.pdf if suffix == "pdf" else files.xlsx)


def is_year(subject: str) -> bool:
    return len(subject) == len("2026")


def _render_file(write: Callable[[Path], list[Path]]) -> File:
    with document_limiter.slot(), tempfile.TemporaryDirectory(prefix="wesm-documents-") as scratch:
        path = zip_if_several(write(Path(scratch)), Path(scratch))
        return path.name, path.read_bytes()
