"""Whose PostgreSQL runs: the machine's, or the bundled one."""

import os
import tempfile
from pathlib import Path

import pytest

from tests.conftest import SCENARIOS, Installation
from wesm.database.embedded import POSTGRES_VERSION
from wesm.database.programs import BUNDLED, REQUIRED_PROGRAMS, installation_folder

AT_TEN = "2026-06-25T10:00"


@pytest.fixture
def installed(monkeypatch):
    """Adds a make-believe PostgreSQL to the end of a PATH that starts empty."""
    with tempfile.TemporaryDirectory() as root:
        Path(root).chmod(0o755)
        monkeypatch.setenv("PATH", root)

        def install(version, names=REQUIRED_PROGRAMS):
            folder = Path(root, version).resolve()
            folder.mkdir(0o755)
            for name in names:
                (folder / name).write_text(f"#!/bin/sh\necho '{name} (PostgreSQL) {version}'")
                (folder / name).chmod(0o755)
            monkeypatch.setenv("PATH", f"{os.environ['PATH']}:{folder}")
            return folder

        yield install


def test_the_first_whole_installation_of_that_version_is_taken(installed):
    installed("17.2")
    installed("16.1", ["postgres", "psql"])
    whole = installed("16.9")
    installed("16.10")
    assert installation_folder.__wrapped__(16) == whole


def test_another_version_is_never_taken(installed):
    installed("15.8")
    assert installation_folder.__wrapped__(16) in (
        BUNDLED[16],
        Path("/usr/lib/postgresql/16/bin"),
        Path("/usr/pgsql-16/bin"),
    )


def test_a_home_moves_between_the_machines_postgresql_and_the_bundled_one(new_installation):
    own, bundled = installation_folder(POSTGRES_VERSION), BUNDLED[POSTGRES_VERSION]
    if own == bundled:
        pytest.skip("this machine has no PostgreSQL 16 of its own")
    steps = [(bundled, ("load", SCENARIOS / "on-paper")), (own, ("settle", AT_TEN)), (bundled, ("verify", AT_TEN))]
    for folder, words in steps:
        Installation(new_installation.home, PATH=f"{folder}:{os.environ['PATH']}")(*words)
        assert (new_installation.home / "postgres" / "postmaster.opts").read_text().startswith(str(folder))
