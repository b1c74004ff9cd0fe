import re
from decimal import Decimal
from unittest import mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django_q.models import OrmQ

from settlement.rules.five_minute import allocation
from settlement.runs import results
from settlement.runs.models import LineItem, LineSeries, Run, SettledDay
from settlement.runs.running import settle_day, start_run
from settlement.runs.verifying import verify
from wesm.core.calendar import Span, interval_label
from wesm.core.errors import WesmError
from wesm.registry.models import Registration
from wesm.series import reading

AT_TEN = "2026-06-25T10:00"
OVER_MIDNIGHT = "2026-06-25T23:55..2026-06-26T00:10"


def flat_files(span, **mwh):
    """Every price is 100, and each resource meters the same in every interval."""
    rows = [(interval_label(interval), code, value) for interval in Span.parse(span) for code, value in mwh.items()]
    return {
        "prices": "interval_end,resource,price,schedule_mw,flag\n"
        + "".join(f"{t},{c},100,{12 * v},PSM\n" for t, c, v in rows),
        "meter": "interval_end,resource,mwh\n" + "".join(f"{t},{c},{v}\n" for t, c, v in rows),
    }


def totals(wesm, span):
    found = wesm.column("totals", span, "amount", "participant", "charge")
    return {key: amount for key, amount in found.items() if Decimal(amount)}


def test_each_member_gets_the_amounts_worked_on_paper(on_paper):
    said = on_paper("settle", AT_TEN)
    assert "surplus: ₱58,800.00 (loss ₱23,800.00, congestion ₱35,000.00, pro rata ₱0.00)" in said
    assert totals(on_paper, AT_TEN) == {
        ("NORTH", "energy"): "133000.00",
        ("NORTH", "nss_loss"): "2674.16",
        ("NORTH", "nss_congestion"): "6363.64",
        ("SOUTH", "energy"): "130000.00",
        ("CITY", "energy"): "-166000.00",
        ("CITY", "nss_loss"): "16044.94",
        ("CITY", "nss_congestion"): "28636.36",
        ("MILL", "energy"): "-155800.00",
        ("MILL", "nss_loss"): "5080.90",
    }


def test_a_line_keeps_its_parts_and_terms(on_paper):
    on_paper("settle", AT_TEN)
    line = on_paper.rows("lines", AT_TEN)[0]
    names = ["energy_part", "loss_part", "congestion_part", "spot_loss_term", "spot_congestion_term"]
    # Its parts: −20 MWh × 4,000; −60 × 300 + 40 × −200; −60 × 1,000.
    assert (line["resource"], [Decimal(line[name]) for name in names]) == (
        "C1",
        [-80_000, -26_000, -60_000, 8000, 15_000],
    )
    (contract,) = on_paper.rows("contracts", AT_TEN)
    assert [Decimal(value) for value in list(contract.values())[4:]] == [
        40,
        152_000,
        4000,
        10_000,
        16_000,
        30_000,
        152_000,
    ]


def test_the_sql_views_show_pesos_and_philippine_time(on_paper):
    on_paper("settle", AT_TEN)
    item = LineItem.objects.get(resource="M1")
    # 5,080.898876404 has the largest remainder of the three shares, so it takes the step left over.
    assert (item.mwh, item.energy, item.nss_loss, item.flag) == (-38, -155_800, Decimal("5080.898877"), "OK")
    assert timezone.localtime(item.interval_end).isoformat() == "2026-06-25T10:00:00+08:00"
    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT (SELECT total FROM surplus_items), (SELECT value FROM contract_items),
                (SELECT sum(price) FROM submitted_prices), (SELECT sum(mwh) FROM submitted_meter),
                (SELECT mwh FROM submitted_bcqs)
        """)
        assert cursor.fetchone() == (58_800, 152_000, 18_400, 2, 40)


def test_gaps_are_listed_as_ranges_before_any_run_is_made(registered):
    registered.load(**flat_files(OVER_MIDNIGHT, N1=3, S1=1, C1=-2))
    registered.load(**flat_files("2026-06-26T00:10", M1=-1))
    with pytest.raises(WesmError) as refusal:
        registered("settle", OVER_MIDNIGHT)
    assert str(refusal.value).splitlines()[1:] == [
        "  2026-06-25 23:55 to 2026-06-26 00:05: no meter value for M1",
        "  2026-06-25 23:55 to 2026-06-26 00:05: no price for M1",
    ]
    assert not Run.objects.exists()


def test_estimates_fill_only_what_is_missing_and_the_run_says_so(registered):
    registered.load(
        prices=flat_files(AT_TEN, N1=3, S1=1, C1=-2, M1=-1)["prices"], meter=flat_files(AT_TEN, N1=5)["meter"]
    )
    assert "Meter values estimated from schedules or snapshots: 3." in registered("settle", AT_TEN, "--estimate-meters")
    mwh = registered.column("lines", AT_TEN, "mwh", "resource")
    assert {code: Decimal(value) for code, value in mwh.items()} == {"C1": -2, "M1": -1, "N1": 5, "S1": 1}
    assert "−24 × 5/60 = −2 MWh" in registered("explain", "C1", AT_TEN)


def test_a_plant_that_changes_hands_is_billed_to_each_days_owner(registered):
    registered.load(
        resources="""
            resource,participant,kind,region,valid_from,valid_to
            N1,NORTH,generator,LUZON,,2026-06-25
            N1,SOUTH,generator,LUZON,2026-06-26,
        """,
        **flat_files(OVER_MIDNIGHT, N1=3, S1=0, C1=-3, M1=0),
    )
    registered("settle", OVER_MIDNIGHT)
    assert totals(registered, OVER_MIDNIGHT) == {
        ("NORTH", "energy"): "600.00",
        ("SOUTH", "energy"): "600.00",
        ("CITY", "energy"): "-1200.00",
    }
    assert totals(registered, "2026-06-26T00:10") == {("SOUTH", "energy"): "300.00", ("CITY", "energy"): "-300.00"}


def test_mindanao_has_its_own_pool_from_the_day_it_is_separate(registered):
    registered.load(
        resources="resource,participant,kind,region\nS1,SOUTH,generator,MINDANAO\nM1,MILL,customer,MINDANAO",
        parameters="parameter,value,valid_from\nmindanao_separate,yes,2026-06-26",
        **flat_files(OVER_MIDNIGHT, N1=3, C1=-2, S1=1, M1=-6),
    )
    registered("settle", OVER_MIDNIGHT)
    shares = registered.column("lines", OVER_MIDNIGHT, "nss_pro_rata", "interval_end", "resource")
    assert [Decimal(shares["2026-06-26 00:00", code]) for code in ("C1", "M1")] == [100, 300]
    assert [Decimal(shares["2026-06-26 00:05", code]) for code in ("C1", "M1")] == [-100, 500]


def test_a_correction_recomputes_only_its_day_and_leaves_the_earlier_run(registered):
    registered.load(**flat_files(OVER_MIDNIGHT, N1=3, S1=0, C1=-3, M1=0))
    registered("settle", OVER_MIDNIGHT)
    registered.load(correction="interval_end,resource,mwh\n2026-06-26 00:10,N1,4")
    assert "no difference" in registered("verify", OVER_MIDNIGHT)
    registered("settle", OVER_MIDNIGHT)
    assert SettledDay.objects.count() == 3
    assert totals(registered, OVER_MIDNIGHT)["NORTH", "energy"] == "1300.00"
    first = LineItem.objects.filter(run=Run.objects.earliest("pk"), resource="N1")
    assert sum(item.energy for item in first) == 1200


def test_a_run_uses_what_it_pinned_and_a_task_delivered_twice_works_once(on_paper):
    run = start_run(Span.parse(AT_TEN), who="test", when=timezone.now())
    on_paper.load(late="interval_end,resource,mwh\n2026-06-25 10:00,N1,1")
    Registration.objects.filter(resource__code="N1").update(kind="customer")
    with pytest.raises(WesmError, match="No finished run"):
        on_paper("export", "totals", AT_TEN)
    arguments = OrmQ.objects.get().args()
    settle_day(*arguments)
    settle_day(*arguments)
    assert (Run.objects.get(pk=run.pk).status, LineSeries.objects.count()) == ("finished", 4)
    assert totals(on_paper, AT_TEN)["NORTH", "nss_loss"] == "2674.16"


def test_a_run_whose_lines_do_not_balance_cannot_finish(on_paper, monkeypatch):
    share_out = allocation.allocate_pro_rata
    monkeypatch.setattr(allocation, "allocate_pro_rata", lambda *arguments: -share_out(*arguments))
    with pytest.raises(WesmError, match="2026-06-25 10:00 do not add up to zero"):
        on_paper("settle", AT_TEN)
    assert (Run.objects.get().status, LineSeries.objects.count()) == ("failed", 0)


def test_a_bcq_whose_party_has_since_left_stops_the_run(on_paper):
    Registration.objects.filter(resource__code="C1").update(valid_to="2026-06-24")
    with pytest.raises(WesmError, match="N1 to C1, 2026-06-25 10:00: C1 is not registered"):
        on_paper("settle", AT_TEN)


def test_energy_that_lost_its_owner_and_an_unallocated_pool_are_warned_of(registered):
    registered.load(**flat_files(AT_TEN, N1=3, S1=0, C1=-3, M1=0))
    Registration.objects.filter(resource__code="C1").update(valid_to="2026-06-24")
    said = registered("settle", AT_TEN)
    assert "C1 is not registered, so its meter data for 2026-06-25 10:00 was left out" in said
    assert "−₱300.00 stays unallocated" in said


def test_totals_and_lines_are_read_without_a_join_that_stale_statistics_could_spoil(on_paper):
    on_paper("settle", AT_TEN)
    run, span = Run.objects.get(), Span.parse(AT_TEN)
    with (
        CaptureQueriesContext(connection) as asked,
        mock.patch.object(reading, "fetch_binary", wraps=reading.fetch_binary) as fetch,
    ):
        assert list(results.rounded_totals(run, span, ["NORTH"])) == ["NORTH"]
        assert results.stored_lines(run.days.get(), span, ["gross"], resource__code="N1").height == 1
        results.pool_contributions(run, span), results.run_warnings(run), results.charges_by_day(run, span, ["NORTH"])
        verify(run, span)
    queries = [each["sql"] for each in asked if re.search(r'FROM "runs_\w+total"', each["sql"])]
    assert queries
    assert [query for query in queries if "JOIN" in query] == []
    assert {call.args[0].query.count_active_tables() for call in fetch.call_args_list} == {1}
