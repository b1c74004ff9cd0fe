"""Changes that really commit, from two connections. The second comes as the first is about to take the commit lock."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date
from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from office.access import Access
from office.models import Declaration
from office.workflows.declarations.deciding import decide
from office.workflows.declarations.review import declaration_review
from office.workflows.records import changing_records
from office.workflows.tasks import confirm_task
from office.workflows.uploads import queue_upload
from tests.conftest import BUSY, MONTH, run_queued_tasks, user_in
from wesm.changes.authors import Author
from wesm.changes.commits import OPTIMISTIC_ATTEMPTS, WriteAttempt
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.database import middleware
from wesm.database.locks import Lock, locked_numbers, set_lock_timeout, skip_lock, take_lock
from wesm.marketdata.missing_data import missing_by_resource
from wesm.marketdata.models import Submission
from wesm.registry.models import Contract, Participant, Registration

DAY, TEN, LATER = "2026-06-25", "2026-06-25 10:00", "2026-06-25 10:05"
METER, BCQS = "interval_end,resource,mwh\n", "interval_end,seller,buyer,mwh\n"


@pytest.fixture
def office(committing):
    return committing("on_paper")


def run_on_own_connection(action, seconds=2):
    """Run the action on a connection of its own, on which waiting long for any lock fails."""
    try:
        set_lock_timeout(seconds, for_session=True)
        return action()
    finally:
        connection.close()


def run_in_thread(action):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(run_on_own_connection, action).result()


@contextmanager
def before_each_commit(*actions):
    """Run the next action in a thread whenever this one is about to take the commit lock. Yield its attempts."""
    attempts, take, ours = [], WriteAttempt.take_commit_lock, threading.current_thread()

    def take_after_action(attempt):
        if threading.current_thread() is ours and attempt not in attempts:
            attempts.append(attempt)
            for action in actions[len(attempts) - 1 : len(attempts)]:
                run_in_thread(action)
        take(attempt)

    with mock.patch.object(WriteAttempt, "take_commit_lock", take_after_action):
        yield attempts


def meter(office, interval=TEN):
    return {code: float(mwh) for code, mwh in office.column("meter", interval, "mwh", "resource").items()}


def preview_upload(user, text):
    task = queue_upload(Access(user), [SimpleUploadedFile("sent.csv", text.encode())], "", timezone.now())
    run_queued_tasks()
    task.refresh_from_db()
    return task


def confirm_upload(task):
    confirm_task(task)
    run_queued_tasks()
    task.refresh_from_db()
    return task


def test_a_load_holds_up_no_other_load_preview_or_run_and_none_of_those_makes_it_start_again(office):
    def others():
        office("load", "--dry-run", *office.write(preview=f"{METER}{TEN},N1,1\n"))
        office.load(theirs=f"{METER}{LATER},S1,7\n")
        office("settle", TEN)

    with before_each_commit(others) as attempts:
        office.load(ours=f"{METER}{TEN},N1,76\n{LATER},N1,5\n")
    assert (len(attempts), meter(office)["N1"], meter(office, LATER)) == (1, 76, {"N1": 5, "S1": 7})
    lacking = {code: days[date(2026, 6, 25)].meter for code, days in missing_by_resource(Span.parse(DAY)).items()}
    assert lacking == {"N1": 286, "S1": 286, "C1": 287, "M1": 287}


def test_of_two_values_for_one_thing_the_higher_number_holds_and_the_other_load_is_told(office):
    with before_each_commit(lambda: office.load(theirs=f"{METER}{TEN},N1,80\n")) as attempts:
        output = office.load(ours=f"{METER}{TEN},N1,76\n{TEN},S1,26\n")
    theirs = Submission.objects.get(file_name="theirs.csv").pk
    assert (len(attempts), meter(office)["N1"], meter(office)["S1"]) == (1, 80, 26)
    assert f"their values stay in force where this file gives others: submission {theirs}" in output


def test_a_higher_number_that_only_repeated_a_value_makes_the_load_come_after_it(office):
    with before_each_commit(lambda: office.load(theirs=f"{METER}{TEN},N1,75\n{TEN},S1,30\n")) as attempts:
        office.load(ours=f"{METER}{TEN},N1,76\n")
    assert (len(attempts), Submission.objects.latest("pk").file_name) == (2, "ours.csv")
    assert (meter(office)["N1"], meter(office)["S1"]) == (76, 30)


def test_a_value_that_seemed_unchanged_is_stored_once_another_load_has_changed_it(office):
    with before_each_commit(lambda: office.load(theirs=f"{METER}{TEN},N1,80\n")):
        office.load(ours=f"{METER}{TEN},N1,75\n")
    assert meter(office)["N1"] == 75


def test_a_repeated_value_outlives_a_withdrawal_whichever_commits_first(office):
    with before_each_commit(lambda: office("withdraw", "meter.csv", "--why", "Wrong file")):
        office.load(ours=f"{METER}{TEN},N1,75\n{TEN},S1,26\n")
    assert meter(office) == {"N1": 75, "S1": 26}
    with before_each_commit(lambda: office.load(theirs=f"{METER}{TEN},N1,75\n{TEN},C1,-3\n")):
        office("withdraw", "ours.csv", "--why", "Wrong again")
    assert meter(office) == {"N1": 75, "C1": -3}


def test_a_load_is_checked_against_a_registration_that_changed_meanwhile(office):
    ended = Registration.objects.filter(resource__code="N1")
    with (
        before_each_commit(lambda: ended.update(valid_to="2026-06-25")),
        pytest.raises(WesmError, match="N1 is not registered"),
    ):
        office.load(ours=f"{METER}2026-06-26 10:00,N1,76\n")
    assert not Submission.objects.filter(file_name="ours.csv").exists()


def test_a_load_that_always_meets_a_write_conflict_ends_by_holding_the_lock(office):
    renamed = [lambda n=n: Participant.objects.filter(code="MILL").update(name=n) for n in range(OPTIMISTIC_ATTEMPTS)]
    holders = []
    with before_each_commit(*renamed, lambda: holders.extend(locked_numbers(Lock.COMMIT, by_others=True))) as attempts:
        office.load(ours=f"{METER}{TEN},N1,76\n")
    assert (len(attempts), holders, meter(office)["N1"]) == (OPTIMISTIC_ATTEMPTS + 1, [0], 76)


def test_two_first_bcqs_of_a_pair_make_one_contract(office):
    with before_each_commit(lambda: office.load(theirs=f"{BCQS}{LATER},S1,M1,2\n")):
        office.load(ours=f"{BCQS}{TEN},S1,M1,1\n")
    assert Contract.objects.filter(seller__code="S1").count() == 1


def test_a_load_gives_way_to_an_edit_that_holds_the_lock_and_waits_for_its_row(office):
    locked, editing = threading.Event(), []

    def edit():
        with changing_records(Author("clerk")):
            locked.set()
            Participant.objects.filter(code="NORTH").update(vat="zero-rated")

    with (
        ThreadPoolExecutor(1) as pool,
        before_each_commit(lambda: (editing.append(pool.submit(run_on_own_connection, edit, 60)), locked.wait())),
    ):
        office.load(ours="participant,name\nNORTH,North Co\n")
    editing[0].result()
    assert Participant.objects.values_list("name", "vat").get(code="NORTH") == ("North Co", "zero-rated")


def test_a_what_ifs_load_holds_up_no_real_load_of_the_same_day(office):
    with transaction.atomic(), skip_lock(Lock.COMMIT):
        office.load(tried=f"{METER}{LATER},N1,1\n")
        run_in_thread(lambda: office.load(real=f"{METER}{LATER},S1,2\n"))
        transaction.set_rollback(True)
    assert meter(office, LATER) == {"S1": 2}


def test_a_confirmed_upload_goes_back_to_its_preview_if_a_colleague_commits_first(office):
    task = preview_upload(user_in("Settlement analyst"), f"{METER}{TEN},N1,76\n")
    with before_each_commit(lambda: office.load(theirs=f"{METER}{TEN},N1,80\n")):
        confirm_upload(task)
    assert (task.status, meter(office)["N1"]) == ("ready", 80)
    assert "metered 80 → 76" in task.outcome["moved"][0]


def test_a_buyer_is_shown_bcqs_of_a_load_that_began_before_the_declaration_and_ended_after(office):
    north, city = user_in("Member", "NORTH"), user_in("Member", "CITY")

    def declare():
        office.load(unrelated=f"{METER}{LATER},S1,2\n")
        confirm_upload(preview_upload(north, f"{BCQS}{TEN},N1,C1,60\n"))

    with before_each_commit(declare):
        office.load(staff=f"{BCQS}{TEN},N1,C1,55\n")
    declaration = Declaration.objects.get()
    assert "is now 55" in declaration_review(declaration).moved[0]
    with (
        before_each_commit(lambda: office.load(staff=f"{BCQS}{TEN},N1,C1,50\n")),
        pytest.raises(WesmError, match="is now 50"),
    ):
        decide(Access(city), declaration.pk, "confirmed", timezone.now(), declaration_review(declaration).version)
    with (
        before_each_commit(lambda: decide(Access(north), declaration.pk, "withdrawn", timezone.now())),
        pytest.raises(WesmError, match="withdrawn already"),
    ):
        decide(Access(city), declaration.pk, "confirmed", timezone.now(), declaration_review(declaration).version)
    assert Submission.objects.latest("pk").file_name == "staff.csv"


def test_a_request_gives_up_on_a_long_lock_and_says_that_nothing_was_changed(office, monkeypatch):
    monkeypatch.setattr(middleware, "LOCK_TIMEOUT_SECONDS", 0.2)
    client = Client()
    client.force_login(user_in("Registration clerk"))
    with transaction.atomic():
        take_lock(Lock.COMMIT)
        page = run_in_thread(lambda: client.post("/admin/registry/node/add/", {"code": "NEW"}))
        route = run_in_thread(lambda: client.post("/api/v1/nodes", {"code": "NEW"}, content_type="application/json"))
    assert (page.status_code, route.status_code, route.json()) == (503, 503, {"detail": middleware.BUSY_MESSAGE})
    assert "nothing was changed" in page.text


def test_drafting_statements_holds_up_no_load_and_is_refused_if_one_reaches_its_period(committing):
    office = committing("month")
    with before_each_commit(lambda: office.load(later=f"{METER}{LATER},N1,1\n")) as attempts:
        office("issue", MONTH, "--stage", "preliminary")
    assert len(attempts) == 1
    with (
        before_each_commit(lambda: office.load(late=f"{METER}{BUSY},N1,1\n")),
        pytest.raises(WesmError, match="Settle again"),
    ):
        office("issue", MONTH, "--stage", "final")
