"""What an upgrade does to runs, with a corrected formula and without one."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import pytest
from django.utils import timezone

import wesm as package
from settlement.runs import pin_format
from settlement.runs.in_force import InForce
from settlement.runs.models import Run, SettledDay
from settlement.runs.running import start_run
from tests.conftest import run_queued_tasks, using_first_edition
from tests.settlement.runs.markets import NOW, SCHEDULES
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.models import SnapshotSeries
from wesm.registry.catalogue import SETTLEMENT_PARAMETERS
from wesm.registry.models import Parameter

METER = "interval_end,resource,mwh"


@pytest.fixture
def capped(market):
    """Settled under edition 1, which gave G1 the cap of 6,000 although its price was 5,000."""
    market.register(G1="generator,LUZON")
    market.load("participant,name", "Q,Q")
    market.load("resource,participant,kind,region", "G1,Q,generator,LUZON")
    market.dear_hour(10_000)
    market.prices(NOW, rest=20_000, G1=5000)
    market.load(METER, *(f"{NOW},{code},{mw / 10}" for code, mw in SCHEDULES.items()))
    with using_first_edition():
        assert market.final()["G1"] == (6000, "SEC")
    return market


def energy_of_q(wesm, *runs):
    rows = csv.DictReader(io.StringIO(wesm("compare", *runs, "--csv", "--participant", "Q")))
    (row,) = (row for row in rows if row["charge"] == "energy")
    return {name: Decimal(value) for name, value in list(row.items())[3:] if Decimal(value)}


def runs():
    return list(Run.objects.order_by("pk").values_list("pk", flat=True))


def test_an_old_run_verifies_and_explains_with_its_own_formulas(capped):
    explained = capped.explain("G1")
    assert "price = the secondary cap [§4.12.3] = 6,000" in explained
    assert "edition 1 of the five-minute rules. They have been corrected since." in explained
    assert capped.final()["G1"] == (5000, "SEC")
    assert "corrected since" not in capped.explain("G1")
    assert "no difference" in capped.wesm("verify", NOW, "--run", runs()[0])


def test_an_old_run_cannot_be_issued(capped):
    with pytest.raises(WesmError, match=r"The rules were corrected since Run \d+. Settle again first"):
        capped.wesm("issue", "2026-06", "--stage", "preliminary")


def test_a_correction_is_a_cause_of_its_own(capped):
    capped.final()
    assert "the rules were corrected, from edition 1 to 2" in capped.wesm("compare", *runs())
    assert energy_of_q(capped.wesm, *runs()) == {"difference": -30_000, "corrected_rules": -30_000}


def test_a_correction_is_told_apart_from_inputs_that_changed_with_it(capped):
    capped.load(METER, f"{NOW},G1,32")
    capped.final()
    # 2 MWh more at the old 6,000, and then 1,000 less on all 32.
    expected = {"difference": -20_000, "metered_quantity": 12_000, "corrected_rules": -32_000}
    assert energy_of_q(capped.wesm, *runs()) == expected
    # Back again, the old formula first adds 1,000 on 32 MWh.
    assert energy_of_q(capped.wesm, *runs()[::-1]) == {name: -amount for name, amount in expected.items()}


def test_an_upgrade_that_changes_no_formula_unsettles_nothing(on_paper, monkeypatch):
    on_paper("settle", NOW)
    monkeypatch.setattr(package, "__version__", "9.0.0")
    monkeypatch.setitem(pin_format.SERIES, "a new kind of data", SnapshotSeries)
    monkeypatch.setitem(SETTLEMENT_PARAMETERS, "a_new_one", replace(SETTLEMENT_PARAMETERS["market_fee_rate"]))
    Parameter.objects.create(name="a_new_one", value="0")
    monkeypatch.setattr(InForce, "_notices_on", lambda *day, on=InForce._notices_on: on(*day) | {"a new notice": []})
    assert "no difference" in on_paper("verify", NOW)
    assert "Issued" in on_paper("issue", "2026-06", "--stage", "preliminary")
    on_paper("settle", NOW)
    assert SettledDay.objects.count() == 1


def test_a_worker_refuses_a_task_whose_edition_it_lacks(on_paper):
    run = start_run(Span.parse(NOW), who="clerk", when=timezone.now())
    with using_first_edition():
        run_queued_tasks()
    run.refresh_from_db()
    assert (run.status, SettledDay.objects.count()) == ("failed", 0)
    assert "needs edition 2 of the five-minute rules, and this installation has only those up to 1" in run.failure


def test_a_day_that_needs_no_estimate_is_settled_once_with_the_flag_or_without(on_paper):
    on_paper("settle", NOW, "--estimate-meters")
    on_paper("settle", NOW)
    assert SettledDay.objects.count() == 1
    assert "No input differs" in on_paper("compare", *runs())
