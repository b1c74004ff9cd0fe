"""The product's settings, on a home that is thrown away afterwards."""

import atexit
import os
import shutil
import tempfile

os.environ["WESM_HOME"] = tempfile.mkdtemp(prefix="wesm-tests-")
os.environ["WESM_WORKERS"] = "1"  # other processes could not see into a test's transaction
os.environ.pop("DATABASE_URL", None)
atexit.register(shutil.rmtree, os.environ["WESM_HOME"], ignore_errors=True)

from wesm.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
