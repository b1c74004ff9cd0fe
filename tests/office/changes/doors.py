"""Each door, as a user goes through it. A door changes or deletes one record, and gives all that it answered."""

import csv
import html
import io
import re
from dataclasses import dataclass
from html.parser import HTMLParser
from itertools import count

from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from rest_framework.test import APIClient

from office.access import Access
from office.api.master.views import VIEWS
from office.file_catalogue import KINDS
from office.workflows.tasks import confirm_task
from office.workflows.uploads import queue_upload, upload_findings
from tests.conftest import run_queued_tasks
from wesm.changes.shown_warnings import NOT_SAVED_YET
from wesm.changes.versions import version_of
from wesm.importing.record_export import records_csv
from wesm.marketdata.models import Submission
from wesm.registry.base import Coded

WHY = "As agreed"
FILE_KINDS = {kind.model: kind for kind in KINDS if hasattr(kind, "key")}
ROUTES = {view.queryset.model: route for route, view in VIEWS.items()}
_numbers = count()


class FormValues(HTMLParser):
    """What a browser would post from a page's form, untouched."""

    def __init__(self, page):
        super().__init__()
        self.values, self._open = {}, None
        self.feed(page.partition('id="content-main"')[2])

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        if tag in ("select", "textarea"):
            self._open = tag, name
        elif tag == "option" and "selected" in attrs:
            self.values.setdefault(self._open[1], []).append(attrs["value"])
        elif tag == "input" and name and kind != "submit" and (kind != "checkbox" or "checked" in attrs):
            self.values.setdefault(name, []).append(attrs.get("value") or ("on" if kind == "checkbox" else ""))

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.values[self._open[1]] = [data.removeprefix("\n")]

    def handle_endtag(self, tag):
        self._open = None if tag in ("select", "textarea") else self._open


def exported(record, *, with_version=True, **cells):
    """The record's row of an export, with some cells edited."""
    kind = FILE_KINDS[type(record)]
    text = records_csv(kind, type(record).objects.filter(pk=record.pk)).decode("utf-8-sig")
    [row] = csv.DictReader(io.StringIO(text))
    row |= {column.heading: cells[column.name] for column in kind.columns if column.name in cells}
    if not with_version:
        del row["version"]
    csv.writer(out := io.StringIO()).writerows([row, row.values()])
    return out.getvalue()


def text_of(response):
    return html.unescape(response.text)


@dataclass
class Door:
    """`open` is what a user does first, such as opening the form. It gives the function that then makes the edit."""

    user: object
    wesm: object

    def browser(self):
        (client := Client()).force_login(self.user)
        return client

    def api(self):
        (client := APIClient()).force_authenticate(self.user)
        return client


def admin_url(record, view, *args):
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{view}", args=args)


def with_messages(client, response):
    """The page that was answered, or else the messages that the next one would show."""
    return text_of(response) if response.status_code != 302 else " ".join(map(str, response.wsgi_request._messages))


def post_past_warnings(client, address, posted, **options):
    """Send a form, and send it again if it comes back only to show its warnings."""
    response = client.post(address, posted, **options)
    if response.status_code == 200 and NOT_SAVED_YET in response.text:
        shown = re.search(r'name="_shown" value="(\w+)"', response.text)[1]
        return client.post(address, posted | {"_shown": shown}, **options)
    return response


class Form(Door):
    @staticmethod
    def takes(model):
        return admin.site.is_registered(model) and hasattr(admin.site.get_model_admin(model), "kind")

    def open(self, record, values):
        client, address = self.browser(), admin_url(record, "change" if values else "delete", record.pk)
        page = client.get(address).text
        if values:
            posted = FormValues(page).values | values | {"why": WHY}
            return lambda: with_messages(client, post_past_warnings(client, address, posted))
        posted = {"post": "yes", "_version": re.findall(r'name="_version" value="(\d+)"', page) or "1"}
        return lambda: with_messages(client, client.post(address, posted | {"why": WHY}))


class BulkAction(Form):
    def open(self, record, values):
        client, address = self.browser(), admin_url(record, "changelist")
        posted = {"action": "delete_selected", "_selected_action": record.pk}
        version = re.findall(r'name="_version" value="(\d+)"', client.post(address, posted).text)
        posted |= {"post": "yes", "why": WHY, "_version": version or "1"}
        return lambda: with_messages(client, client.post(address, posted))


class Api(Door):
    takes = ROUTES.__contains__

    def open(self, record, values):
        key = record.code if isinstance(record, Coded) else record.pk
        client, address = self.api(), f"/api/v1/{ROUTES[type(record)]}/{key}"
        headers = {"If-Match": client.get(address)["ETag"]}

        def send():
            if values:
                return client.patch(address, values | {"why": WHY}, format="json", headers=headers).text
            response = client.delete(f"{address}?why={WHY}", headers=headers)
            return response.text + response.get("Wesm-Warning", "")

        return send


class File(Door):
    takes = FILE_KINDS.__contains__

    def open(self, record, values):
        sent = [SimpleUploadedFile("sent.csv", exported(record, **values).encode())]

        def upload():
            task = queue_upload(Access(self.user), sent, WHY, timezone.now())
            run_queued_tasks()
            task.refresh_from_db()
            if task.status == "ready":
                confirm_task(task)
                run_queued_tasks()
                task.refresh_from_db()
            return " ".join([task.failure, *map(str, upload_findings(task))])

        return upload


class Withdrawal(File):
    """Withdraws a file that gave the record its present values, where it had the wanted ones, or that added it."""

    def open(self, record, values):
        rows, present = type(record).objects.filter(pk=record.pk), exported(record, with_version=False)
        if values:
            rows.update(**values)
            self.wesm.load(**{f"undone{next(_numbers)}": present})
            submission = Submission.objects.latest("pk")
        else:
            added = record.pgh_event_model.objects.filter(pgh_obj=record).earliest("pk").pgh_context.metadata["file"]
            submission = Submission.objects.get(pk=re.search(r"submission (\d+)", added)[1])
        client, address = self.api(), f"/api/v1/submissions/{submission.pk}/withdraw"
        version = client.post(address, {"dry_run": True}, format="json").json().get("version", version_of([record]))
        return lambda: client.post(address, {"why": WHY, "version": version}, format="json").text
