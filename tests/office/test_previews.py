"""Whoever confirms an upload, confirms what they saw."""

from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from office.access import Access
from office.workflows.uploads import queue_upload
from tests.conftest import BUSY, MONTH, run_queued_tasks
from wesm.importing.reading.layouts import Layout
from wesm.registry.models import Participant, Resource

METER = "interval_end,resource,mwh\n"


@pytest.fixture
def preview(month, admin_user):
    def of(text):
        task = queue_upload(Access(admin_user), [SimpleUploadedFile("mine.csv", text.encode())], "", timezone.now())
        run_queued_tasks()
        return task

    return of


def confirm(client, task, **more):
    client.post(f"/office/tasks/{task.pk}/steer/", {"step": "confirm", **more})
    run_queued_tasks()
    task.refresh_from_db()
    return client.get(f"/office/tasks/{task.pk}/").text


def test_a_meter_value_that_a_colleague_has_changed_is_not_overwritten_unseen(month, preview, admin_client):
    task = preview(f"{METER}{BUSY},N1,76\n")
    month.load(theirs=f"{METER}{BUSY},N1,80\n")
    page = confirm(admin_client, task)
    assert all(each in page for each in ("the data changed after your preview", "metered 80 → 76"))
    assert month.column("meter", BUSY, "mwh", "resource")["N1"] == "80.000000000"
    assert "The files are loaded" in confirm(admin_client, task)
    assert month.column("meter", BUSY, "mwh", "resource")["N1"] == "76.000000000"


def test_nor_is_a_vat_status_but_a_change_elsewhere_stands_in_nobodys_way(month, preview, admin_client):
    task = preview("participant,name,vat\nNORTH,North Co,standard\n")
    Participant.objects.filter(code="NORTH").update(vat="zero-rated")
    assert "VAT status zero-rated → standard" in confirm(admin_client, task)
    assert Participant.objects.get(code="NORTH").vat == "zero-rated"
    month.load(theirs=f"{METER}{BUSY},N1,80\n")
    assert "The files are loaded" in confirm(admin_client, task)


@pytest.mark.usefixtures("month_with_final")
def test_files_that_reach_an_issued_period_need_a_reason_on_the_page(month, preview, admin_client):
    task = preview(f"{METER}{BUSY},N1,76\n")
    assert f"This reaches {MONTH}" in confirm(admin_client, task)
    assert task.status == "ready"
    assert "The files are loaded" in confirm(admin_client, task, why="Read again")
    assert "Read again" in admin_client.get("/admin/marketdata/submission/").text


def test_changes_come_before_new_rows_and_all_are_listed_by_the_page(preview, admin_client):
    rows = "".join(f"P{number},Made up\n" for number in range(400))
    task = preview(f"participant,name\n{rows}NORTH,North Co\n")
    first, second = (admin_client.get(f"/office/tasks/{task.pk}/?page={page}").text for page in (1, 2))
    assert first.index("North Power → North Co") < first.index("P0: new")
    assert "P399: new" in second


def test_a_moved_date_says_that_the_old_row_stays(month):
    header = "region,first_interval,last_interval,reason\n"
    month.load(first=f"{header}VISAYAS,2026-03-10 10:00,2026-03-10 11:00,Storm\n")
    assert "the old one stays in force" in month.load(
        moved=f"{header}VISAYAS,2026-03-11 10:00,2026-03-11 11:00,Storm\n"
    )
    assert "Warning" not in month.load(other=f"{header}VISAYAS,2026-03-15 10:00,2026-03-15 11:00,Fire\n")


def test_confirming_parses_nothing_again_unless_a_code_has_changed(month, preview, admin_client):
    rounded, later = preview(f"{METER}{BUSY},N1,76.0000000001\n"), preview(f"{METER}{BUSY},s1,26\n")
    with mock.patch.object(Layout, "rows", side_effect=AssertionError):
        assert "1 number had more decimals" in confirm(admin_client, rounded)
    Resource.objects.filter(code="S1").update(code="s1")
    assert "the data changed after your preview" in confirm(admin_client, later)
    confirm(admin_client, later)
    metered = month.column("meter", BUSY, "mwh", "resource")
    assert (metered["N1"], metered["s1"], rounded.parts.count()) == ("76.000000000", "26.000000000", 0)
