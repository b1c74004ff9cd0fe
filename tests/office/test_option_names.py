"""Advice names an option as its reader would give it."""

import ast
import re
from pathlib import Path

import pytest

from tests.conftest import user_in
from tests.office.api.conftest import Caller
from wesm.core.errors import WesmError

ROOT = Path(__file__).parents[2]
FOR_THE_COMMAND_LINE = ("office/management/", "wesm/cli.py", "wesm/database/")
WHOLE_COMMANDS = {"settlement/reports/audit.py", "settlement/reports/monthly.py"}  # printed for an auditor to run


def test_a_command_names_the_flag_and_the_api_names_the_option(registered, wesm):
    meter = "interval_end,resource,mwh\n06/07/2026 10:00,N1,1\n06/07/2026 10:05,N1,1\n"
    with pytest.raises(WesmError, match=r"1 fault:\n.*Say which with --date-order day-first or month-first"):
        wesm.load(meter=meter)
    task = str(Caller(user_in("Settlement analyst")).upload(meter=meter))
    assert 'Say which with the option "Date order" (day-first or month-first)' in task
    assert "--" not in task


def test_no_other_message_names_a_flag():
    paths = (
        path for package in ("office", "dispatch", "settlement", "wesm") for path in (ROOT / package).rglob("*.py")
    )
    naming = {
        name
        for path in paths
        if not (name := str(path.relative_to(ROOT))).startswith(FOR_THE_COMMAND_LINE)
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and re.search(r"[ (]--[a-z]", str(node.value))
    }
    assert naming == WHOLE_COMMANDS
