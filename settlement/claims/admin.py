"""The admin's pages for claims and their evidence."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from unfold.widgets import UnfoldAdminFileFieldWidget

from settlement.claims.models import Claim, Evidence
from wesm.admin.base import DownloadAdmin, RecordAdmin, html_lines, link
from wesm.changes.second_person import approvals_of

MAX_FILE_MB = 25


@admin.register(Claim)
class ClaimAdmin(RecordAdmin):
    list_display = ["code", "resource", "ground", "first_interval", "last_interval", "status", "approved_cost"]
    list_filter = ["status", "ground"]
    list_select_related = autocomplete_fields = ["resource"]
    search_fields = ["code", "resource__code"]
    readonly_fields = ("evidence_on_file", "decisions")
    fieldsets = [
        ("Claim", {"fields": ["code", ("resource", "ground"), "first_interval", "last_interval"]}),
        ("Costs", {"fields": [("fuel_cost", "operating_cost"), "evidence_on_file"]}),
        ("Decision", {"fields": [("status", "approved_cost"), "decision", "decisions"]}),
    ]

    def decisions(self, claim: Claim) -> str:
        return html_lines([each.in_words() for each in approvals_of(claim)])

    def evidence_on_file(self, claim: Claim) -> str:
        if not claim.pk:
            return "Save the claim first."
        files = claim.evidence.values_list("pk", "description")
        links = [link(reverse("admin:claims_evidence_change", args=[pk]), description) for pk, description in files]
        return html_lines([*links, link(reverse("admin:claims_evidence_add", query={"claim": claim.pk}), "Add a file")])


class EvidenceForm(forms.ModelForm):
    file = forms.FileField(widget=UnfoldAdminFileFieldWidget)

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > MAX_FILE_MB * 2**20:
            raise forms.ValidationError(f"The file is larger than {MAX_FILE_MB} MB.")
        return self.cleaned_data["file"]


@admin.register(Evidence)
class EvidenceAdmin(DownloadAdmin):
    form = EvidenceForm
    list_display = ["file_name", "claim", "description", "added_by", "added_at"]
    list_select_related = autocomplete_fields = ["claim"]
    search_fields = ["claim__code", "description", "file_name"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("content")

    def get_fields(self, request: HttpRequest, obj: Evidence | None = None) -> list[str]:
        return [*self.list_display, "download"] if obj else ["claim", "description", "file"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("claims.add_evidence")

    def save_model(self, request: HttpRequest, obj: Evidence, form: Any, change: bool) -> None:
        upload = form.cleaned_data["file"]
        obj.file_name, obj.content, obj.added_by = upload.name, upload.read(), request.user.get_username()
        obj.save()

    def file_to_download(self, record: Evidence) -> tuple[str, list[bytes]]:
        return record.file_name, [bytes(record.content)]
