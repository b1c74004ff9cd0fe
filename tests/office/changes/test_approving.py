"""What is approved is what was shown, and a decision never outlives its terms."""

import html
from datetime import timedelta

import pytest
from django.utils import timezone

from office.workflows.closing.issuing import ISSUES
from settlement.billing.models import Issue, IssueRequest
from settlement.claims.models import Claim
from tests.conftest import BUSY, MONTH
from tests.office.api.conftest import analyst as analyst
from tests.office.api.conftest import caller as caller
from wesm.core.errors import WesmError

MUST_RUN = f"resource,first_interval,last_interval,reason,min_mw\nN1,{BUSY},{BUSY},must-run,900\n"
ADJUSTMENT = f"adjustment,period,participant,amount,counterparty,reason\nA1,{MONTH},NORTH,500,SOUTH,A meter's fault\n"


def claims(cost):
    return f"claim,resource,ground,first_interval,last_interval,approved_cost\nC-2,N1,must-run,{BUSY},{BUSY},{cost}\n"


def load(user, **files):
    return user.finish(f"{user.upload(**files)['url']}/confirm")["outcome"]["files"][0]["submission"]


def claim():
    return Claim.objects.values_list("status", "approved_cost").get()


def page(client, user, address):
    client.force_login(user.user)
    return html.unescape(client.get(address).text)


@pytest.fixture
def approver(caller):
    return caller("Approver")


class TestClaims:
    @pytest.fixture(autouse=True)
    def designated(self, month):
        month.load(limit=MUST_RUN)

    @pytest.mark.parametrize("on_command_line", [False, True])
    def test_withdrawing_a_correction_files_the_claim_again(self, month, analyst, approver, on_command_line):
        load(analyst, first=claims(5_000_000))
        second = load(analyst, second=claims(2_000_000))
        approver.patch("claims/C-2", status="approved", decision="Receipts seen")
        if on_command_line:
            answer = month("withdraw", second, "--why", "Wrong file")
        else:
            answer = str(analyst.post(f"submissions/{second}/withdraw", why="Wrong file"))
        assert (claim(), "waits for an approver again" in answer) == (("filed", 5_000_000), True)
        assert [each["status"] for each in analyst.get("claims/C-2/decisions")] == ["replaced", "approved", "waiting"]

    def test_the_command_line_undoes_its_own_correction_with_the_decision_before_it(self, month):
        month.load(first=claims(5_000_000))
        month.load(second=claims(2_000_000))
        month("withdraw", "second.csv", "--why", "Wrong file")
        assert claim() == ("approved", 5_000_000)

    def test_a_billed_claim_stays_on_record_at_every_door(self, month, analyst, admin_client):
        number = month.load(first=claims(5_000_000)).partition("(submission ")[2].partition(")")[0]
        assert "Ask an approver" in analyst.post(f"submissions/{number}/withdraw", 403, why="Wrong file")["detail"]
        month("settle", MONTH)
        month("issue", MONTH, "--stage", "final")
        with pytest.raises(WesmError, match="Claim C-2 was billed in 2026-03"):
            month("withdraw", number, "--why", "Wrong file")
        assert (admin_client.delete("/api/v1/claims/C-2").status_code, claim()) == (409, ("approved", 5_000_000))

    def test_an_approvers_new_cost_is_a_new_decision_which_the_issues_approver_sees(
        self, month, analyst, approver, caller, client
    ):
        load(analyst, first=claims(2_000_000))
        approver.patch("claims/C-2", status="approved", decision="Receipts seen")
        month("settle", MONTH)
        month("issue", MONTH, "--stage", "preliminary")
        changed = caller("Approver", name="second").patch("claims/C-2", approved_cost="3000000", why="More receipts")
        assert (changed["decision"], "a new decision" in changed["warnings"][0]) == ("More receipts", True)
        decisions = [
            (each["decided_by"], dict(each["terms"])["approved cost (₱)"])
            for each in analyst.get("claims/C-2/decisions")
        ]
        assert decisions == [("approver", "2000000.00"), ("second", "3000000.00")]
        month("settle", MONTH)
        asked = analyst.post("issues", 202, period=MONTH, stage="final")
        shown = page(client, approver, f"/office/approvals/{asked['id']}/")
        assert "claim C-2 changed: its approved cost went from ₱2,000,000.00 to ₱3,000,000.00" in shown
        assert ("second changed claim C-2 at" in shown, "(More receipts)" in shown) == (True, True)

    def test_an_issue_warns_of_a_claim_that_waits_even_if_it_came_after_the_request(self, month, analyst):
        asked = analyst.post("issues", 202, period=MONTH, stage="final")
        load(analyst, first=claims(2_000_000))
        warning = "These claims of 2026-03 wait for an approver, so they are not billed: C-2."
        assert warning in analyst.get(f"approvals/{asked['id']}")["review"]["cautions"]
        assert f"Warning: {warning}" in month("issue", MONTH, "--stage", "final")


def test_a_reason_that_is_edited_after_asking_must_be_asked_for_again(month, analyst, approver):
    month.load(manual=ADJUSTMENT)
    asked = analyst.post("issues", 202, period=MONTH, stage="final")
    assert asked["review"]["texts"]["Manual adjustment A1 of NORTH"] == "₱500.00, against SOUTH: A meter's fault"
    analyst.patch("manual-adjustments/A1", reason="Pay to account 123")
    refusal = approver.post(f"approvals/{asked['id']}/approve", 400)["detail"]
    assert ("A meter's fault → ₱500.00, against SOUTH: Pay to account 123" in refusal, Issue.objects.count()) == (
        True,
        0,
    )


def test_the_approver_is_shown_where_members_are_told_to_pay(month, analyst, approver):
    month.load(pay="parameter,value,valid_from\npayment_instructions,Account 777,2020-01-01")
    asked = analyst.post("issues", 202, period=MONTH, stage="final")
    assert asked["review"]["texts"]["How to pay"] == "Account 777"
    month.load(pay="parameter,value,valid_from\npayment_instructions,Account 888,2020-01-01")
    assert "How to pay: Account 777 → Account 888" in approver.post(f"approvals/{asked['id']}/approve", 400)["detail"]


def test_so_must_that_of_a_resettlement(month_with_final, analyst, approver):
    month_with_final.load(manual=ADJUSTMENT)
    address = (
        f"resettlements/{analyst.finish('resettlements', periods=MONTH, why='Order 1')['outcome']['resettlement']}"
    )
    analyst.finish(f"{address}/ask")
    analyst.patch("manual-adjustments/A1", reason="Pay to account 123")
    assert "Pay to account 123" in approver.finish(f"{address}/approve")["failure"]
    assert Issue.objects.count() == 1


def test_a_backdated_final_shows_what_its_dates_will_do(month_with_preliminary, analyst, approver, client):
    month_with_preliminary.load(rate="parameter,value,valid_from\ndefault_interest_percent,36,2026-01-01\n")
    terms = {"stage": "final", "dated": "2026-05-10"}
    # CITY owes 289,082.34, and each day after the 15th adds a thousandth of that.
    days = (timezone.localdate() - timezone.datetime(2026, 5, 15).date()).days
    interest = f"₱{(28908234 * days + 500) // 1000 / 100:,.2f} of interest"
    client.force_login(analyst.user)
    tried = client.post(f"/office/periods/{MONTH}/issue/", terms | {"preview": "yes"}).text
    assert ('value="2026-05-10"' in tried, IssueRequest.objects.count()) == (True, 0)
    asked = analyst.post("issues", 202, period=MONTH, **terms)
    assert asked["review"]["dates"] == {
        "Dated": "10 May 2026",
        "Members pay by": "15 May 2026",
        "Members are paid on": "18 May 2026",
    }
    dry_run = month_with_preliminary("issue", MONTH, "--stage", "final", "--dated", "2026-05-10", "--dry-run")
    for shown in (html.unescape(tried), page(client, approver, f"/office/approvals/{asked['id']}/"), dry_run):
        for words in (interest, "They fall due on 2026-05-15", "before the period's preliminary statements"):
            assert words in shown


def test_a_first_instalment_on_a_sunday_draws_a_warning(month):
    issued = month(
        "issue", MONTH, "--stage", "final", "--dated", "2026-05-11", "--due", "2026-05-17", "--instalments", 3
    )
    assert "Warning: The first instalment falls due on Sunday 2026-05-17, which is not a business day." in issued


def test_a_holiday_that_moves_the_due_day_asks_again(month, analyst, approver):
    asked = analyst.post("issues", 202, period=MONTH, stage="final", dated="2026-05-10")
    analyst.post("holidays", 201, day="2026-05-13", name="Made up")
    assert (
        "Members pay by: 15 May 2026 → 18 May 2026" in approver.post(f"approvals/{asked['id']}/approve", 400)["detail"]
    )


def test_dates_that_were_seen_yesterday_are_not_approved_today(month, analyst, approver):
    seen = analyst.post("issues", 202, period=MONTH, stage="final")["version"]
    request, tomorrow = IssueRequest.objects.get(), timezone.now() + timedelta(days=1)
    with pytest.raises(WesmError, match="no longer those that you saw"):
        ISSUES.approve(request, approver.user, tomorrow, seen)
    ISSUES.approve(request, approver.user, tomorrow, ISSUES.version(request, timezone.localdate(tomorrow)))
    assert request.issue.dated == timezone.localdate(tomorrow)
    assert request.review["dates"]["Dated"] == f"{request.issue.dated.day} {request.issue.dated:%b %Y}"
