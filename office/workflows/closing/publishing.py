"""Publishing a report to members."""

from datetime import datetime

from settlement.billing.drafts import issue_or_draft
from settlement.billing.models import PublishedReport
from settlement.reports.report_files import is_year
from settlement.reports.versions import CurrentReport
from wesm.core.errors import WesmError
from wesm.core.limiter import document_limiter


def publish_report(subject: str, *, who: str, when: datetime, why: str = "") -> tuple[PublishedReport, bool]:
    """Publish the report as it stands. Return the publication, and whether it is new."""
    if not is_year(subject) and not issue_or_draft(subject).is_final:
        raise WesmError(f"{subject} has no final statements yet, so its report cannot be published.")
    with document_limiter.slot():
        version = CurrentReport(subject, when).keep(who, why)
    values = {"subject": subject, "published_by": who, "published_at": when, "revision": version.revision}
    return PublishedReport.objects.get_or_create(version=version, defaults=values)
