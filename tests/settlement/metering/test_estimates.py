"""Estimating meter values, and the second person who approves them."""

import csv
import io
from decimal import Decimal

import pytest

from wesm.core.errors import WesmError

DAY = "2026-06-25"
METER = "interval_end,resource,mwh\n"
ESTIMATED = "interval_end,resource,mwh,quality\n"


def estimates(wesm, *words):
    rows = csv.DictReader(io.StringIO(wesm("estimate", *words)))
    return {row["interval_end"][11:]: (Decimal(row["mwh"]), row["method"]) for row in rows}


def qualities(wesm):
    return [
        row["quality"] for row in wesm.rows("meter", "2026-06-25T12:05..2026-06-25T14:00") if row["resource"] == "L"
    ]


def test_each_value_takes_the_first_method_that_applies(badly_metered):
    badly_metered.load(
        second=f"interval_end,resource,check_mwh\n{DAY} 12:05,L,-1",
        snapshots=f"interval_end,resource,snapshot_mw\n{DAY} 12:00,L,-24\n{DAY} 12:05,L,-24\n{DAY} 12:10,L,-36",
        # Neither the estimate of 4 June counts, nor the holiday of 28 May.
        earlier=f"{ESTIMATED}2026-06-18 12:15,L,-3,\n2026-06-11 12:15,L,-4,\n"
        "2026-06-04 12:15,L,-99,E\n2026-05-28 12:15,L,-99,",
        holiday="holiday,name\n2026-05-28,Made up",
        island=f"{METER}{DAY} 13:10,L,-6.9",
    )
    found = estimates(badly_metered, DAY)
    assert [found[end] for end in ("12:05", "12:10", "12:15", "12:20")] == [
        (-1, "check-meter"),
        (Decimal("-2.5"), "snapshot"),
        (Decimal("-3.5"), "like-day"),
        (-8, "schedule"),  # 13 intervals lie between 12:00 and 13:10
    ]
    assert found["13:15"] == (-7, "interpolation")  # a tenth at each step, to −8 at 14:05


def test_a_line_reaches_into_the_next_day_and_no_method_leaves_a_gap(badly_metered, capsys):
    badly_metered.load(tomorrow=f"{METER}2026-06-26 00:10,G,9.3")
    assert estimates(badly_metered, "2026-06-26T00:05") == {"00:05": (Decimal("9.2"), "interpolation")}
    assert "No method gives an estimate for 1 value: L at 2026-06-26 00:05" in capsys.readouterr().err


def test_replaced_values_are_no_basis_for_one_another(badly_metered):
    span = "2026-06-25T09:55..2026-06-25T10:00"  # between 9.1 and 9.0
    found = estimates(badly_metered, span, "--resource", "g", "--replace")
    assert found == {
        "09:55": (Decimal("9.066666667"), "interpolation"),
        "10:00": (Decimal("9.033333333"), "interpolation"),
    }
    with pytest.raises(WesmError, match="Name the resource"):
        badly_metered("estimate", span, "--replace")


def test_under_the_hourly_rules_an_interval_is_an_hour(registered):
    registered.load(
        rules="parameter,value,valid_from\nrule_set,ex-ante-ex-post,2026-06-01",
        meter=METER + "".join(f"{DAY} {hour}:00,N1,{mwh}\n" for hour, mwh in (("01", 10), ("03", 20), ("06", 5))),
        snapshots=f"interval_end,resource,snapshot_mw\n{DAY} 03:00,N1,20\n{DAY} 04:00,N1,30",
    )
    assert estimates(registered, DAY, "--resource", "N1") == {"02:00": (15, "interpolation"), "04:00": (25, "snapshot")}
    assert registered.column("meter-findings", DAY, "intervals", "resource", "check")["N1", "missing"] == "21"


def test_by_the_api_estimates_count_once_a_second_person_approves(badly_metered, analyst, caller):
    assert len(analyst.post("meter-estimates", span=DAY, dry_run=True)["values"]) == 24
    first, second = (analyst.post("meter-estimates", 201, span=DAY, why="A dead meter")["id"] for _ in range(2))
    assert qualities(badly_metered) == []
    analyst.user.groups.add(*(approver := caller("Approver")).user.groups.all())
    assert "someone else must approve" in str(analyst.post(f"meter-estimates/{second}/approve", 400))
    assert "replaced already" in str(approver.post(f"meter-estimates/{first}/approve", 400))
    approved = approver.post(f"meter-estimates/{second}/approve")
    assert qualities(badly_metered) == ["estimated"] * 24
    approver.post(f"meter-estimates/{second}/approve", 400)
    badly_metered("withdraw", approved["submission"], "--why", "Undone")
    assert qualities(badly_metered) == []


def test_a_reading_that_came_meanwhile_stops_the_approval(badly_metered, analyst, caller):
    asked = analyst.post("meter-estimates", 201, span=DAY)["id"]
    badly_metered.load(reading=f"{METER}{DAY} 12:05,L,-7")
    assert "has the actual value −7" in str(caller("Approver").post(f"meter-estimates/{asked}/approve", 400))
    assert qualities(badly_metered) == ["actual"]


def test_so_does_the_withdrawal_of_values_that_it_may_rest_on(badly_metered, analyst, caller):
    badly_metered.load(check=f"interval_end,resource,check_mwh\n{DAY} 12:05,L,-77")
    asked = analyst.post("meter-estimates", 201, span=DAY)["id"]
    badly_metered("withdraw", "check.csv", "--why", "Wrong meter")
    assert "has been withdrawn" in str(caller("Approver").post(f"meter-estimates/{asked}/approve", 400))


def test_an_uploaded_file_is_no_way_round_the_second_person(badly_metered, analyst, caller):
    file = f"{ESTIMATED}{DAY} 12:05,L,-7,A\n{DAY} 12:10,L,-7,E"
    assert caller("Member", "Q").upload(meter=file)["status"] == "failed"
    task = analyst.upload(meter=file)
    assert "count only once an approver" in str(task)
    assert analyst.get("meter-estimates")["count"] == 0
    analyst.finish(f"tasks/{task['id']}/confirm")
    assert qualities(badly_metered) == ["actual"]
    (asked,) = analyst.column("meter-estimates", "id")
    caller("Approver").post(f"meter-estimates/{asked}/approve")
    assert qualities(badly_metered) == ["actual", "estimated"]
