"""The admin's page for submissions."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from django.contrib import admin
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from wesm.admin.base import DownloadAdmin, link
from wesm.documents.content import format_value
from wesm.marketdata.models import Seal, Submission
from wesm.marketdata.originals import original_content


@admin.register(Submission)
class SubmissionAdmin(DownloadAdmin):
    list_display = ["id", "file_name", "holds", "days", "status", "why", "submitted_by", "submitted_at"]
    list_display_links = ["id", "file_name"]
    list_filter = ["holds", "rank", ("withdrawal", admin.EmptyFieldListFilter)]
    show_full_result_count = False  # a year has 200,000
    search_fields = ["file_name", "submitted_by", "checksum", "why"]
    fields = [
        "file_name",
        "holds",
        "days",
        "rank",
        "why",
        "submitted_by",
        "submitted_at",
        "size",
        "checksum",
        "download",
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Submission]:
        checksums = Prefetch("seals", Seal.objects.only("submission", "first_interval"))
        return super().get_queryset(request).select_related("withdrawal").prefetch_related(checksums)

    def changelist_queryset(self, rows: Any) -> QuerySet[Submission]:
        return rows.without_overlays()

    def get_fields(self, request: HttpRequest, obj: Submission | None = None) -> list[str]:
        may_withdraw = obj and not obj.repeats_of_id and request.user.has_perm("operations.upload_files")
        return [*self.fields, "withdrawn" if obj and obj.withdrawn else "withdraw" if may_withdraw else "status"]

    @admin.display(description="Status")
    def withdrawn(self, record: Submission) -> str:
        withdrawal = record.withdrawal
        if record.overlay:
            return withdrawal.why
        return f"Withdrawn by {withdrawal.withdrawn_by} on {format_value(withdrawal.withdrawn_at)}: {withdrawal.why}"

    @admin.display(description="Status")
    def withdraw(self, record: Submission) -> str:
        return format_html("Loaded. {}", link(reverse("web:withdrawal", args=[record.pk]), "Withdraw it"))

    def file_to_download(self, record: Submission) -> tuple[str, Iterator[bytes]]:
        return PurePosixPath(record.file_name).name, original_content(record)
