"""A record's form. It is saved once, on the version that it was opened on, and shows the findings."""

import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

from django.db.models import Model
from django.http import HttpRequest, HttpResponse

from wesm.admin.duplicate_posts import FORM_TOKEN_FIELD, response_to_duplicate
from wesm.admin.history import HistoryMixin
from wesm.admin.transactions import atomic_with_messages, browser_author, show_findings
from wesm.changes.authors import ReasonRequired
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level, Refused, as_faults
from wesm.changes.shown_warnings import NOT_SAVED_YET, SHOWN_FIELD, WarningsNotShown, digest_of_warnings, require_shown
from wesm.changes.versions import OPEN_AGAIN, VERSION_FIELD, StaleVersion, check_version, version_of
from wesm.core.errors import WesmError


class EditingMixin(HistoryMixin):
    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return super().has_change_permission(request, obj) and not (obj and self.kind.locked_reason(Edit.of(obj)))

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        record = self.get_object(request, object_id) if object_id else None
        if object_id and record is None:
            return self.redirect_for_missing(request, object_id)
        context = dict(extra_context or {})
        view = partial(super().changeform_view, request, object_id, form_url, context)
        if request.method != "POST":
            # The view reads the record again, so the version is never newer than the values shown.
            hidden = {VERSION_FIELD: version_of([record])} if record else {FORM_TOKEN_FIELD: secrets.token_hex(16)}
            context["hidden"] = hidden | {SHOWN_FIELD: ""}
            return view()
        if not (self.has_change_permission(request, record) if record else self.has_add_permission(request)):
            return view()  # which refuses
        context["hidden"] = {name: request.POST.get(name, "") for name in (VERSION_FIELD, FORM_TOKEN_FIELD)}
        findings: list[Finding] = []
        request.form_findings = findings  # type: ignore[attr-defined]
        try:
            return self._save_once(request, record, view, findings)
        except WarningsNotShown:
            faults = as_faults(NOT_SAVED_YET)
        except StaleVersion as stale:
            faults, context["recent_changes"] = as_faults(f"{stale} {OPEN_AGAIN}"), stale.lines
        except ReasonRequired:
            faults = [
                *as_faults("To go ahead, give a reason under Why."),
                Finding(Level.FAULT, "Give a reason.", field="why"),
            ]
        except Refused as error:
            faults = error.faults
        except WesmError as error:
            faults = as_faults(str(error))
        context["findings"], context["hidden"][SHOWN_FIELD] = list(findings), digest_of_warnings(findings)
        request.form_faults = faults  # type: ignore[attr-defined]
        return view()

    def get_form(self, request: HttpRequest, obj: Model | None = None, change: bool = False, **options: Any) -> Any:
        """Return the form class for this user or, if saving has just been refused, one that is invalid and says why."""
        form: Any = super().get_form(request, obj, change=change, **options)

        class FormOfRequest(form):
            author = browser_author(request)

            def full_clean(self) -> None:
                super().full_clean()
                for fault in getattr(request, "form_faults", ()):
                    self.add_error(fault.field if fault.field in self.fields else None, fault.text)

        return FormOfRequest

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        request.form_findings.extend(make_edit(Edit.saving(obj), browser_author(request)))  # type: ignore[attr-defined]

    def _save_once(
        self, request: HttpRequest, record: Model | None, save: Callable[[], HttpResponse], findings: list[Finding]
    ) -> HttpResponse:
        """Save it, and add all of the change's findings to `findings`, even if it is then rolled back."""
        with atomic_with_messages(request):
            with self.admin_site.changing_records(browser_author(request), findings):
                if earlier_response := response_to_duplicate(self, request, adding=record is None):
                    return earlier_response
                check_version([record] if record else [], request.POST.get(VERSION_FIELD, ""))
                response = save()
            if SHOWN_FIELD in request.POST:  # which a page of an earlier release lacks
                require_shown(findings, request.POST[SHOWN_FIELD])
        show_findings(request, findings)
        return response
