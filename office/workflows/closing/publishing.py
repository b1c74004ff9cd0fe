"""Publishing a report to members."""

from datetime import datetime

from settlement.billing.drafts import issue_or_draft
from settlement.billing.models import PublishedReport
from settlement.reports.report_files import is_year, report_file
from wesm.changes.log import latest_revision
from wesm.core.errors import WesmError


def publish_report(subject: str, *, who: str, when: datetime) -> PublishedReport:
    if not is_year(subject) and not issue_or_draft(subject).is_final:
        raise WesmError(f"{subject} has no final statements yet, so its report cannot be published.")
    revision = latest_revision()
    pdf, xlsx = (report_file(subject, suffix, when)[1] for suffix in ("pdf", "xlsx"))
    return PublishedReport.objects.create(
        subject=subject, pdf=pdf, xlsx=xlsx, published_by=who, published_at=when, revision=revision
    )
