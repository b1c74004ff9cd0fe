"""The product's settings, on a home that is thrown away after the run."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

# A run makes some fifty databases, and deleting their files from a disk can take a minute.
IN_MEMORY = Path("/dev/shm")
has_room = IN_MEMORY.is_dir() and shutil.disk_usage(IN_MEMORY).free > 4 * 2**30

if "PYTEST_XDIST_WORKER" not in os.environ:  # workers inherit the home, and so share its PostgreSQL
    os.environ["WESM_HOME"] = tempfile.mkdtemp(prefix="wesm-tests-", dir=IN_MEMORY if has_room else None)
    atexit.register(shutil.rmtree, os.environ["WESM_HOME"], ignore_errors=True)
os.environ["WESM_WORKERS"] = "1"  # other processes could not see into a test's transaction
os.environ.pop("DATABASE_URL", None)

# Each core has a pytest worker already. The `wesm` command makes its own choice, so it does not inherit these.
ONLY_IN_THIS_PROCESS = {"POLARS_MAX_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
os.environ.update(ONLY_IN_THIS_PROCESS)

from wesm.settings import *  # noqa: E402, F403

Q_CLUSTER["poll"] = 0  # noqa: F405 (or each long run would wait to see whether a worker takes it)
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each new test client would list every static file
