"""Credit cover.

CITY and MILL bought 321,800 − 23,800 × 79/89 − 35,000 × 9/11 = 272,037.7937, on 10 March. With VAT that is 304,682.329.
"""

import io
from datetime import date

from django.core.management import call_command
from django.utils import timezone
from django_q.models import OrmQ

from office.workflows.credit import review_margin_calls
from office.workflows.housekeeping import Housekeeper
from settlement.accounts.credit import CreditCover
from settlement.accounts.models import MarginCall, Security
from tests.conftest import BUSY, MONTH, run_queued_tasks

SECURITY = "security,participant,kind,amount,valid_from,valid_to\n"


def cover(wesm, day, member="CITY"):
    return next(list(row.values())[1:] for row in wesm.rows("exposure", day) if row["participant"] == member)


def test_unbilled_purchases_bear_vat_and_sales_do_not(month):
    month.load(securities=f"{SECURITY}B-1,CITY,bond,300000,2026-01-01,\n")
    # 35 days of a mean over the 28 that are settled.
    assert cover(month, "2026-03-25") == ["0.00", "304682.33", "304682.33", "300000.00", "-4682.33", "380852.91"]
    assert cover(month, "2026-03-09")[1] == "0.00"
    assert cover(month, "2026-03-25", "SOUTH") == ["0.00", "-129950.00", "0.00", "0.00", "0.00", "0.00"]
    month.load(status="participant,vat,valid_from\nCITY,zero-rated,2026-03-20\n")
    assert cover(month, "2026-03-25")[1] == "272037.79"
    assert {row["participant"] for row in month.rows("exposure", MONTH)} == {"CITY", "NORTH", "SOUTH"}


def test_a_later_daily_run_gives_its_day(month):
    month.load(meter=f"interval_end,resource,mwh\n{BUSY},S1,26\n")
    month("settle", "2026-03-10", "--daily")
    assert cover(month, "2026-03-25", "SOUTH")[1] == "-135148.00"  # 26 MWh at 5,200, less the fee of 2


def test_the_final_statement_replaces_the_unbilled_and_a_draw_uses_up_security(short):
    short.load(securities=f"{SECURITY}C-1,CITY,cash,50000,2026-01-01,2026-05-31\n")
    short.pay("1,2026-04-30,DRAW,-20000,C-1")
    assert cover(short, "2026-04-12")[:2] == ["0.00", "304682.33"]
    assert cover(short, "2026-04-13")[:4] == ["289082.34", "0.00", "289082.34", "50000.00"]
    assert cover(short, "2026-04-30")[:5] == ["80150.00", "0.00", "80150.00", "30000.00", "-50150.00"]
    assert cover(short, "2026-06-01")[3] == "0.00"


def test_days_that_no_run_covers_are_named(month):
    call_command("export", "exposure", "2026-03-28", stdout=io.StringIO(), stderr=(warned := io.StringIO()))
    assert "No run covers 2026-03-26 to 2026-03-28" in warned.getvalue()
    assert cover(month, "2026-01-31")[-1] == ""  # nothing is settled, which is not the same as nothing required


def test_a_margin_call_is_raised_once_and_closes_when_covered(short):
    friday = date(2026, 4, 24)
    assert review_margin_calls(friday) == []  # no security is on record
    said = short.load(securities=f"{SECURITY}B-1,CITY,bond,60000,2026-01-01,\n")
    assert "Margin call" in said
    assert "Margin call" not in short.load(securities=f"{SECURITY}B-1,CITY,bond,70000,2026-01-01,\n")
    short.load(securities=f"{SECURITY}B-2,CITY,bond,9000000,2026-05-01,\n")
    assert MarginCall.objects.get().closed_on is not None
    [call] = review_margin_calls(friday)
    assert (call.participant.code, call.shortfall, call.due_on) == ("CITY", 30000, date(2026, 4, 29))


def test_the_credit_page_puts_the_worst_first_and_lists_what_expires(short, admin_client):
    short.load(securities=f"{SECURITY}N-1,NORTH,bond,5,2026-01-01,2026-05-30\nC-1,CITY,cash,7,2026-01-01,2026-05-31\n")
    page = admin_client.get("/office/credit/?day=2026-04-30").text
    assert page.index("Exposure of CITY") < page.index("Exposure of SOUTH") < page.index("Exposure of NORTH")
    assert (">N-1<" in page, ">C-1<" in page, "−100,143.00" in page, "No run covers" in page) == (
        True,
        False,
        True,
        True,
    )


def test_a_worker_calls_for_margin_when_a_security_has_run_out(short):
    short.load(securities=f"{SECURITY}B-1,CITY,bond,9000000,2026-01-01,\n")
    housekeeper = Housekeeper()
    Security.objects.update(valid_to="2026-06-30")
    housekeeper.run_once(timezone.now())
    OrmQ.objects.all().delete()  # as by a worker that took it and died
    for queued in (1, 0):
        housekeeper.run_once(timezone.now())
        assert sum(task.func().endswith(".review") for task in OrmQ.objects.all()) == queued
        run_queued_tasks()
    assert MarginCall.objects.get(closed_on=None).participant.code == "CITY"


def test_the_chart_has_each_days_exposure(short):
    """SOUTH is owed on the final statement and owes on an adjustment, so its share of CITY's interest counts."""
    short.load(manual=f"adjustment,period,participant,amount,counterparty,reason\nM,{MONTH},NORTH,500000,SOUTH,x\n")
    short("issue", MONTH, "--stage", "adjustment", "--dated", "2026-04-27", "--due", "2026-04-28")
    credit = CreditCover(date(2026, 4, 30), 20)
    daily = [CreditCover(day).covers() for day in credit.days]
    for member in daily[0]:
        assert credit.history([member])[member][0] == [each[member].exposure for each in daily]
