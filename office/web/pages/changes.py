"""The page of the change log."""

from datetime import date
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import capfirst

from office.access import Access, is_staff
from office.web.blocks import Page, Pager, filter_block
from office.web.forms import LogFilterForm
from office.web.inline import link_to, submission_link
from office.web.tables import Rows, text_columns
from office.web.views import page, valid_data
from settlement.accounts.models import Entry
from settlement.billing.models import Issue
from wesm.changes.edits import Edit
from wesm.changes.kinds import kind_of
from wesm.changes.log import PRUNED, edits_of
from wesm.changes.models import Change
from wesm.core.days import Days
from wesm.database.audit_trail import with_deleted_targets
from wesm.documents.content import Table

NOTE = (
    "Latest first. The changes of one commit share a revision. The days are those whose bills or reports it can affect."
)


@page(is_staff)
def change_log_page(request: HttpRequest, access: Access) -> Page:
    wanted, changes = valid_data(form := LogFilterForm(request.GET)), access.changes().reverse()
    changes = changes.filter(who__icontains=wanted["who"]) if wanted["who"] else changes
    if span := wanted["span"]:
        changes = changes.filter(first_day__lte=span.last_day, last_day__gte=span.first_day)
    pager = Pager.from_request(request, changes, 50)
    edits = edits_of(pager.page)
    rows: Rows = [
        [
            str(each.revision or ""),
            each.made_at,
            each.who,
            *_what_changed(each, edits.get(each)),
            _days_in_words(each.days),
            each.why,
        ]
        for each in pager.page
    ]
    columns = text_columns("Revision", "When", "Who", "What", "Values", "Days", "Why")
    return Page("Change log", [filter_block(form), Table("", columns, rows, note=NOTE), pager])


def _what_changed(change: Change, edit: Edit | None) -> tuple[str, str]:
    model: Any = apps.get_model(change.kind)
    if change.action == PRUNED and not change.days:
        return f"Pruned {model._meta.verbose_name} {change.record}", ""
    if model is Entry:
        return link_to(f"Interest entered: entry {change.record}", "books"), ""
    if model is Issue:
        return link_to("Statements issued", "issue", change.record), ""
    if edit is None:
        name = str(model._meta.verbose_name).removesuffix(" series").replace("bcq", "BCQ")
        return submission_link(f"{capfirst(name)} data {change.action}: submission {change.record}", change.record), ""
    for version in edit.versions:
        with_deleted_targets(version)
    what = f"{capfirst(change.action)} {kind_of(model).describe(edit.record)}"
    history = f"admin:{model._meta.app_label}_{model._meta.model_name}_history"
    return link_to(what, history, change.record) if admin.site.is_registered(model) else what, edit.in_words()


def _days_in_words(days: Days | None) -> str:
    if days is None:
        return ""
    first, last = ("" if day in (date.min, date.max) else str(day) for day in days)
    if first and last:
        return " to ".join(dict.fromkeys((first, last)))
    return f"From {first}" if first else f"Up to {last}" if last else "All"
