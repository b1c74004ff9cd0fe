"""A prune that commits: beside runs and loads, stopped half way, and as an ordinary owner."""

from unittest import mock

import psycopg
import pytest
from django.conf import settings
from django.db import DatabaseError

from dispatch.models.runs import DispatchRun
from office.workflows.pruning import removing
from office.workflows.pruning.settlement_runs import SettledDays
from office.workflows.pruning.submissions import HourAheadSubmissions
from settlement.runs import running
from settlement.runs.models import DayInputs, LineSeries, Run
from tests.command_process import CommandProcess
from tests.commands import Installation
from tests.conftest import SCENARIOS
from tests.office.pruning.pruning import HOUR_AHEAD, SETTLED_DAYS, TEN, outcome, project, prune_all
from tests.office.test_side_by_side import run_in_thread
from tests.office.test_write_conflicts import just_after
from wesm.database import embedded
from wesm.marketdata.models import Rank, Submission

TRIED = "interval_end,resource,mwh\n2026-06-25 10:00,N1,70\n"


@pytest.fixture
def superseded(committing):
    wesm = committing("two_nodes")
    project(wesm, TEN)
    wesm("dispatch", TEN)
    return wesm


@pytest.fixture
def asked(committing):
    wesm = committing("on_paper")
    wesm("what-if", TEN, *wesm.write(tried=TRIED))
    return wesm


def test_files_that_a_run_pins_after_they_were_examined_are_kept(superseded):
    project(superseded, "2026-06-25T11:00")  # which stays in force, so a run pins all of the day's
    with just_after(HourAheadSubmissions, "kept", lambda: superseded("settle", TEN, "--estimate-meters")):
        removed, kept = outcome(prune_all()[HOUR_AHEAD])
    assert (removed, kept["a kept settlement run pins it"]) == (0, 2)
    assert "agrees" in superseded("verify", TEN)


def test_prices_that_a_withdrawal_brings_back_after_they_were_examined_are_kept(superseded):
    real_time = Submission.objects.get(rank=Rank.FINAL, holds="prices").pk
    with just_after(HourAheadSubmissions, "kept", lambda: superseded("withdraw", real_time, "--why", "Wrong")):
        assert outcome(prune_all()[HOUR_AHEAD]) == (1, {"its prices are in force": 1})


def test_a_run_that_is_starting_pins_again_what_a_prune_removed_meanwhile(superseded):
    with just_after(running, "_pin_span", prune_all):
        superseded("settle", TEN, "--estimate-meters")
    assert not Submission.objects.filter(rank=Rank.HOUR_AHEAD).exists()
    assert "agrees" in superseded("verify", TEN)


def test_a_day_that_a_run_reuses_after_it_was_examined_is_kept(asked):
    with just_after(SettledDays, "kept", lambda: asked("settle", TEN)):
        assert prune_all()[SETTLED_DAYS].removed == 1
    assert "agrees" in asked("verify", TEN)


def test_two_prunes_at_once_remove_each_record_once(superseded):
    with just_after(removing.Projections, "kept", prune_all):
        assert prune_all()["Projections"].removed == 0
    assert DispatchRun.objects.get().kind == "real-time"


def test_the_next_prune_finishes_one_that_was_stopped_and_others_stay_guarded(asked):
    lines, delete = LineSeries.objects.count(), removing.delete_rows

    def stop_within_a_day(rows):
        delete(rows)
        if rows.model is LineSeries:
            with pytest.raises(DatabaseError, match="permanent"):
                run_in_thread(lambda: Submission.objects.update(why="Changed"))
            raise KeyboardInterrupt

    with mock.patch.object(removing, "delete_rows", stop_within_a_day), pytest.raises(KeyboardInterrupt):
        prune_all()
    assert (Run.objects.count(), DayInputs.objects.count(), LineSeries.objects.count()) == (0, 2, lines)
    assert prune_all()[SETTLED_DAYS].removed == 2
    assert not LineSeries.objects.exists()


def test_an_ordinary_owner_prunes_and_its_backup_restores(installation, tmp_path):
    (tried := tmp_path / "tried.csv").write_text(TRIED)
    with CommandProcess(installation) as wesm:
        wesm("load", SCENARIOS / "on-paper")
        wesm("settle", TEN)
        wesm("what-if", TEN, tried)
        wesm("backup", tmp_path / "before.backup")
    socket = embedded.ensure_running(settings.HOME)
    with psycopg.connect(host=str(socket), user="postgres", autocommit=True) as server:
        server.execute("CREATE ROLE pruner LOGIN")
        for name in ("pruned", "pruned_copy"):
            server.execute(f"CREATE DATABASE {name} OWNER pruner")
    url = "postgresql://pruner@/{}?host=" + str(socket)
    owned, copy = (Installation(tmp_path / name, DATABASE_URL=url.format(name)) for name in ("pruned", "pruned_copy"))
    owned("restore", tmp_path / "before.backup")
    assert "What-ifs: 1 removed" in owned("prune", "--older-than", 0, "--why", "Retention")
    with psycopg.connect(url.format("pruned")) as database, pytest.raises(psycopg.Error, match="permanent"):
        database.execute("DELETE FROM runs_lineseries")
    owned("backup", tmp_path / "after.backup")
    copy("restore", tmp_path / "after.backup")
    assert "agrees" in copy("verify", TEN)
