"""Every code of a released home is corrected, into the opposite order. Only the codes may differ afterwards."""

import json
import re

import pytest

from tests.released.homes import FEBRUARY, MARCH
from tests.released.making import command_output
from tests.released.test_stored_data import RECORDS, RUNS

BUSY_DAYS = {FEBRUARY: "2026-02-10..2026-02-17", MARCH: "2026-03-10..2026-03-17"}
CORRECT_EVERY_CODE = """
for model in (Participant, Resource):
    for place, record in enumerate(model.objects.order_by("code")):
        record.code = f"Z{99 - place}~{record.code}"
        record.save()
"""


def words_of(output):
    """Each line's words, with the old codes and in no order, since order follows the codes."""
    text = output if isinstance(output, str) else json.dumps(output, ensure_ascii=False).replace("]", "\n")
    text = re.sub(r"Z\d\d~|, issued as \w+", "", text)
    return sorted(sorted(re.findall(r"[\w.−-]+", line)) for line in text.splitlines())


@pytest.mark.parametrize("name", ["0.1.0/five-minute", "0.1.0/hourly"])
def test_runs_verify_and_show_the_same_figures(restored, name, tmp_path):
    wesm, commands = restored(name), list(json.loads(RECORDS[name].read_text()))
    before = {command: command_output(wesm, command, tmp_path) for command in commands}
    wesm("shell", "--command", CORRECT_EVERY_CODE)
    for command in commands:
        assert words_of(command_output(wesm, command, tmp_path)) == words_of(before[command]), command
    for number, span in RUNS[name.partition("/")[2]].items():
        assert "agrees" in wesm("verify", BUSY_DAYS.get(span, span), "--run", number)
    assert "~" in wesm(*commands[0].split())


def test_a_claim_is_settled_again_and_compared_as_it_was_before_the_correction(restored):
    wesm, day = restored("0.2.0.dev1/second-edition"), "2026-03-17"
    commands = [f"export totals {day}", f"export lines {day}T16:00", f"explain VG1 {day}T16:00"]
    before = [wesm(*command.split()) for command in commands]
    wesm("shell", "--command", CORRECT_EVERY_CODE)
    # A parameter that this day does not use, so that it is computed afresh.
    wesm("shell", "--command", "Parameter.objects.filter(name='interim_mindanao').update(value='interconnected')")
    wesm("settle", day)
    assert "agrees" in wesm("verify", day)
    assert [words_of(wesm(*command.split())) for command in commands[:2]] == list(map(words_of, before[:2]))
    assert "K1" in wesm(*commands[2].split())
    assert wesm("compare", 2, 4, "--csv").count("\n") == 1


def test_offers_clear_as_they_did_before_the_correction(restored):
    wesm, span = restored("0.1.0/dispatched"), RUNS["dispatched"][1]
    wesm("dispatch", span)
    before = wesm("export", "dispatch-runs", span)
    wesm("shell", "--command", CORRECT_EVERY_CODE)
    wesm("dispatch", span)
    after = wesm("export", "dispatch-runs", span)
    assert [line.split(",")[:2] for line in after.splitlines()] == [line.split(",")[:2] for line in before.splitlines()]
    assert "agrees" in wesm("verify", span, "--run", 1)
