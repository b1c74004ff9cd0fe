"""Home shows whatever waits, in a period that is closed and filed too."""

import io

import pytest
from django.core.management import call_command
from django.utils import timezone

from office.workflows.closing.issuing import ISSUES, request_issue
from office.workflows.closing.period_status import known_periods
from office.workflows.closing.publishing import publish_report
from office.workflows.runs import queue_runs
from settlement.billing.models import Filing, Statement
from tests.conftest import BUSY, MONTH, run_queued_tasks, user_in
from wesm.core.calendar import Span

CORRECTION = f"interval_end,resource,mwh\n{BUSY},N1,76\n"


@pytest.fixture
def home(month_with_both_issues, admin_client):
    Filing.objects.create(subject=MONTH, filed_on="2026-06-01")
    return lambda: admin_client.get("/admin/").text


def test_a_correction_is_followed_until_it_is_billed_and_reported(month, home):
    publish_report(MONTH, who="analyst", when=timezone.now())
    assert "Waiting" not in home()
    month.load(correction=CORRECTION)
    assert "Corrections are not settled yet: interval data" in home()
    month("settle", MONTH)
    assert "Not billed yet: the amounts of Run" in home()
    request = request_issue(MONTH, "adjustment", user_in("Settlement analyst"), timezone.now())
    assert "adjustment statements waits for approval" in home()
    ISSUES.reject(request, user_in("Approver"), timezone.now(), "Check N1")
    assert "was rejected by approver: Check N1" in home()
    month("issue", MONTH, "--stage", "adjustment")
    assert [text in home() for text in ("rejected", "Not billed", "published report is out of date")] == [0, 0, 1]


def test_a_manual_adjustment_and_a_filed_claim_show(month, home):
    month.load(
        manual=f"adjustment,period,participant,amount,counterparty,reason\nMA1,{MONTH},CITY,5,NORTH,Made up\n",
        limit=f"resource,first_interval,last_interval,reason,min_mw\nN1,{BUSY},{BUSY},must-run,900\n",
        claim=f"claim,resource,ground,first_interval,last_interval,approved_cost,status\nK1,N1,must-run,{BUSY},{BUSY},,filed\n",
    )
    assert all(text in home() for text in ("Not billed yet: manual adjustments", "Claim K1 waits"))
    month("issue", MONTH, "--stage", "adjustment")
    assert "Not billed yet" not in home()


def test_a_run_that_changes_nothing_leads_to_no_adjustment(month, home, admin_client):
    month("settle", MONTH)
    assert "Not billed yet" not in home()
    assert "Next: ask for approval" not in admin_client.get(f"/office/periods/{MONTH}/").text


def test_a_later_success_clears_a_failure(month, home, admin_user):
    queue_runs(Span.parse("2026-04-01T10:00"), admin_user, timezone.now(), dispatch=False, settle=True)
    run_queued_tasks()
    assert "Nothing was settled" in home()
    rows = [f"2026-04-01 10:00,{code},1,0,OK" for code in ("N1", "S1", "C1", "M1")]
    month.load(prices="\n".join(["interval_end,resource,price,schedule_mw,flag", *rows]))
    month("settle", "2026-04-01T10:00", "--estimate-meters")
    assert "Nothing was settled" not in home()


def test_a_replaced_statement_says_so_and_links_on(home, admin_client):
    first, final = Statement.objects.filter(participant__code="CITY")
    page = admin_client.get(f"/office/statements/{first.number}/").text
    assert f'href="/office/statements/{final.number}/">This statement has been replaced by {final}' in page


def test_an_export_of_a_run_that_is_out_of_date_warns_on_standard_error(month):
    def warning():
        call_command("export", "totals", MONTH, stdout=io.StringIO(), stderr=(said := io.StringIO()))
        return said.getvalue()

    assert warning() == ""
    month.load(correction=CORRECTION)
    assert "This run is out of date. The inputs of 2026-03-10 have changed" in warning()


def test_the_snapshot_that_dispatch_starts_from_opens_no_period(registered):
    registered.load(snapshots="interval_end,resource,snapshot_mw\n2026-05-26 00:00,N1,90\n")
    assert "2026-05" not in known_periods()
    registered.load(meter="interval_end,resource,mwh\n2026-05-26 00:05,N1,7\n")
    assert [period in known_periods() for period in ("2026-05", "2026-06")] == [False, True]
