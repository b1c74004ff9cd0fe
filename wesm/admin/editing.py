"""Saving a record's form: once, on the version that it was opened on, and with a reason if it affects a bill."""

import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

import pghistory
from django.db.models import Model
from django.http import HttpRequest, HttpResponse

from wesm.admin.duplicate_posts import FORM_TOKEN_FIELD, response_to_duplicate
from wesm.admin.history import HistoryMixin
from wesm.admin.transactions import atomic_with_messages, warn_of_issued_periods
from wesm.admin.versions import OPEN_AGAIN, VERSION_FIELD, StaleVersion, check_version, version_of
from wesm.core.errors import WesmError, issued_periods_warning


class ReasonRequired(WesmError):
    pass


class EditingMixin(HistoryMixin):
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
            context["hidden"] = hidden
            return view()
        if not (self.has_change_permission(request, record) if record else self.has_add_permission(request)):
            return view()  # which refuses
        context["hidden"] = {name: request.POST.get(name, "") for name in (VERSION_FIELD, FORM_TOKEN_FIELD)}
        field = None
        try:
            return self._save_once(request, record, view)
        except StaleVersion as stale:
            message, context["recent_changes"] = f"{stale} {OPEN_AGAIN}", stale.lines
        except ReasonRequired as error:
            field, message = "why", "Give a reason."
            context["issued_warning"] = f"{error} To go ahead, give a reason under Why."
        except WesmError as error:
            message = str(error)
        request.form_error = (field, message)  # type: ignore[attr-defined]
        return view()

    def get_form(self, request: HttpRequest, obj: Model | None = None, change: bool = False, **options: Any) -> Any:
        """Return the form class or, if saving has just been refused, one that is invalid and says why."""
        form: Any = super().get_form(request, obj, change, **options)
        error: Any = getattr(request, "form_error", None)
        if error is None:
            return form

        class RefusedForm(form):
            def full_clean(self) -> None:
                super().full_clean()
                self.add_error(*error)

        return RefusedForm

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        with pghistory.context(why=form.cleaned_data.get("why", "")):
            obj.save()

    def _save_once(self, request: HttpRequest, record: Model | None, save: Callable[[], HttpResponse]) -> HttpResponse:
        with atomic_with_messages(request):
            with self.admin_site.record_change_transaction() as periods:
                if earlier_response := response_to_duplicate(self, request, adding=record is None):
                    return earlier_response
                check_version([record] if record else [], request.POST.get(VERSION_FIELD, ""))
                response = save()
            if periods and not request.POST.get("why", "").strip():
                raise ReasonRequired(issued_periods_warning(periods))
        warn_of_issued_periods(request, periods)
        return response
