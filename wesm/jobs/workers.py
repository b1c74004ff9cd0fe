"""Starting workers in a process of their own."""

import os
import subprocess
import sys
from contextlib import suppress
from typing import Self

from django.conf import settings

# Workers take a second or two to start, so they pay only for this much work.
EXTRA_WORKERS_MIN_SECONDS = 5


def start_workers(count: int, *options: str) -> "subprocess.Popen[bytes]":
    """Start a process of workers. They stop when its input closes, as it does however this process ends."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "wesm", "worker", "--until-input-ends", *options],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env=os.environ | {"WESM_WORKERS": str(count)},
        bufsize=0,
    )


class ExtraWorkers:
    """The workers that a command starts for one queue, on the cores that it does not use itself."""

    def __init__(self, queue: str) -> None:
        self._queue, self._count = queue, settings.Q_CLUSTER["workers"] - 1
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.close()  # at which they stop
            self._process.wait()

    def spawn(self) -> None:
        """Start their process early. They take no task until `start`."""
        if self._count and not self._process:
            self._process = start_workers(self._count, "--only", self._queue, "--when-told")

    def start(self) -> bool:
        """Set them to work, and return whether there are any."""
        self.spawn()
        if self._process and self._process.stdin:
            with suppress(BrokenPipeError):  # they failed to start, and the command does it all
                self._process.stdin.write(b"\n")
        return bool(self._process)
