from pathlib import PurePosixPath
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, StreamingHttpResponse
from django.urls import path, reverse
from django.utils.html import format_html
from django.utils.http import content_disposition_header

from wesm.adminbase import ReadOnlyAdmin, viewable
from wesm.marketdata.models import Submission
from wesm.marketdata.originals import original


@admin.register(Submission)
class SubmissionAdmin(ReadOnlyAdmin):
    list_display = ["id", "file_name", "holds", "rank", "submitted_by", "submitted_at"]
    list_display_links = ["id", "file_name"]
    list_filter = ["holds", "rank"]
    search_fields = ["file_name", "submitted_by", "checksum"]
    fields = ["file_name", "holds", "rank", "submitted_by", "submitted_at", "size", "checksum", "original_file"]

    def original_file(self, submission: Submission) -> str:
        url = reverse("admin:marketdata_submission_original", args=[submission.pk])
        return format_html('<a class="text-primary-600" href="{}">Download</a>', url)

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.download)
        return [path("<int:number>/original/", view, name="marketdata_submission_original"), *super().get_urls()]

    def download(self, request: HttpRequest, number: int) -> StreamingHttpResponse:
        submission = viewable(self, request, str(number))
        disposition = content_disposition_header(True, PurePosixPath(submission.file_name).name)
        return StreamingHttpResponse(
            original(submission), content_type="application/octet-stream", headers={"Content-Disposition": disposition}
        )
