"""Writing a file so that it appears whole or not at all."""

import os
import secrets
import socket
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil

OPEN_FILES = Path("/proc/self/fd")
TEMP_PREFIX = f".wesm-{zlib.crc32(socket.gethostname().encode()):x}"


@contextmanager
def atomic_write(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """Yield the path of an empty temporary file, which replaces `path` once the writing is done.

    Each writer has its own. Where the system allows, it has no name until then, so a killed process leaves nothing.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    _remove_orphaned_files(path.parent)
    temporary = path.with_name(f"{TEMP_PREFIX}-{os.getpid()}-{secrets.token_hex(4)}.part")
    descriptor = _open_unnamed_file(path.parent, mode)
    try:
        if descriptor is None:
            temporary.touch(mode, exist_ok=False)
            yield temporary
        else:
            yield OPEN_FILES.resolve() / str(descriptor)  # by our process id, so that a child can open it too
            # Only with a descriptor, which the full path overrides, does Python follow the link to the file.
            os.link(OPEN_FILES / str(descriptor), temporary, src_dir_fd=descriptor)
        temporary.replace(path)
    except OSError as error:
        if error.filename == str(temporary):  # which would mean nothing to the user
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()
        if descriptor is not None:
            os.close(descriptor)


def _open_unnamed_file(folder: Path, mode: int) -> int | None:
    if hasattr(os, "O_TMPFILE") and OPEN_FILES.exists():
        with suppress(OSError):  # as on a network drive
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, mode)
    return None


@cache  # a folder may get thousands of statements
def _remove_orphaned_files(folder: Path) -> None:
    for path in folder.glob(f"{TEMP_PREFIX}-*-*.part"):
        with suppress(OSError, ValueError):
            if not psutil.pid_exists(int(path.name.split("-")[2])):
                path.unlink()
