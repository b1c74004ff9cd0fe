"""A released home gets its change log by migration, and what waited for approval in it can still be approved."""

import json

import pytest
from django.db import transaction
from django.utils import timezone
from rest_framework.test import APIClient

from office.workflows.closing.waiting import waiting_for_staff
from office.workflows.credit import review_accounts
from settlement.billing.models import Issue, ManualAdjustment
from settlement.claims.models import Claim
from settlement.runs.models import Run
from settlement.runs.out_of_date import first_input_day, out_of_date
from tests.conftest import run_queued_tasks, user_in
from wesm.changes.log import changes_in_words
from wesm.changes.models import Change
from wesm.changes.second_person import approvals_of
from wesm.database.audit_trail import audit_trails
from wesm.marketdata.models import Seal

SCRIPT = "from tests.released.test_change_log import {0}; {0}()"


def in_home(wesm, function):
    return json.loads(wesm("shell", "--no-imports", "--command", SCRIPT.format(function.__name__)))


def print_log_beside_its_sources():

    runs, seals = Run.objects.real().filter(status="finished"), Seal.objects.filter(submission__overlay=False)
    pairs = {
        "versions": (
            Change.objects.exclude(event=None).count(),
            sum(each.objects.count() for each in audit_trails().values()),
        ),
        "loads": (
            Change.objects.filter(action="loaded").count(),
            seals.values("submission", "series", "first_interval").distinct().count(),
        ),
        "issues": (Change.objects.of([Issue]).count(), Issue.objects.count()),
        "numbered": (Change.objects.filter(revision=None).count(), 0),
        "claims": [
            [approvals_of(each).last().status for each in Claim.objects.all()],
            [each.status.replace("filed", "waiting") for each in Claim.objects.all()],
        ],
        "first days": [
            [str(run.first_input_day) for run in runs],
            [str(first_input_day(run.days.all())) for run in runs],
        ],
        "out of date": [[str(out_of_date(run, run.span, every_day=each)) for run in runs] for each in (False, True)],
        "in words": (bool(changes_in_words(Change.objects.all())), True),
    }
    print(json.dumps(pairs))


@pytest.mark.parametrize("name", ["0.1.0/five-minute", "0.2.0/collected", "0.2.0/live"])
def test_the_log_has_all_that_the_home_had(restored, name):
    pairs = in_home(restored(name), print_log_beside_its_sources)
    assert {what: ours for what, (ours, _) in pairs.items()} == {what: theirs for what, (_, theirs) in pairs.items()}
    assert pairs["versions"][0] > 0 < pairs["loads"][0]


def print_what_waited():

    (approver := APIClient(headers={"host": "localhost"})).force_authenticate(user_in("Approver"))
    answers = {"home": [each.what for each in waiting_for_staff()]}
    with transaction.atomic():
        ManualAdjustment.objects.update(reason="Edited since")
        answers["refusal"] = approver.post("/api/v1/approvals/1/approve").json()["detail"]
        transaction.set_rollback(True)
    for route in ("payouts", "approvals", "resettlements"):
        approver.post(f"/api/v1/{route}/1/approve")
        run_queued_tasks()
        answers[route] = approver.get(f"/api/v1/{route}/1").json()["status"]
    approver.patch("/api/v1/claims/K1", {"status": "approved"}, format="json")
    answers["claim"] = [
        [each["requested_by"], each["decided_by"]] for each in approver.get("/api/v1/claims/K1/decisions").json()
    ]
    review_accounts(timezone.localdate())
    declarations = [approver.get(f"/api/v1/declarations/{number}").json() for number in (1, 2)]
    answers["declarations"] = [[each["status"], len(each["review"]["moved"])] for each in declarations]
    print(json.dumps(answers))


def test_what_waited_can_still_be_approved_unless_its_text_has_changed(restored):
    answers = in_home(restored("0.2.0/waiting"), print_what_waited)
    assert "reason Made up → Edited since" in answers.pop("refusal")
    outdated = "The published report is out of date: a flow-back was recorded or changed since. Publish a revision."
    assert outdated in answers.pop("home")
    assert answers == {
        **{"payouts": "approved", "approvals": "approved", "resettlements": "issued"},
        **{"claim": [["analyst", "approver"]], "declarations": [["superseded", 0], ["waiting", 1]]},
    }
