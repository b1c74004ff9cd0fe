"""An order over three billed on-paper months, and a fourth with no statement.

SOUTH is zero-rated and has no share of the surplus, so each MWh more of S1 brings it ₱5,200 less the ₱2 fee.
"""

import csv
import io
from datetime import date
from decimal import Decimal
from unittest import mock

import openpyxl
import pytest
from django.utils import timezone

from office.models import Mail, Task
from office.tasks import lifecycle
from office.workflows.closing.issuing import issue_draft, request_issue
from office.workflows.closing.waiting import waiting_for_staff
from settlement.billing.models import Issue, IssueRequest, Resettlement, Statement
from settlement.runs import running
from settlement.runs.models import Run, SettledDay
from tests.conftest import pdf_text, run_queued_tasks, user_in, using_first_edition
from tests.office.api.conftest import Caller
from wesm.core.errors import WesmError

BILLED, RANGE, WHY = ("2026-03", "2026-04", "2026-05"), "2026-03..2026-06", "Made-up order <12>"
MANUAL = "adjustment,period,participant,amount,counterparty,reason,bears_vat\n"


@pytest.fixture
def billed(three_billed_months):
    return three_billed_months


@pytest.fixture
def corrected(billed):
    """SOUTH gains ₱5,198 in March, and loses ₱10,396 in April."""
    meter(billed, {"2026-03": 26, "2026-04": 23})
    return billed


@pytest.fixture
def analyst(billed):
    return Caller(user_in("Settlement analyst"))


@pytest.fixture
def approver(billed):
    return Caller(user_in("Approver"))


def meter(wesm, mwh_by_period):
    rows = "".join(f"{period}-10 10:00,S1,{mwh}\n" for period, mwh in mwh_by_period.items())
    wesm.load(correction=f"interval_end,resource,mwh\n{rows}")


def resettle(wesm, *flags):
    return wesm("resettle", RANGE, "--why", WHY, *flags)


def table(wesm):
    return {row["member"]: row for row in csv.DictReader(io.StringIO(resettle(wesm, "--csv")))}


def adjustments():
    return Issue.objects.filter(stage="adjustment")


def drafted(analyst, periods=RANGE, why=WHY):
    return f"resettlements/{analyst.finish('resettlements', periods=periods, why=why)['outcome']['resettlement']}"


def asked(analyst, **order):
    path = drafted(analyst, **order)
    assert analyst.finish(f"{path}/ask")["status"] == "done"
    return path


def test_the_command_settles_what_changed_and_issues_only_when_asked(corrected, tmp_path):
    runs, said = Run.objects.count(), resettle(corrected)
    assert "2026-05: nothing to adjust" in said
    assert "2026-06: left out. It has no final statement." in said
    rows = table(corrected)
    assert [rows["SOUTH"][name] for name in ("2026-03", "2026-04", "total", "metered_quantity")] == [
        *("5198.00", "-10396.00", "-5198.00", "-5198.00")
    ]
    for row in rows.values():
        figures = [Decimal(cell) for cell in list(row.values())[2:]]
        assert sum(figures[:2]) == figures[2] == sum(figures[3:])
    assert (Run.objects.count() - runs, adjustments().count(), Resettlement.objects.count()) == (2, 0, 0)

    due = timezone.localdate().replace(year=timezone.localdate().year + 1, month=6, day=15)
    resettle(corrected, "--issue", "--due", due, "--instalments", 3)
    assert [(each.why, each.collect_by, len(each.due_days)) for each in adjustments()] == [(WHY, due, 3)] * 2
    for each in Statement.objects.filter(issue__in=adjustments()):
        assert each.amount == Decimal(rows[each.party["code"]][each.issue.period.name])
    assert "was issued already" in resettle(corrected, "--issue")
    assert adjustments().count() == 2

    number = Resettlement.objects.get().pk
    assert "6 files" in corrected("report", "resettlement", number, "--out", tmp_path)
    text = pdf_text(tmp_path / f"resettlement-{number}-SOUTH.pdf")
    # The last instalments are 10,396 − 2 × 3,465.33 and 5,198 − 2 × 1,732.66.
    for words in (WHY, "Payable by the member ₱5,198.00", "129,950.00 135,148.00 5,198.00", "−3,465.34 1,732.68"):
        assert words in text
    assert "NORTH" not in text
    sheet = openpyxl.load_workbook(tmp_path / f"resettlement-{number}-SOUTH.xlsx").active
    assert any(-10396 in row for row in sheet.values)


def test_what_was_settled_but_not_billed_and_what_needs_no_run_are_adjusted(billed):
    meter(billed, {"2026-03": 26, "2026-05": 30})
    billed("settle", "2026-03")
    meter(billed, {"2026-05": 25})
    billed.load(manual=f"{MANUAL}A1,2026-04,SOUTH,700,NORTH,Agreed,no\n")
    south = table(billed)["SOUTH"]
    assert (south["2026-03"], south["2026-04"], south["manual_adjustment"]) == ("5198.00", "700.00", "700.00")
    assert "2026-05" not in south


def test_a_period_of_an_earlier_edition_is_settled_again(billed):
    with using_first_edition():
        billed("settle", "2026-03")
    said = resettle(billed, "--issue")
    assert said.count(" settled ") == said.count("settled 2026-03.") == 1
    assert "There is nothing to adjust." in said


def test_a_change_of_vat_alone_is_adjusted(billed):
    runs = Run.objects.count()
    billed.load(rate="parameter,value,valid_from\nvat_rate,0.10,2026-04-26\n")
    north = table(billed)["NORTH"]
    charged = Statement.objects.get(issue__period__name="2026-05", participant__code="NORTH").items.get(charge="vat")
    assert north["2026-05"] == north["vat"]
    assert abs(Decimal(north["vat"]) + charged.amount / 6) <= Decimal("0.01")
    assert Run.objects.count() - runs <= 1


def test_a_period_that_cannot_be_settled_stops_the_whole_issue(corrected, analyst):
    corrected.load(
        resources="resource,participant,kind,region,valid_from,valid_to\nX1,NORTH,generator,LUZON,2026-05-01,2026-05-02\n"
    )
    with pytest.raises(WesmError, match=r"(?s)while 2026-05 cannot be billed.*X1"):
        resettle(corrected, "--issue")
    path = drafted(analyst)
    assert [each["outcome"] for each in analyst.get(path)["periods"]] == ["adjusted", "adjusted", "blocked", "left-out"]
    assert "X1" in analyst.post(f"{path}/ask", 400)["detail"]
    assert not adjustments()


def test_an_interrupted_command_is_resumed_and_a_failed_issue_leaves_none(corrected):
    days, store = SettledDay.objects.count(), running.store

    def interrupted_in_april(inputs, computed):
        if inputs.span.first_day > date(2026, 3, 25):
            raise KeyboardInterrupt
        store(inputs, computed)

    with mock.patch.object(running, "store", interrupted_in_april), pytest.raises(KeyboardInterrupt):
        resettle(corrected, "--issue")
    assert SettledDay.objects.count() > days

    def failing_at_the_second(drawn):
        if adjustments():
            raise OSError("No space left on device")
        return issue_draft(drawn)

    with (
        mock.patch("office.workflows.resettling.issuing.issue_draft", failing_at_the_second),
        pytest.raises(OSError, match="space"),
    ):
        resettle(corrected, "--issue")
    assert (adjustments().count(), Resettlement.objects.count()) == (0, 0)
    assert " settled " not in resettle(corrected, "--issue")
    assert adjustments().count() == 2


def test_energy_with_no_owner_needs_a_reason(billed):
    billed.load(resources="resource,participant,kind,region,valid_to\nS1,SOUTH,generator,LUZON,2026-05-09\n")
    billed.load(manual=f"{MANUAL}A1,2026-04,SOUTH,700,NORTH,Agreed,no\n")
    with pytest.raises(WesmError, match=r"(?s)left out of 2026-05\..*--unowned-reason"):
        resettle(billed, "--issue")
    resettle(billed, "--issue", "--unowned-reason", "Test energy")
    assert dict(adjustments().values_list("period__name", "unowned_reason")) == {
        "2026-04": "",
        "2026-05": "Test energy",
    }


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("2026-05..2026-03", "--why", WHY), "ends before it starts"),
        (("2026-03-01..2026-05", "--why", WHY), "not a billing period"),
        (("2027-01", "--why", WHY), "No period in 2027-01 has a final"),
        ((RANGE, "--why", " "), "order's reference"),
        ((RANGE, "--why", WHY, "--instalments", 0), "from 1 to 120"),
    ],
)
def test_a_wrong_order_is_refused(billed, words, cause):
    with pytest.raises(WesmError, match=cause):
        billed("resettle", *words)


def test_a_second_person_approves_all_and_each_member_gets_its_own_summary(corrected, analyst, approver):
    south, mill = Caller(user_in("Member", "SOUTH")), Caller(user_in("Member", "MILL"))
    corrected("settle", "2026-03")
    ordinary = request_issue("2026-03", "adjustment", analyst.user, timezone.now())
    path = drafted(analyst)
    summary = path.replace("resettlements", "covering-summaries") + "/pdf"
    assert "still a draft" in approver.post(f"{path}/approve", 400)["detail"]
    assert any("ordinary adjustment waits" in each for each in analyst.get(path)["cautions"])
    analyst.finish(f"{path}/ask", instalments=2)
    assert Mail.objects.filter(subject__startswith="To approve: Re-settlement").get().address == approver.user.email
    assert any(f"({WHY}) waits for approval" in each.what for each in waiting_for_staff())
    south.get(summary, 404)
    analyst.user.groups.add(*approver.user.groups.all())
    assert "someone else" in analyst.post(f"{path}/approve", 400)["detail"]

    approver.post(f"{path}/approve", 202)
    assert "issued already" in approver.finish(f"{path}/approve")["failure"]
    assert [(each.issued_by, each.approved_by, len(each.due_days)) for each in adjustments()] == [
        ("analyst", "approver", 2)
    ] * 2
    assert IssueRequest.objects.get(pk=ordinary.pk).status == "replaced"
    assert "₱5,198.00, payable by South Power" in Mail.objects.get(address=south.user.email).text
    assert south.get(summary).startswith(b"%PDF")
    south.get(f"{summary}?participant=NORTH", 404)
    mill.get(f"{summary}?participant=CITY", 404)
    assert analyst.get(f"{summary}?participant=north").startswith(b"%PDF")
    assert analyst.finish(f"{path}/zip")["outcome"]["file"].endswith(".zip")

    Caller(user_in("Registration clerk")).post("participants/SOUTH/correct-code", code="SUR", why="Misspelt")
    assert b"SUR,South Power,5198.00,-10396.00,-5198.00" in analyst.get(f"{path}/csv")


def test_approval_is_refused_with_what_moved(corrected, analyst, approver):
    path = asked(analyst)

    def refusal():
        return approver.finish(f"{path}/approve")["failure"]

    corrected.load(manual=f"{MANUAL}A1,2026-05,SOUTH,700,NORTH,Agreed,no\n")
    assert "2026-05: SOUTH went from ₱0.00 to ₱700.00." in refusal()
    meter(corrected, {"2026-04": 24})
    assert "2026-04: The inputs of 2026-04-10" in refusal()
    corrected("issue", "2026-03", "--stage", "adjustment")
    assert "2026-03: SOUTH went from ₱5,198.00 to ₱0.00." in refusal()
    assert adjustments().count() == 1
    again = asked(analyst)
    assert analyst.get(path)["status"] == "replaced"
    assert approver.post(f"{again}/reject", note="Wrong order")["status"] == "rejected"
    assert any("rejected by approver: Wrong order" in each.what for each in waiting_for_staff())


def test_two_orders_never_bill_one_change_twice(corrected, analyst, approver):
    first, second = asked(analyst), asked(analyst, periods="2026-04", why="Made-up order 13")
    assert any("Made-up order 13" in each for each in analyst.get(first)["cautions"])
    assert approver.finish(f"{second}/approve")["status"] == "done"
    assert "2026-04: It now comes to what was billed" in approver.finish(f"{first}/approve")["failure"]
    assert [each.period.name for each in adjustments()] == ["2026-04"]


def test_a_cancelled_task_is_resumed_from_its_page(corrected, analyst, client):
    client.force_login(analyst.user)
    page = client.post("/office/resettlements/start/", {"periods": RANGE, "why": WHY}).url
    task = Task.objects.get()
    lifecycle.work_on(task.pk, task.pk)
    assert "Periods done: 0 of 3" in client.get(page).text
    client.post(f"{page}steer/", {"step": "cancel"})
    run_queued_tasks()
    assert not Resettlement.objects.exists()
    client.post(f"{page}steer/", {"step": "retry"})
    run_queued_tasks()
    shown = client.get(f"/office/resettlements/{Resettlement.objects.get().pk}/").text
    for words in ("Made-up order &lt;12&gt;", "−10,396.00", "Ask for approval"):
        assert words in shown
