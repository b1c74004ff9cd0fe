"""Proving a backup, by restoring it into a scratch database and verifying a run there.

That work is a `wesm restore` in a process of its own, which is connected to the scratch database and to no other.
"""

import os
import subprocess
import sys
from pathlib import Path

from settlement.runs.models import Run
from wesm.core.errors import WesmError, pluralize
from wesm.database.clients import end_with_parent
from wesm.database.scratch_database import scratch_database
from wesm.jobs.runs import Status

MAX_MESSAGE_LENGTH = 1000


def prove_backup(path: Path) -> str:
    """Return a sentence on what was verified, or raise. The caller holds `Lock.BACKING_UP`."""
    with scratch_database() as url:
        restoring = subprocess.run(
            [sys.executable, "-P", "-m", "wesm", "restore", "--verify-latest-run", path.absolute()],
            env=os.environ | {"DATABASE_URL": url},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            preexec_fn=end_with_parent,
        )
    if restoring.returncode:
        raise WesmError(" ".join(restoring.stderr.split())[:MAX_MESSAGE_LENGTH] or "The restore was killed.")
    return restoring.stdout.splitlines()[-1]


def verify_latest_run() -> str:
    from settlement.runs.verifying import verify  # here, so that a worker starts without it

    if not (run := Run.objects.real().filter(status=Status.FINISHED).order_by("pk").last()):
        return "It holds no settlement run to verify."
    return f"{run} agrees with its inputs: {pluralize(verify(run, run.span), 'line')} recomputed."
