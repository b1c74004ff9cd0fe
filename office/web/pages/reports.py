"""The pages of the net settlement surplus reports: current ones for staff, and published ones for members."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.html import format_html

from office.access import Access, anyone, is_staff, may_publish_reports, may_record_filings
from office.web.blocks import Button, Buttons, FormBlock, Page
from office.web.forms import QuarterForm
from office.web.inline import link_to, url
from office.web.tables import Rows, text_columns
from office.web.views import action, file_download, page, valid_data
from office.workflows.closing.publishing import publish_report
from office.workflows.documents import queue_audit_pack
from settlement.billing.models import Filing, Issue, ReportVersion, Stage
from settlement.reports import report_files
from wesm.documents.content import Table


@page(anyone)
def reports_page(request: HttpRequest, access: Access) -> Page:
    published = list(access.published_reports())
    rows: Rows = [[str(each), each.published_at, _download_links("published", each.pk)] for each in published]
    blocks: list[object] = [Table("Published to members", text_columns("Report", "Published", "Download"), rows)]
    if access.reads_all:
        audit = FormBlock(QuarterForm(), "Prepare the audit pack", "Quarterly audit pack", url=url("audit-pack"))
        blocks = [*_staff_blocks(access, {each.subject for each in published}), *blocks, audit]
    return Page("Reports", blocks)


def _staff_blocks(access: Access, published: set[str]) -> list[object]:
    issues = Issue.objects.filter(stage=Stage.FINAL).order_by("-period__name")
    final = list(issues.values_list("period__name", flat=True))
    subjects = [*final, *dict.fromkeys(period[:4] for period in final)]
    filed = set(Filing.objects.values_list("subject", flat=True))
    rows: Rows = []
    for each in subjects:
        text = "Record a revised filing" if each in filed else "Record its filing"
        record = link_to(text, "admin:billing_filing_add", subject=each) if may_record_filings(access) else None
        rows.append([each, "Monthly" if "-" in each else "Annual", _download_links("report", each), record])
    question = "Every member will be able to read it. Publish it?"
    buttons = []
    for each in subjects:
        text, is_due = f"Publish {each}{' again' * (each in published)}", each in final and each not in published
        buttons.append(Button(text, url("publish", each), {}, is_due, question))
    columns = text_columns("For", "Report", "Download", "")
    table = Table("As they stand now", columns, rows, note="A period appears once its statements are final.")
    return [table, Buttons(buttons) if may_publish_reports(access) else None, _filings_table(), _versions_table()]


def _filings_table() -> Table:
    rows: Rows = [
        [
            each.subject,
            each.filed_on,
            each.reference,
            each.copy_in_words,
            _download_links("report-version", each.version_id) if each.version_id else None,
        ]
        for each in Filing.objects.prefetch_related("version")
    ]
    return Table("Filed with the ERC", text_columns("For", "Filed", "Reference", "Copy", "Download"), rows)


def _versions_table() -> Table:
    rows: Rows = [
        [
            each.subject,
            str(each.number),
            each.as_at,
            each.why,
            each.pdf_sha256[:12],
            _download_links("report-version", each.pk),
        ]
        for each in ReportVersion.objects.all()
    ]
    columns = text_columns("For", "Version", "As at", "Why", "The PDF's SHA-256 starts", "Download")
    return Table("Versions kept", columns, rows, note="Publishing or filing keeps one, if anything has changed.")


def _download_links(name: str, key: object) -> str:
    return format_html("{} · {}", *(link_to(suffix.upper(), name, key, suffix) for suffix in ("pdf", "xlsx")))


@page(is_staff)
def download_report(request: HttpRequest, access: Access, subject: str, suffix: str) -> HttpResponseBase:
    return file_download(*report_files.report_file(subject, suffix, timezone.now()))


@page(anyone)
def download_published_report(request: HttpRequest, access: Access, number: int, suffix: str) -> HttpResponseBase:
    return file_download(*report_files.published_file(get_object_or_404(access.published_reports(), pk=number), suffix))


@page(is_staff)
def download_version(request: HttpRequest, access: Access, number: int, suffix: str) -> HttpResponseBase:
    return file_download(*get_object_or_404(ReportVersion, pk=number).file(suffix))


@action(may_publish_reports)
def publish(request: HttpRequest, access: Access, subject: str) -> str:
    report, is_new = publish_report(subject, who=access.user.get_username(), when=timezone.now())
    messages.success(request, f"{report} is published" + ("." if is_new else " already, and nothing has changed."))
    return url("reports")


@action(is_staff)
def prepare_audit_pack(request: HttpRequest, access: Access) -> str:
    quarter = valid_data(QuarterForm(request.POST))["quarter"]
    return url("task", queue_audit_pack(quarter, access.user, timezone.now()).pk)
