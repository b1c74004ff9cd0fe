"""The page that deletes one record or several. It names the issued periods that this affects, and takes a reason."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin import action
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from wesm.admin.forms import WhyField
from wesm.admin.history import HistoryMixin
from wesm.admin.transactions import atomic_with_messages, browser_author, show_findings
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Refused, as_faults, texts_of
from wesm.changes.in_use import in_use_reason
from wesm.changes.versions import VERSION_FIELD, StaleVersion, check_version, version_of
from wesm.core.errors import WesmError

MAX_REFUSALS = 10


class DeletionForm(forms.Form):
    why = WhyField(required=True)


class RollBack(Exception):
    """Ends a trial deletion, which was made only to see what it affects."""


class DeletionMixin(HistoryMixin):
    deletion_note = ""  # what else deleting a record does

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not self._needs_approver(request, obj)

    def _needs_approver(self, request: HttpRequest, record: Model | None) -> str:
        second_person = self.kind.second_person
        return second_person.refusal(Edit(record, None), browser_author(request)) if record and second_person else ""

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        record = self.get_object(request, object_id)
        if not self.has_delete_permission(request, record):
            raise PermissionDenied(self._needs_approver(request, record) if self.has_view_permission(request) else "")
        if record is None:
            return self.redirect_for_missing(request, object_id)
        return self._deletion_page(request, [record], bulk=False)

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        actions = super().get_actions(request)
        if "delete_selected" in actions:
            actions["delete_selected"] = self.get_action("delete_selected")
        return actions

    @action(permissions=["delete"], description="Delete selected %(verbose_name_plural)s")
    def delete_selected(self, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse:
        return self._deletion_page(request, list(queryset), bulk=True)

    def _deletion_page(self, request: HttpRequest, records: list[Any], *, bulk: bool) -> HttpResponse:
        """Return the page that asks for a reason or refuses, or once the records are deleted, a redirect."""
        form = DeletionForm(request.POST if request.POST.get("post") else None)
        context: dict[str, Any] = {"form": form, "records": records, "bulk": bulk, "note": self.deletion_note}
        context["hidden"] = {VERSION_FIELD: version_of(records)}
        try:
            if form.is_valid():
                try:
                    return self._delete_and_redirect(request, records, bulk)
                except StaleVersion as stale:
                    context["recent_changes"] = stale.lines
            with suppress(RollBack), atomic_with_messages(request):
                context["deleted_objects"], context["findings"] = self._delete(request, records, is_trial=True)
                raise RollBack
        except Refused as error:
            context["refusals"] = texts_of(error.faults)
        except (PermissionDenied, WesmError) as error:
            context["refusals"] = [str(error)]
        what = records[0] if len(records) == 1 else f"{len(records):,} {self.opts.verbose_name_plural}"
        title = f"Cannot delete {what}" if "refusals" in context else f"Delete {what}"
        return self.render_page(request, "admin/record_deletion.html", title, context)

    def _delete_and_redirect(self, request: HttpRequest, records: list[Any], bulk: bool) -> HttpResponse:
        with atomic_with_messages(request):
            _, findings = self._delete(request, records)
        if bulk:
            kind = self.opts.verbose_name if len(records) == 1 else self.opts.verbose_name_plural
            messages.success(request, f"Deleted {len(records):,} {kind}.")
            response = redirect(request.get_full_path())
        else:
            response = self.response_delete(request, str(records[0]), records[0].pk)
        show_findings(request, findings)
        return response

    def _delete(self, request: HttpRequest, records: list[Any], is_trial: bool = False) -> tuple[Any, list[Finding]]:
        """Delete the records. Return a nested list of all that was deleted, and the findings."""
        author = replace(browser_author(request), why="A trial") if is_trial else browser_author(request)
        findings: list[Finding] = []
        with self.admin_site.changing_records(author, findings):
            check_version(records, "" if is_trial else request.POST.get(VERSION_FIELD, ""))
            fresh = self.get_queryset(request).filter(pk__in=[each.pk for each in records])
            # First, as Django would load every row that uses them.
            if refusals := list(islice(filter(None, map(in_use_reason, fresh)), MAX_REFUSALS)):
                raise Refused(as_faults(*refusals))
            deleted, _, forbidden, _ = self.get_deleted_objects(fresh, request)
            self.log_deletions(request, fresh)
            findings += [each for record in fresh for each in make_edit(Edit.deleting(record), author)]
            if forbidden:
                raise Refused(
                    as_faults(*(f"This would delete a {each} that you may not delete." for each in forbidden))
                )
        return deleted, findings
