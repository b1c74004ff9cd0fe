"""Pages, routes, commands and tasks change data only through workflows. import-linter holds the rest of this."""

import ast
import tomllib
from pathlib import Path

import pytest
from django.utils.module_loading import import_string

ROOT = Path(__file__).parents[2]
DOORS = [path for name in ("api", "management", "tasks", "web") for path in (ROOT / "office" / name).rglob("*.py")]
WRITES = {"atomic", "bulk_create", "bulk_update", "create", "delete", "get_or_create", "save", "update_or_create"}
# Modules that write, and that a door may import all the same.
EXCUSED = {
    "office.demo.people": "the demo plays its users",
    "office.mail.outbox": "the admin's button that tries mail again",
    "settlement.billing.file_cache": "a cache",
    "settlement.metering.findings": "a cache",
    "settlement.reports.statements.cached_files": "a cache",
    "wesm.admin.base": "Django's admin, which saves in the workflows' transaction",
    "wesm.admin.transactions": "for a message",
    "wesm.changes.editing": "the one path of a record's edit, inside the workflows' transaction",
    "wesm.changes.log": "for reading it",
    "wesm.changes.kinds": "for a kind's declaration",
    "wesm.changes.second_person": "for reading decisions",
    "wesm.importing.record_files": "for a kind's columns",
    "wesm.jobs.queue": "the workers' queues",
    "wesm.jobs.runs": "for a run's status",
    "wesm.marketdata.originals": "for downloading one",
    "wesm.registry.models.aliases": "for a base class",
    "wesm.registry.parameters": "for reading them",
}


def nodes(path, kind):
    return [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, kind)]


def writes_in(path):
    return [node.attr for node in nodes(path, ast.Attribute) if node.attr in WRITES]


def test_no_door_writes_to_the_database_itself():
    found = {path.relative_to(ROOT).as_posix(): writes for path in DOORS if (writes := writes_in(path))}
    assert found == {}


def test_a_door_imports_no_other_module_that_writes():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    forbidden = next(each for each in contracts if "workflows" in each["name"])["forbidden_modules"]
    imported = {
        module
        for path in DOORS
        for node in nodes(path, ast.ImportFrom)
        for module in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    }
    paths = {module: ROOT / f"{module.replace('.', '/')}.py" for module in imported - set(forbidden)}
    others = {module: path for module, path in paths.items() if path.exists() and path not in DOORS}
    writing = {module for module, path in others.items() if writes_in(path) and "workflows" not in path.parts}
    assert writing == set(EXCUSED)


@pytest.mark.parametrize(
    "path",
    [
        "dispatch.runs.running.dispatch_day",
        "office.mail.outbox.send_due",
        "office.tasks.backups.back_up_if_due",
        "office.tasks.lifecycle.work_on",
        "office.tasks.review.review",
        "office.tasks.statement_files.make_next_files",
        "office.tasks.statement_files.make_some",
        "settlement.runs.running.settle_day",
    ],
)
def test_a_function_that_any_release_queued_can_still_be_called(db, path):
    arguments = () if path.endswith(("send_due", "review")) else (1, 1)
    assert import_string(path)(*arguments) is None
