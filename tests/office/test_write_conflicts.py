"""Changes that commit in the middle of other work, and must not escape its notice."""

import io
import threading
import time
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from unittest import mock

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from dispatch.runs.running import start_run
from office.access import Access
from office.models import Declaration
from office.web.inline import url
from office.workflows.bank_lines import set_aside
from office.workflows.declarations.review import declaration_review
from office.workflows.member_uploads import loader_for_member
from office.workflows.records import changing_records
from office.workflows.uploads import queue_upload
from settlement.accounts.models import BankLine
from settlement.billing import reached_periods
from tests.conftest import MONTH, SCENARIOS, run_queued_tasks, user_in
from tests.office.test_side_by_side import (
    BCQS,
    LATER,
    METER,
    TEN,
    before_each_commit,
    confirm_upload,
    meter,
    preview_upload,
    run_in_thread,
    run_on_own_connection,
)
from tests.office.test_side_by_side import office as office
from tests.servers import wait_until
from wesm.changes.authors import Author
from wesm.changes.commits import LOCK_POLL_SECONDS
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.database import middleware
from wesm.database.locks import Lock, take_lock
from wesm.importing import series_files, uploads
from wesm.importing.reading.options import Options
from wesm.registry.models import Participant, Registration, Resource, Sighting

PUBLISHED = (
    "TIME_INTERVAL,REGION_NAME,RESOURCE_NAME,PRICING_FLAG,LMP,SCHED_MW,LMP_SMP,LMP_LOSS,LMP_CONGESTION\n"
    "6/25/2026 10:00:00 AM,LUZON,01NEW_G01,OK,3000,10,3000,0,0\n"
)


@contextmanager
def just_after(module, name, action):
    """Run the action in a thread when this one first returns from the module's function."""
    function, ours, waiting = getattr(module, name), threading.current_thread(), [action]

    def followed(*args, **kwargs):
        result = function(*args, **kwargs)
        if threading.current_thread() is ours and waiting:
            run_in_thread(waiting.pop())
        return result

    with mock.patch.object(module, name, followed):
        yield


def test_a_load_replaces_a_repeated_value_that_a_withdrawal_kept_meanwhile(office):
    office.load(wrong=f"{METER}{TEN},N1,80\n")
    office.load(repeating=f"{METER}{TEN},N1,80\n{TEN},S1,26\n")
    with just_after(
        series_files, "store_with_checksums", lambda: office("withdraw", "wrong.csv", "--why", "Wrong file")
    ):
        output = office.load(ours=f"{METER}2026-06-24 10:00,N1,1\n{TEN},N1,75\n")
    assert meter(office)["N1"] == 75
    assert "loaded meanwhile" not in output


def test_a_buyer_is_shown_bcqs_of_a_load_that_was_storing_its_file_when_they_were_declared(office):
    north = user_in("Member", "NORTH")

    def declare():
        office.load(unrelated=f"{METER}{LATER},S1,2\n")
        confirm_upload(preview_upload(north, f"{BCQS}{TEN},N1,C1,60\n"))

    with just_after(uploads, "store_submissions", declare):
        office.load(staff=f"{BCQS}{TEN},N1,C1,55\n")
    assert "is now 55" in "".join(declaration_review(Declaration.objects.get()).moved)


def test_a_members_offer_is_refused_if_its_interval_is_dispatched_meanwhile(office):
    Registration.objects.update(valid_to="2026-06-25")
    office("load", SCENARIOS / "six-node")
    interval, now = "2026-07-01 10:00", timezone.now()
    offer = office.write(offer=f"interval_end,resource,product,mw,price\n{interval},A,energy,50,1000\n")
    with (
        before_each_commit(lambda: start_run(Span.parse(interval), who="operator", when=now)),
        pytest.raises(WesmError, match="10:00 has been dispatched"),
    ):
        loader_for_member(lambda day: ["A"]).load(offer, who="a", when=now.replace(year=2025))


def test_prices_that_register_resources_heed_a_capacity_list_that_came_meanwhile(office):
    listed = "TRADING_DAY_ID,TP_NAME,RESOURCE_NAME,MAXIMUM_CAPACITY\n2026-06-25,NORTH,01NEW_G01,50\n"
    prices = office.write(prices=PUBLISHED)
    with before_each_commit(lambda: office.load(listed=listed)):
        office("load", "--register", *prices)
    assert Registration.objects.values_list("participant__code", "max_mw").get(inferred=True) == ("NORTH", 50)


def test_a_confirmed_upload_is_refused_in_plain_words_if_a_line_that_it_names_has_gone(office):
    office.load(nodes="node,region\nA,LUZON\nB,LUZON\n")
    office.load(lines="line,from_node,to_node,r,x,limit_mw\nAB,A,B,0,0.1,100\n")
    ratings = f"line,first_interval,last_interval,rating_mw\nAB,{TEN},{LATER},50\n"
    task = preview_upload(User.objects.create_superuser("chief"), ratings)
    assert task.status == "ready"
    office("withdraw", "lines.csv", "--why", "Wrong file")
    assert "is not registered" in confirm_upload(task).failure


def test_an_uploaded_zip_with_two_files_of_one_name_loads_both(office):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive, warnings.catch_warnings(action="ignore"):
        archive.writestr("meter.csv", f"{METER}{LATER},N1,1\n")
        archive.writestr("meter.csv", f"{METER}{LATER},S1,2\n")
    sent = [SimpleUploadedFile("sent.zip", packed.getvalue())]
    task = queue_upload(Access(user_in("Settlement analyst")), sent, "", timezone.now())
    run_queued_tasks()
    task.refresh_from_db()
    confirm_upload(task)
    assert meter(office, LATER) == {"N1": 1, "S1": 2}


def test_a_bank_file_is_withdrawn_with_what_was_decided_about_its_lines_meanwhile(office):
    office.load(bank="date,description,debit,credit,balance\n2026-08-26,Interest,,50.5,50.5\n")
    with before_each_commit(lambda: set_aside(BankLine.objects.get().pk, "Interest")):
        office("withdraw", "bank.csv", "--why", "Wrong account")
    assert not BankLine.objects.exists()


def test_the_page_of_a_dry_run_gives_up_while_someone_else_is_issuing(office, monkeypatch):
    monkeypatch.setattr(middleware, "LOCK_TIMEOUT_SECONDS", 0.2)
    client = Client()
    client.force_login(User.objects.create_superuser("chief"))
    page = url("issue-statements", MONTH)
    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        take_lock(Lock.ISSUING)
        assert (
            pool.submit(run_on_own_connection, lambda: client.get(page, {"stage": "final"}), 0).result(10).status_code
            == 503
        )


def test_a_confirmed_upload_does_not_register_again_a_code_that_was_corrected_since_its_preview(office):
    office("load", "--register", *office.write(prices=PUBLISHED))
    sent = [SimpleUploadedFile("sent.csv", PUBLISHED.replace("10:00", "10:05").encode())]
    chief = Access(User.objects.create_superuser("chief"))
    task = queue_upload(chief, sent, "", timezone.now(), Options(register=True))
    run_queued_tasks()
    resource = Resource.objects.get(code="01NEW_G01")
    resource.code = "01NEW_G02"
    resource.save()
    assert confirm_upload(task).status == "done"
    assert [each.code for each in Resource.objects.filter(code__startswith="01NEW")] == ["01NEW_G02"]


def test_the_operators_prices_of_two_new_days_do_not_wait_for_each_other(office):
    office("load", "--register", *office.write(first=PUBLISHED))
    with before_each_commit(lambda: office.load(later=PUBLISHED.replace("6/25", "6/27"))) as attempts:
        office.load(earlier=PUBLISHED.replace("6/25", "6/23"))
    seen = Sighting.objects.get()
    assert (len(attempts), seen.first_priced.day, seen.last_priced.day) == (1, 23, 27)


def test_a_load_gives_way_at_once_to_a_holder_of_the_lock_that_waits_for_its_row(office):
    def edit():
        with changing_records(Author("clerk")):
            Participant.objects.filter(code="NORTH").update(vat="zero-rated")

    def start_editing():
        editing.append(pool.submit(run_on_own_connection, edit, 60))
        wait_until(lambda: waiting_sessions() == 1)
        time.sleep(LOCK_POLL_SECONDS)

    editing = []
    with (
        ThreadPoolExecutor(1) as pool,
        just_after(series_files, "Spool", start_editing),
        before_each_commit() as attempts,
    ):
        office.load(named="participant,name\nNORTH,North Co\n", ours=f"{METER}{TEN},N1,76\n")
    editing[0].result()
    assert len(attempts) == 1  # the first attempt never reached the commit lock
    assert Participant.objects.values_list("name", "vat").get(code="NORTH") == ("North Co", "zero-rated")


def waiting_sessions():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid) "
            "WHERE NOT granted AND datname = current_database()"
        )
        return cursor.fetchone()[0]


def test_a_load_is_not_said_to_reach_an_issued_period_that_somebody_elses_does(office):
    office("settle", TEN)
    office("issue", "2026-06", "--stage", "preliminary")
    with just_after(series_files, "store_with_checksums", lambda: office.load(theirs=f"{METER}{TEN},N1,80\n")):
        assert "This reaches" not in office.load(ours=f"{METER}2026-05-01 10:00,N1,1\n")
    assert "This reaches 2026-06" in office.load(ours=f"{METER}{TEN},N1,81\n")


def test_only_a_load_of_records_or_of_days_up_to_the_last_issued_one_looks_at_the_issued_periods(office):
    office("settle", TEN)
    office("issue", "2026-06", "--stage", "preliminary")
    prices = "interval_end,resource,price,schedule_mw\n2026-06-26 00:05,N1,1,1\n"
    with mock.patch.object(reached_periods, "bill_inputs", side_effect=AssertionError):
        assert "Loaded 1 file" in office.load(later=prices)
    # The later day is stored first.
    assert "This reaches 2026-06" in office.load(later=prices.replace(",1,", ",2,"), billed=f"{METER}{TEN},N1,81\n")
    assert "This reaches 2026-06" in office.load(fee="parameter,value,valid_from\nmarket_fee_rate,9,2026-06-01\n")
