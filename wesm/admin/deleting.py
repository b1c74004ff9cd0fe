"""The page that deletes one record or several. It names the issued periods that this affects, and takes a reason."""

from contextlib import suppress
from typing import Any

import pghistory
from django import forms
from django.contrib import messages
from django.contrib.admin import action
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from wesm.admin.deletion_refusals import deletion_refusals
from wesm.admin.forms import WhyField
from wesm.admin.history import HistoryMixin
from wesm.admin.transactions import atomic_with_messages, warn_of_issued_periods
from wesm.admin.versions import VERSION_FIELD, StaleVersion, check_version, version_of
from wesm.core.errors import WesmError, issued_periods_warning


class DeletionForm(forms.Form):
    why = WhyField(required=True)


class DeletionRefused(Exception):
    """Each of its `args` is a reason."""


class RollBack(Exception):
    """Ends a trial deletion, which was made only to see what it affects."""


class DeletionMixin(HistoryMixin):
    deletion_note = ""  # what else deleting a record does

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        if refusals := deletion_refusals(objs):  # first, as Django would load every row that uses them
            return [], {}, set(), refusals
        return super().get_deleted_objects(objs, request)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        record = self.get_object(request, object_id)
        if not self.has_delete_permission(request, record):
            raise PermissionDenied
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
                    return self._delete_and_redirect(request, records, form.cleaned_data["why"], bulk)
                except StaleVersion as stale:
                    context["recent_changes"] = stale.lines
            with suppress(RollBack), atomic_with_messages(request):
                context["deleted_objects"], periods = self._delete(request, records)
                context["issued_warning"] = issued_periods_warning(periods)
                raise RollBack
        except (DeletionRefused, WesmError) as error:
            context["refusals"] = error.args
        what = records[0] if len(records) == 1 else f"{len(records):,} {self.opts.verbose_name_plural}"
        title = f"Cannot delete {what}" if "refusals" in context else f"Delete {what}"
        return self.render_page(request, "admin/record_deletion.html", title, context)

    def _delete_and_redirect(self, request: HttpRequest, records: list[Any], why: str, bulk: bool) -> HttpResponse:
        with atomic_with_messages(request):
            _, periods = self._delete(request, records, why, request.POST.get(VERSION_FIELD, ""))
        if bulk:
            kind = self.opts.verbose_name if len(records) == 1 else self.opts.verbose_name_plural
            messages.success(request, f"Deleted {len(records):,} {kind}.")
            response = redirect(request.get_full_path())
        else:
            response = self.response_delete(request, str(records[0]), records[0].pk)
        warn_of_issued_periods(request, periods)
        return response

    def _delete(self, request: HttpRequest, records: list[Any], why: str = "", version: str = "") -> tuple[Any, Any]:
        """Delete the records. Return a nested list of all that was deleted, and the issued periods affected."""
        with self.admin_site.record_change_transaction() as periods, pghistory.context(why=why):
            check_version(records, version)
            fresh = self.get_queryset(request).filter(pk__in=[each.pk for each in records])
            deleted, _, forbidden, protected = self.get_deleted_objects(fresh, request)
            refusals = [*protected, *(f"This would delete a {each} that you may not delete." for each in forbidden)]
            if refusals:
                raise DeletionRefused(*refusals)
            self.log_deletions(request, fresh)
            for record in fresh:  # one by one, so that whatever guards a single deletion guards these
                self.delete_model(request, record)
        return deleted, periods
