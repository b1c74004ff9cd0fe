"""The admin's page for submissions."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from django.contrib import admin

from wesm.admin.base import DownloadAdmin
from wesm.marketdata.models import Submission
from wesm.marketdata.originals import original


@admin.register(Submission)
class SubmissionAdmin(DownloadAdmin):
    list_display = ["id", "file_name", "holds", "rank", "submitted_by", "submitted_at"]
    list_display_links = ["id", "file_name"]
    list_filter = ["holds", "rank"]
    search_fields = ["file_name", "submitted_by", "checksum"]
    fields = ["file_name", "holds", "rank", "submitted_by", "submitted_at", "size", "checksum", "download"]

    def file_of(self, record: Submission) -> tuple[str, Iterator[bytes]]:
        return PurePosixPath(record.file_name).name, original(record)
