import gzip
import tempfile
from pathlib import Path

import pytest

from tests.command_process import CommandProcess
from tests.commands import Installation
from tests.databases import database_url, drop_database, new_database, template_database


def write_backup(name, folder):
    zipped = Path(__file__).parent / f"{name}.backup.gz"
    (backup := folder / "backup").write_bytes(gzip.decompress(zipped.read_bytes()))
    return backup


def restored_template(name):
    """`wesm restore` restores and migrates each golden home once in a run."""

    def restore(database):
        with tempfile.TemporaryDirectory() as folder:
            wesm = Installation(Path(folder, "home"), DATABASE_URL=database_url(database))
            wesm("restore", write_backup(name, Path(folder)))

    return template_database(name, restore)


@pytest.fixture(scope="module")
def restored(tmp_path_factory):
    """Gives the commands on a copy of a golden home, such as `0.1.0/hourly`. A module's tests share each copy."""
    homes, copies = {}, []

    def home(name):
        if name not in homes:
            copies.append(new_database(restored_template(name)))
            homes[name] = CommandProcess(
                Installation(tmp_path_factory.mktemp("home"), DATABASE_URL=database_url(copies[-1]))
            )
        return homes[name]

    yield home
    for each in homes.values():
        each.close()
    for each in copies:
        drop_database(each)
