import gzip
from pathlib import Path

import pytest

from tests.conftest import Installation
from tests.released.relay import Relay


@pytest.fixture(scope="module")
def restored(tmp_path_factory):
    """Gives the commands on a golden home, by its name, such as `0.1.0/hourly`. A module's tests share each."""
    homes = {}

    def home(name):
        if name not in homes:
            folder = tmp_path_factory.mktemp("released")
            zipped = Path(__file__).parent / f"{name}.backup.gz"
            (backup := folder / "backup").write_bytes(gzip.decompress(zipped.read_bytes()))
            installation = Installation(folder / "home")
            installation("restore", backup)
            homes[name] = Relay(installation)
        return homes[name]

    yield home
    for each in homes.values():
        each.close()
