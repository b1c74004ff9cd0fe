"""What a release stored opens, whole, in this one. `making.py` made the backups, with each release's own code."""

import csv
import io
import json
from decimal import Decimal
from pathlib import Path

import pytest

from tests.command_process import CommandProcess
from tests.released.conftest import write_backup
from tests.released.making import command_output

AT_TEN = "2026-06-25T10:00"
RECORDS = {f"{path.parent.name}/{path.stem}": path for path in sorted(Path(__file__).parent.glob("*/*.json"))}
RUNS = {
    "waiting": {1: "2026-03", 2: "2026-04"},
    "five-minute": {1: "2026-02", 2: "2026-03", 3: "2026-03", 4: "2026-03-27"},
    "hourly": {1: AT_TEN, 2: "2026-07-02T09:00..2026-07-02T10:00"},
    "second-edition": {1: "2026-03-17", 2: "2026-03-17", 3: "2026-02-01T10:00"},
    "collected": {1: "2026-03", 2: "2026-03", 3: "2026-03-10", 4: "2026-03-10"},
    "dispatched": {1: "2026-03-04T18:05..2026-03-04T18:20"},
    "live": {1: "2026-03-04T18:05..2026-03-04T18:20"},
}


def test_a_backup_of_one_issued_interval_opens_with_its_run_and_statements(new_installation, tmp_path):
    new_installation("restore", write_backup("0.1.0/on-paper", tmp_path))
    with CommandProcess(new_installation) as wesm:
        assert "SOUTH,energy,130000.00" in wesm("export", "totals", AT_TEN)
        assert "agrees" in wesm("verify", AT_TEN)
        assert "Wrote 6 files" in wesm("report", "statements", "2026-06", "--issue", "1", "--out", tmp_path)


@pytest.mark.parametrize("name", RECORDS)
def test_every_run_of_a_release_verifies(restored, name):
    for number, span in RUNS[name.partition("/")[2]].items():
        assert "agrees" in restored(name)("verify", span, "--run", number)


@pytest.mark.parametrize("name", RECORDS)
def test_all_that_a_release_showed_is_still_shown(restored, name, tmp_path):
    """A table may have gained columns at its end, and an explanation or a sheet further lines."""
    for command, then in json.loads(RECORDS[name].read_text()).items():
        now = command_output(restored(name), command, tmp_path)
        if command.startswith("explain"):
            assert set(then.splitlines()) - set(now.splitlines()) == set(), command
        elif command.startswith("report"):
            for sheet, rows in then.items():
                rows = [["0.0" if cell == "-0.0" else cell for cell in row] for row in rows]
                assert [row for row in rows if row not in now[sheet]] == [], (command, sheet)
        else:
            old, new = (list(csv.reader(io.StringIO(text))) for text in (then, now))
            assert [row[: len(old[0])] for row in new] == old, command


def test_a_release_with_the_latest_edition_needs_no_new_run_and_its_days_are_reused(restored):
    wesm, count = restored("0.2.0.dev1/second-edition"), "print(SettledDay.objects.count())"
    assert "Nothing has changed since" in wesm("issue", "2026-03", "--stage", "preliminary")
    before = wesm("shell", "-v0", "--command", count)
    wesm("settle", "2026-03-17")
    assert wesm("shell", "-v0", "--command", count) == before == "3\n"


def test_a_releases_statements_and_payments_are_in_the_ledger(restored):
    wesm = restored("0.1.0/five-minute")
    journal = list(csv.DictReader(io.StringIO(wesm("export", "journal", "2026-12-24"))))
    assert [(row["account"], row["debit"], row["credit"]) for row in journal if row["reference"] == "BANK-1"] == [
        ("members", "0.00", "100000.00"),
        ("bank", "100000.00", "0.00"),
    ]
    issues = [("2026-02", 2), ("2026-03", 2), ("2026-03", 3)]
    tables = (csv.DictReader(io.StringIO(wesm("export", "statements", period, "--issue", n))) for period, n in issues)
    billed = sum(Decimal(row["amount"]) for rows in tables for row in rows if row["participant"] == "CITY")
    assert f"CITY,{billed}," in wesm("export", "balances", "2027-01-31")
