"""Statements' files are made once, and served from the database. The month has three statements."""

import io
import zipfile
from contextlib import ExitStack
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone
from django_q.models import OrmQ
from rest_framework.test import APIClient

from office.workflows.documents import queue_statements_zip
from office.workflows.statement_files import maintain_statement_files
from settlement.billing import file_cache
from settlement.billing.models import Issue, StatementFile, StatementFilePart
from settlement.reports.statements import cached_files, statement_writer
from settlement.runs.models import Run
from tests.conftest import BUSY, MONTH, pdf_text, run_queued_tasks, user_in
from wesm.core.limiter import MAX_QUEUE_LENGTH, document_limiter
from wesm.registry.models import Participant


@pytest.fixture
def made(monkeypatch):
    """The names of the files that are made, as they are."""
    names, save = [], cached_files.save_document

    def saving(*arguments):
        paths = save(*arguments)
        names.extend(path.name.removeprefix(f"statement-{MONTH}-") for path in paths)
        return paths

    monkeypatch.setattr(cached_files, "save_document", saving)
    return names


@pytest.fixture
def issued(month_with_final):
    return month_with_final


def download(client, name="1.pdf"):
    return b"".join(client.get(f"/office/statements/{name}").streaming_content)


def a_round(days=0):
    maintain_statement_files(timezone.now() + timedelta(days=days))
    run_queued_tasks()


def test_a_worker_makes_each_file_once_and_pages_and_the_api_serve_it(issued, made, admin_client, admin_user):
    early = download(admin_client)
    a_round()
    a_round()
    assert sorted(made) == [
        f"{code}-final-S-00000{number}.{suffix}"
        for number, code in enumerate(("CITY", "NORTH", "SOUTH"), 1)
        for suffix in ("pdf", "xlsx")
    ]
    api = APIClient()
    api.force_authenticate(admin_user)
    answer = api.get("/api/v1/statements/1/xlsx")
    assert answer["Content-Disposition"] == f'attachment; filename="statement-{MONTH}-CITY-final-S-000001.xlsx"'
    issued("report", "statements", MONTH, "--out", issued.folder)
    pdf, xlsx = (path.read_bytes() for path in sorted(issued.folder.glob("*CITY*")))
    assert (early, download(admin_client), b"".join(answer.streaming_content), len(made)) == (pdf, pdf, xlsx, 6)


def test_a_kept_file_is_for_its_member_alone(issued, admin_client):
    download(admin_client)
    north = Client()
    north.force_login(user_in("Member", "NORTH"))
    assert north.get("/office/statements/1.pdf").status_code == 404


def test_a_corrected_code_shows_and_a_new_name_or_a_payment_does_not(issued, made, admin_client):
    first, city = download(admin_client), Participant.objects.get(code="CITY")
    city.name = "Renamed"
    city.save()
    issued.load(payments="statement,paid_on,amount,reference\nS-000001,2026-04-20,-289000,A\n")
    assert (download(admin_client), len(made)) == (first, 1)
    StatementFile.objects.all().delete()
    assert download(admin_client) == first
    city.code = "TOWN"
    city.save()
    assert "TOWN, issued as CITY" in pdf_text(io.BytesIO(download(admin_client)))
    maintain_statement_files(timezone.now())
    assert [each.name for each in StatementFile.objects.all()] == [f"statement-{MONTH}-TOWN-final-S-000001.pdf"]


def test_a_pdf_that_waits_for_a_font_is_not_kept(month, admin_client):
    Participant.objects.filter(code="CITY").update(name="\u0378")
    month("issue", MONTH, "--stage", "final")
    assert "no installed font" in pdf_text(io.BytesIO(download(admin_client)))
    assert not StatementFile.objects.exists()


def test_too_many_lines_are_kept_as_a_zip_in_parts(issued, made, admin_client, monkeypatch):
    monkeypatch.setattr(statement_writer, "EXCEL_ROWS", 100)
    monkeypatch.setattr(file_cache, "PART_BYTES", 10_000)
    first, second = (download(admin_client, "2.xlsx") for _ in range(2))
    assert (second, len(made), StatementFilePart.objects.count() > 2) == (first, 1, True)
    assert [name[-9:] for name in zipfile.ZipFile(io.BytesIO(second)).namelist()] == ["lines.csv", "0002.xlsx"]


def test_old_files_are_forgotten_and_made_again_when_asked_for(issued, made, admin_client):
    first = download(admin_client)
    maintain_statement_files(timezone.now() + timedelta(days=31))
    assert (StatementFilePart.objects.count(), OrmQ.objects.count()) == (0, 0)
    assert (download(admin_client), len(made)) == (first, 2)


@pytest.mark.usefixtures("month_with_preliminary")
def test_nothing_is_made_ahead_of_a_replaced_preliminary_or_past_the_limit(month, admin_client, monkeypatch):
    month("issue", MONTH, "--stage", "final")
    assert [each.number for each in file_cache.statements_lacking_files(timezone.now())] == [4, 5, 6]
    monkeypatch.setattr(file_cache, "MAX_PREBUILT_BYTES", len(download(admin_client)) - 1)
    assert not file_cache.statements_lacking_files(timezone.now())


def test_the_task_waits_while_a_run_is_under_way(issued):
    running = Run.objects.get()
    running.pk, running.status = None, "running"
    running.save()
    maintain_statement_files(timezone.now())
    assert not OrmQ.objects.exists()


def test_the_task_waits_while_a_zip_is_being_made(issued, admin_user):
    queue_statements_zip(Issue.objects.get(), admin_user, timezone.now())
    OrmQ.objects.all().delete()
    maintain_statement_files(timezone.now())
    assert not OrmQ.objects.exists()


def test_a_file_that_kills_its_worker_is_tried_three_times_and_holds_up_no_other(issued, made, monkeypatch):
    save = cached_files.save_document

    def dying(document, folder, name, formats):
        if "CITY" in name and formats == ["xlsx"]:
            raise SystemExit
        return save(document, folder, name, formats)

    monkeypatch.setattr(cached_files, "save_document", dying)
    for _ in range(3):
        with pytest.raises(SystemExit):
            a_round()
    a_round()
    assert (len(made), file_cache.statements_lacking_files(timezone.now()).count()) == (5, 0)


def test_with_a_full_line_kept_files_are_served_and_other_work_is_told_to_retry(issued, admin_client, admin_user):
    first, api = download(admin_client), APIClient()
    api.force_authenticate(admin_user)
    (theirs,) = issued.write(theirs=f"interval_end,resource,gross\n{BUSY},N1,1\n")
    with ExitStack() as line, theirs.open() as file:
        for _ in range(MAX_QUEUE_LENGTH):
            line.enter_context(document_limiter.join_queue())
        assert download(admin_client) == first
        answers = [
            admin_client.get("/office/statements/2.pdf"),
            api.get("/api/v1/statements/2/pdf"),
            api.get(f"/api/v1/reports/{MONTH}/pdf"),
            api.post("/api/v1/reconciliations", {"statement": 2, "file": file}),
        ]
        assert [(each.status_code, each["Retry-After"]) for each in answers] == [(503, "30")] * 4
        assert all("Many documents are being prepared" in each.text for each in answers)
    assert download(admin_client, "2.pdf").startswith(b"%PDF")
