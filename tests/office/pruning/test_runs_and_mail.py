"""Pruning what-ifs, daily runs and mail, and the command."""

from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.db import DatabaseError, transaction
from django.utils import timezone

from office.mail.reminders import queue_reminders
from office.models import Mail, Task
from office.workflows.credit import review_inputs
from office.workflows.default_notices import send_default_notice
from office.workflows.pruning.removing import prune
from office.workflows.what_if.background import queue_what_if
from settlement.accounts.models import MarginCall
from settlement.runs.models import DayInputs, LineSeries, Run, WhatIf
from settlement.runs.running import start_run
from tests.conftest import MONTH, run_queued_tasks, user_in
from tests.office.pruning.pruning import SETTLED_DAYS, TEN, in_days, outcome, prune_all, row_counts
from wesm.changes.authors import Author
from wesm.changes.models import Change
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant

BUSY_DAY = "2026-03-10"
METER = "interval_end,resource,mwh\n"


def ask(wesm, span=TEN, end="2026-06-25 10:00"):
    wesm("what-if", span, *wesm.write(tried=f"{METER}{end},N1,70\n"))
    return WhatIf.objects.first()


def settle_daily(wesm, span, mwh=None):
    if mwh:
        wesm.load(corrected=f"{METER}{BUSY_DAY} 10:00,N1,{mwh}\n")
    wesm("settle", span, "--daily")
    return Run.objects.latest("pk").pk


def test_a_what_if_leaves_no_row_behind_and_its_billing_run_stays(on_paper_settled):
    before = row_counts()
    assert ask(on_paper_settled).before.purpose == "billing"
    results = prune_all()
    assert [results[name].removed for name in ("What-ifs", SETTLED_DAYS, "What-ifs' files")] == [1, 1, 1]
    assert {name for name, count in row_counts().items() if count != before[name]} <= {
        "changes.Change",
        "django_q.OrmQ",
    }
    assert "agrees" in on_paper_settled("verify", TEN)


def test_a_day_that_a_younger_run_took_over_from_a_what_if_stays(on_paper):
    ask(on_paper)
    on_paper("settle", TEN)
    assert (Run.objects.count(), DayInputs.objects.count()) == (3, 2)
    prune_all()
    assert (Run.objects.get().purpose, DayInputs.objects.count()) == ("billing", 1)
    assert "agrees" in on_paper("verify", TEN)


def test_a_young_what_if_keeps_the_daily_run_that_it_is_compared_with(month):
    settle_daily(month, BUSY_DAY, 60)
    cutoff = timezone.now()
    what_if = ask(month, BUSY_DAY, f"{BUSY_DAY} 10:00")
    month("settle", BUSY_DAY)
    assert outcome(prune_all(cutoff)["Daily runs"]) == (0, {"a kept what-if is compared with it": 1})
    assert "agrees" in month("verify", BUSY_DAY, "--run", what_if.pk)
    assert outcome(prune_all(dry_run=True)["Daily runs"]) == outcome(prune_all()["Daily runs"]) == (1, {})


def test_pages_and_commands_say_plainly_that_a_what_if_is_gone(on_paper, admin_client, admin_user):
    values = {"name": "", "dispatch": False, "estimate_meters": False}
    file = SimpleUploadedFile("tried.csv", f"{METER}2026-06-25 10:00,N1,70\n".encode())
    task = queue_what_if(Span.parse(TEN), [file], values, admin_user, timezone.now())
    run_queued_tasks()
    number, overlay = WhatIf.objects.get().pk, Submission.objects.get(overlay=True).pk
    prune_all()
    for path in (f"tasks/{task.pk}/", "what-ifs/", "changes/"):
        assert [admin_client.get(f"{root}/{path}").status_code for root in ("/office", "/api/v1")] == [200, 200], path
    for path in (f"what-ifs/{number}/", f"runs/{number}/"):
        assert [admin_client.get(f"{root}/{path}").status_code for root in ("/office", "/api/v1")] == [404, 404], path
    for path in (f"/office/runs/{number}/inputs/", f"/office/what-ifs/{number}.csv", f"/api/v1/submissions/{overlay}/"):
        assert admin_client.get(path).status_code in (400, 404), path
    for command in (("verify", TEN), ("explain", "N1", TEN), ("export", "totals", TEN)):
        with pytest.raises(WesmError, match=f"Run {number} was pruned on {timezone.localdate()}"):
            on_paper(*command, "--run", number)


def test_a_daily_run_goes_once_later_runs_have_settled_each_of_its_days(month):
    first = settle_daily(month, "2026-03-09..2026-03-10", 60)
    second = settle_daily(month, BUSY_DAY, 61)
    settle_daily(month, "2026-03-09T10:00")  # only a part of the other day
    assert outcome(prune_all()["Daily runs"]) == (0, {"exposure rests on it": 3})
    month("settle", "2026-03-09")
    exposure = month.rows("exposure", BUSY_DAY)
    results = prune_all()
    assert outcome(results["Daily runs"]) == (2, {"exposure rests on it": 1})
    assert results[SETTLED_DAYS].removed == 2  # the 10th at 60 MWh, and the part of the 9th
    assert list(Run.objects.filter(purpose="daily").values_list("pk", flat=True)) == [second]
    assert month.rows("exposure", BUSY_DAY) == exposure
    assert Change.objects.filter(kind="runs.run", record=first, action="pruned", why="Retention").count() == 1


def test_a_daily_run_that_counted_on_the_day_of_a_margin_call_is_kept(month):
    settle_daily(month, BUSY_DAY, 60)
    month("settle", BUSY_DAY)
    today, city = timezone.localdate(), Participant.objects.get(code="CITY")
    call = {"participant": city, "shortfall": 1, "due_on": today, "closed_on": today}
    for days in (-1, 1):
        MarginCall.objects.create(raised_on=today + timedelta(days=days), **call)
    assert outcome(prune_all(dry_run=True)["Daily runs"]) == (1, {})
    MarginCall.objects.create(raised_on=today, **call)
    assert outcome(prune_all()["Daily runs"]) == (0, {"a margin call rests on it": 1})


def test_a_running_daily_run_is_kept_and_a_cancelled_one_goes(on_paper):
    run = start_run(Span.parse(TEN), who="desk", when=timezone.now(), purpose="daily")
    assert outcome(prune_all()["Daily runs"]) == (0, {"still running": 1})
    Run.end(run.pk, "cancelled")
    assert outcome(prune_all()["Daily runs"]) == (1, {})
    run_queued_tasks()
    assert not DayInputs.objects.exists()


def test_an_old_failure_does_not_come_back_to_the_home_page(month):
    details = {"span": BUSY_DAY, "dispatch": False, "settle": True, "purpose": "daily"}
    Task.objects.create(kind="runs", status="failed", details=details, started_at=timezone.now())
    settle_daily(month, BUSY_DAY)
    month("settle", BUSY_DAY)
    assert outcome(prune_all()["Daily runs"]) == (0, {"it stands for a failed task that is not dismissed": 1})
    Task.objects.update(dismissed=True)
    assert outcome(prune_all()["Daily runs"]) == (1, {})


def test_a_new_run_is_reviewed_although_an_old_one_was_pruned(month_with_final):
    settle_daily(month_with_final, BUSY_DAY)
    reviewed = review_inputs(date(2026, 5, 1))
    settle_daily(month_with_final, BUSY_DAY)
    assert prune_all()["Daily runs"].removed == 1
    assert review_inputs(date(2026, 5, 1)) != reviewed


def test_sent_mail_goes_but_no_notice_and_no_reminder_is_sent_again(month, mailoutbox):
    user_in("Member", "CITY"), user_in("Approver")
    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13", "--due", "2026-04-24")
    span = "2026-03-10 10:00,2026-03-10 10:00"
    month.load(
        securities="security,participant,kind,amount,valid_from\nB,CITY,bond,5,2026-01-01\n",
        limit=f"resource,first_interval,last_interval,reason,min_mw\nN1,{span},must-run,900\n",
        claim=f"claim,resource,ground,first_interval,last_interval,approved_cost,status\nC,N1,must-run,{span},9,filed\n",
    )
    send_default_notice(Participant.objects.get(code="CITY"), date(2026, 5, 1), "desk", timezone.now())
    queue_reminders(timezone.localdate())
    assert outcome(prune_all()["Sent mail"]) == (0, {})  # none is sent yet
    run_queued_tasks()
    assert len(mailoutbox) == 5
    kept = {"a notice of default": 1, "a margin call or a reminder, which would be sent again": 3}
    assert outcome(prune_all()["Sent mail"]) == (1, kept)
    queue_reminders(timezone.localdate())
    run_queued_tasks()
    assert (len(mailoutbox), Mail.objects.filter(subject__contains="statement").count()) == (5, 0)


def test_the_command_removes_nothing_unless_asked(on_paper):
    ask(on_paper)
    before = row_counts()
    with pytest.raises(CommandError, match="required: --older-than"):
        on_paper("prune", "--why", "Retention")
    with pytest.raises(WesmError, match="Say why"):
        on_paper("prune", "--older-than", 0, "--why", " ")
    for age in (-1, 10**12):
        with pytest.raises(WesmError, match="The age is from 0 to 36,500 days"):
            on_paper("prune", "--older-than", age, "--why", "Retention")
    assert on_paper("prune", "--older-than", 1, "--why", "Retention").endswith("Freed 0 bytes.\n")
    assert "What-ifs" not in on_paper("prune", "--older-than", 0, "--why", "Retention", "--only", "mail")
    said = on_paper("prune", "--older-than", 0, "--dry-run")
    assert "What-ifs: 1 to remove" in said
    assert row_counts() == before
    done = on_paper("prune", "--older-than", 0, "--why", "Retention")
    assert done == said.replace("to remove", "removed").replace("This would free", "Freed").replace(
        " Nothing was removed.", ""
    )


def test_the_age_counts_from_when_it_was_made(on_paper):
    ask(on_paper)
    assert [prune(30, Author("keeper"), in_days(days), dry_run=True)[0].removed for days in (29, 31)] == [0, 1]


def test_the_tables_are_append_only_again_in_the_same_transaction(on_paper_settled):
    ask(on_paper_settled)
    assert prune_all()[SETTLED_DAYS].removed == 1
    with pytest.raises(DatabaseError, match="permanent"), transaction.atomic():
        LineSeries.objects.all().delete()
