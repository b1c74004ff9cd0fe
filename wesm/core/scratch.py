"""Scratch files that are cleaned up even after their process is killed.

Each command keeps its temporary files, and its libraries', in one folder that it holds a lock on. The system releases
the lock however the command ends, so a folder that can be locked is abandoned.
"""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

PREFIX = "wesm-scratch-"


@contextmanager
def use_scratch_folder() -> Iterator[None]:
    """Send all that `tempfile` makes meanwhile to a new folder, which is removed after."""
    with new_scratch_folder() as folder, temporary_files_in(folder):
        yield


@contextmanager
def new_scratch_folder() -> Iterator[str | None]:
    """Remove abandoned folders, and yield a new one. On a full disk, where much can still be done, there is none."""
    remove_abandoned_scratch()
    with ExitStack() as undo:
        folder = None
        with suppress(OSError):
            folder, lock = _new_locked_folder()
            undo.callback(os.close, lock)
            undo.callback(shutil.rmtree, folder, ignore_errors=True)
        yield folder


@contextmanager
def temporary_files_in(folder: str | None) -> Iterator[None]:
    before, tempfile.tempdir = tempfile.tempdir, folder or tempfile.tempdir
    try:
        yield
    finally:
        tempfile.tempdir = before


def remove_abandoned_scratch() -> None:
    """Remove this user's folders whose commands have died."""
    touch_scratch_folder()
    with suppress(OSError):
        for folder in _system_folder().glob(f"{PREFIX}*"):
            with suppress(OSError):
                if folder.lstat().st_uid == os.geteuid():
                    lock = _lock_folder(folder)
                    shutil.rmtree(folder, ignore_errors=True)
                    os.close(lock)


def touch_scratch_folder(folder: str | None = None) -> None:
    """Touch the folder, by default this command's, or the system's cleaner would delete an idle server's."""
    with suppress(OSError):
        if (path := Path(folder or tempfile.gettempdir())) != _system_folder():
            os.utime(path)


@cache  # first called before `tempfile` is pointed at our own folder
def _system_folder() -> Path:
    return Path(tempfile.gettempdir())


def _new_locked_folder() -> tuple[str, int]:
    while True:
        folder = Path(tempfile.mkdtemp(prefix=PREFIX, dir=_system_folder()))
        # Until it is locked, another command may take it for abandoned.
        with suppress(BlockingIOError, FileNotFoundError):
            try:
                lock = _lock_folder(folder)
            except OSError:
                folder.rmdir()
                raise
            if folder.exists():
                return str(folder), lock
            os.close(lock)


def _lock_folder(folder: Path) -> int:
    """Return a descriptor that holds the folder's lock. Raise BlockingIOError if another does."""
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor
