"""What-ifs from the command line."""

import csv
import io
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import connection

from dispatch.models.runs import DispatchRun
from office.workflows.what_if import asking
from settlement.runs.models import Run, SettledDay, WhatIf
from tests.conftest import BUSY, MONTH, SCENARIOS
from tests.dispatch.conftest import grid  # noqa: F401
from tests.dispatch.two_nodes import AT_TEN, LINES, OFFERS
from wesm.core.errors import WesmError
from wesm.database.audit_trail import events_of
from wesm.database.locks import Lock, locked_numbers, skip_lock, take_lock
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant, Resource

METER = "interval_end,resource,mwh\n"
MORE = METER + "2026-06-25 10:00,M1,-40"
PARAMETERS = "parameter,value,valid_from\n"
NEW_PLANT = {
    "owner": "participant,name\nN,Newcomer",
    "plant": "resource,participant,kind,region,node\nNEW,N,generator,VISAYAS,B",
    "its_offer": OFFERS + ",NEW,energy,60,2000",
}


def ask(wesm, span, *flags, **files):
    """The rows by participant and charge, and what is said beside them."""
    out, err = io.StringIO(), io.StringIO()
    call_command("what-if", span, *map(str, wesm.write(**files)), *flags, stdout=out, stderr=err)
    rows = csv.DictReader(io.StringIO(out.getvalue()))
    keyed = {(row.pop("participant"), row.pop("charge")): tuple(map(Decimal, row.values())) for row in rows}
    return keyed, err.getvalue()


def of_the_what_if(wesm, table, span, column):
    rows = csv.DictReader(io.StringIO(wesm("export", table, span, "--run", WhatIf.objects.first().pk)))
    return {row["resource"]: Decimal(row[column]) for row in rows}


def counts(*views):
    with connection.cursor() as cursor:
        return [cursor.execute(f"SELECT count(*) FROM {view}").fetchone()[0] for view in views]


@pytest.fixture
def dispatched(grid):  # noqa: F811
    grid("dispatch", AT_TEN)
    grid.load(meter=METER + "2026-06-25 10:00,CHEAP,8\n2026-06-25 10:00,DEAR,4.5\n2026-06-25 10:00,L,-12")
    grid("settle", AT_TEN)
    return grid


def test_a_correction_is_priced_and_split_by_cause(on_paper):
    rows, said = ask(on_paper, AT_TEN, "--causes", "--name", "The mill's reading", more=MORE)
    assert rows["MILL", "energy"] == (-38 * 4100, -40 * 4100, -8200, 0, -8200, 0, 0, 0)
    assert rows["SOUTH", "energy"][:3] == (25 * 5200, 25 * 5200, 0)
    assert "The mill's reading. Nothing was loaded." in said
    with pytest.raises(WesmError, match="No finished run covers"):
        on_paper("export", "totals", AT_TEN)


def test_no_other_answer_changes_and_the_file_can_then_be_loaded(on_paper):
    def answers():
        tables = [on_paper("export", table, AT_TEN) for table in ("totals", "meter", "lines")]
        return tables, counts("line_items", "contract_items", "surplus_items", "submitted_meter")

    on_paper("settle", AT_TEN)
    before = answers()
    ask(on_paper, AT_TEN, more=MORE)
    assert answers() == before
    assert WhatIf.objects.get().before == Run.objects.real().get()
    for name, refusal in (("more.csv", "No submission"), (Submission.objects.get(overlay=True).pk, "only tried")):
        with pytest.raises(WesmError, match=refusal):
            on_paper("withdraw", name, "--why", "To see")
    assert "1 replaced" in on_paper.load(more=MORE)


def test_its_run_answers_for_good(on_paper):
    ask(on_paper, AT_TEN, more=MORE, fee=PARAMETERS + "market_fee_rate,2,2026-06-01")
    on_paper.load(later=METER + "2026-06-25 10:00,M1,-1")
    found = WhatIf.objects.get()
    assert "no difference" in on_paper("verify", AT_TEN, "--run", found.pk)
    assert "more.csv" in on_paper("explain", "M1", AT_TEN, "--run", found.pk)
    assert "market_fee_rate went from 0 to 2" in on_paper("compare", found.before_id, found.pk)
    assert of_the_what_if(on_paper, "lines", AT_TEN, "mwh")["M1"] == -40


def test_faults_are_refused_and_leave_nothing(on_paper):
    with pytest.raises(WesmError, match=r"(?s)wrong.csv.*NOBODY"):
        ask(on_paper, AT_TEN, more=MORE, wrong=METER + "2026-06-25 10:00,NOBODY,1")
    with pytest.raises(WesmError, match=r"(?s)With the files laid over.*X1"):
        ask(on_paper, AT_TEN, plant="resource,participant,kind,region\nX1,NORTH,generator,LUZON")
    assert not Run.objects.exists()
    assert not Submission.objects.filter(overlay=True).exists()
    assert Resource.with_hypothetical.count() == 4


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (METER + "2026-06-25 10:00,M1,-38", "in force already"),
        (METER + "2026-06-25 10:05,M1,-1", "are outside"),
        (METER + "2026-07-01 10:00,M1,-1", "of 2026-07-01, are outside"),
        (OFFERS + ",N1,energy,300,1000", "only dispatch reads it"),
        (PARAMETERS + "mitigation_cap,3000,2026-06-01", "arrived flagged"),
        (PARAMETERS + "market_fee_rate,2,2026-07-01", "Check its valid_from"),
        (PARAMETERS + "offer_price_cap,9000,2026-06-01", "only dispatch reads it"),
        (PARAMETERS + "vat_rate,0.1,2026-06-01", "statements and accounts"),
    ],
)
def test_it_says_why_a_file_can_have_no_effect(on_paper, text, why):
    rows, said = ask(on_paper, AT_TEN, idle=text)
    assert {change for _, _, change in rows.values()} == {0}
    assert "No amount changes" in said
    assert "can have no effect" in said
    assert why in said


def test_meter_values_move_with_their_schedules(dispatched):
    rows, said = ask(dispatched, AT_TEN, "--dispatch", stronger=LINES + "AB,A,B,0,0.1,300")
    # 50 MW for five minutes pass from DEAR to CHEAP, and every price is CHEAP's.
    moved = {"CHEAP": Decimal("12.166666667"), "DEAR": Decimal("0.333333333"), "L": -12}
    assert of_the_what_if(dispatched, "lines", AT_TEN, "mwh") == moved
    assert rows["P", "energy"][1] == Decimal("12166.67")
    assert "Warning" not in said.replace("Warning: Mitigation", "")
    assert DispatchRun.objects.count() == 1
    assert "no difference" in dispatched("verify", AT_TEN, "--run", WhatIf.objects.get().pk)


def test_a_span_that_was_never_dispatched(grid):  # noqa: F811
    rows, said = ask(grid, AT_TEN, "--dispatch", "--estimate-meters", stronger=LINES + "AB,A,B,0,0.1,300")
    assert rows["P", "energy"][1] == 150 * 1000 / 12
    assert "fresh dispatch" in said
    assert counts("submitted_prices") == [0]
    assert "no difference" in grid("verify", AT_TEN, "--run", WhatIf.objects.get().before_id)


def test_the_hourly_rules_get_both_passes(wesm):
    wesm("load", SCENARIOS / "six-node")
    wesm("dispatch", AT_TEN)
    scheduled = {row["resource"]: row["mw"] for row in wesm.rows("schedules", AT_TEN) if row["product"] == "energy"}
    wesm.load(meter=METER + "".join(f"2026-06-25 10:00,{code},{mw}\n" for code, mw in scheduled.items()))
    ask(wesm, AT_TEN, "--dispatch", less="interval_end,resource,forecast_mw\n,LOAD1,340")  # 10 MW less, for an hour
    assert of_the_what_if(wesm, "lines", AT_TEN, "mwh")["LOAD1"] == Decimal(scheduled["LOAD1"]) + 10


def test_a_new_plant_is_in_no_list_and_can_be_registered_later(dispatched):
    for _ in range(2):
        rows, _ = ask(dispatched, AT_TEN, "--dispatch", **NEW_PLANT)
    number = WhatIf.objects.first().pk
    assert rows["N", "energy"][0] == 0 < rows["N", "energy"][1]
    assert of_the_what_if(dispatched, "lines", AT_TEN, "mwh")["NEW"] == Decimal("4.166666667")  # the 50 MW at B
    assert [str(each) for each in Participant.objects.all()] == ["P", "Q"]
    assert not events_of(Resource).filter(code="NEW").exists()
    with pytest.raises(WesmError, match="NEW"):
        dispatched.load(early=METER + "2026-06-25 10:00,NEW,1")

    dispatched.load(**NEW_PLANT)
    with pytest.raises(ValidationError, match="already taken"):
        Resource(code="new").full_clean(exclude=["id"])
    plant = Resource.objects.get(code="NEW")
    plant.code = "NEWER"
    plant.save()
    assert "no difference" in dispatched("verify", AT_TEN, "--run", number)
    assert "the what-if's files" in dispatched("explain", "NEWER", AT_TEN, "--run", number)


def test_a_real_run_never_takes_lines_of_a_hypothetical_owner(on_paper):
    files = {"owner": NEW_PLANT["owner"], "sold": "resource,participant,kind,region\nS1,N,generator,LUZON"}
    rows, _ = ask(on_paper, AT_TEN, **files)
    assert rows["N", "energy"] == (0, 25 * 5200, 25 * 5200)
    on_paper.load(**files)
    on_paper("settle", AT_TEN)
    owners = Run.objects.real().get().days.get().settled.pk
    assert counts(f"runs_daytotal WHERE day_id = {owners} AND participant_id < 0") == [0]


def test_it_starts_again_if_a_load_came_between(on_paper, monkeypatch):
    rehearsed, attempts = asking._attempt_trial_load, []

    def overtaken(*given):
        attempts.append(rehearsed(*given))
        if len(attempts) == 1:
            on_paper.load(meanwhile=METER + "2026-06-25 10:00,S1,20")
        return attempts[-1]

    monkeypatch.setattr(asking, "_attempt_trial_load", overtaken)
    ask(on_paper, AT_TEN, more=MORE)
    assert len(attempts) == 2
    assert Submission.objects.filter(overlay=True).count() == 1


def test_a_forgone_lock_is_not_taken(db):
    with skip_lock(Lock.COMMIT):
        take_lock(Lock.COMMIT, 99)
    assert 99 not in locked_numbers(Lock.COMMIT)
    take_lock(Lock.COMMIT, 99)
    assert 99 in locked_numbers(Lock.COMMIT)


def test_only_the_touched_day_is_computed_and_nothing_of_it_is_billed(month):
    settled, real = SettledDay.objects.count(), Run.objects.get()
    exposure = month("export", "exposure", "2026-03-25")
    _, said = ask(month, MONTH, more=METER + f"{BUSY},M1,-40")
    assert "touch 1 of 28 days" in said
    assert SettledDay.objects.count() == settled + 1
    assert month("export", "exposure", "2026-03-25") == exposure
    assert f"from {real}:" in month("issue", MONTH, "--stage", "final")
