"""Reports and statements as files to download, and publishing reports to members."""

import tempfile
import zipfile
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path

from settlement.accounts.models import Payout
from settlement.billing.drafts import StatementSet, issue_or_draft
from settlement.billing.models import PublishedReport, Resettlement, Statement
from settlement.reports.annual import write_annual_report
from settlement.reports.covering_summary import write_covering_summaries
from settlement.reports.default_notice import write_default_notices
from settlement.reports.monthly import write_monthly_report
from settlement.reports.remittance import write_remittance
from settlement.reports.statements.writing import write_statements
from wesm.core.errors import WesmError
from wesm.registry.models import Participant

File = tuple[str, bytes]


def statement_file(statement: Statement, suffix: str) -> File:
    """Return the name and content of a statement's PDF or workbook.

    If the interval lines are too many for the workbook, it is zipped with a CSV file of them.
    """
    drawn = StatementSet.stored(statement.issue)
    return _as_one_file(lambda folder: write_statements(drawn, folder, only=statement.party["code"], formats=[suffix]))


def report_file(subject: str, suffix: str, when: datetime) -> File:
    """Return the name and content of a period's monthly report or a year's annual one, from current data."""
    if _is_year(subject):
        return _as_one_file(lambda folder: write_annual_report(subject, folder, when, [suffix]))
    return _as_one_file(lambda folder: write_monthly_report(issue_or_draft(subject), folder, [suffix]))


def default_notice_file(member: Participant, day: date, when: datetime) -> File:
    return _as_one_file(lambda folder: write_default_notices(day, folder, when, member.code))


def remittance_file(payout: Payout, suffix: str) -> File:
    return _as_one_file(lambda folder: write_remittance(payout, folder, suffix))


def covering_summary_file(found: Resettlement, member: Participant, suffix: str) -> File:
    return _as_one_file(lambda folder: write_covering_summaries(found, folder, member.code, [suffix]))


def publish(subject: str, *, who: str, when: datetime) -> PublishedReport:
    if not _is_year(subject) and not issue_or_draft(subject).is_final:
        raise WesmError(f"{subject} has no final statements yet, so its report cannot be published.")
    pdf, xlsx = (report_file(subject, suffix, when)[1] for suffix in ("pdf", "xlsx"))
    return PublishedReport.objects.create(subject=subject, pdf=pdf, xlsx=xlsx, published_by=who, published_at=when)


def published_file(report: PublishedReport, suffix: str) -> File:
    return f"nss-{report.subject}.{suffix}", bytes(report.pdf if suffix == "pdf" else report.xlsx)


def zipped(paths: list[Path], folder: Path, name: str) -> Path:
    with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in paths:
            archive.write(path, path.relative_to(folder))
    return folder / name


def _is_year(subject: str) -> bool:
    return len(subject) == len("2026")


def _as_one_file(write: Callable[[Path], list[Path]]) -> File:
    with tempfile.TemporaryDirectory(prefix="wesm-documents-") as scratch:
        paths = write(Path(scratch))
        path = paths[0] if len(paths) == 1 else zipped(paths, Path(scratch), f"{paths[-1].stem}.zip")
        return path.name, path.read_bytes()
