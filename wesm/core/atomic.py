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
DRAFTS_OF_THIS_MACHINE = f".wesm-{zlib.crc32(socket.gethostname().encode()):x}"


@contextmanager
def atomic_write(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """Yield the path of an empty draft, which replaces `path` once the writing is done.

    Each writer has its own draft. Where the system allows, it has no name until then, so a kill leaves nothing.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    _remove_dead_drafts(path.parent)
    named = path.with_name(f"{DRAFTS_OF_THIS_MACHINE}-{os.getpid()}-{secrets.token_hex(4)}.part")
    nameless = _open_nameless(path.parent, mode)
    try:
        if nameless is None:
            named.touch(mode, exist_ok=False)
            yield named
        else:
            yield OPEN_FILES.resolve() / str(nameless)  # by our number, so that a child can open it too
            # Only with a descriptor, which the full path overrides, does Python follow the link to the file.
            os.link(OPEN_FILES / str(nameless), named, src_dir_fd=nameless)
        named.replace(path)
    except OSError as error:
        if error.filename == str(named):  # which would mean nothing to the user
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            named.unlink()
        if nameless is not None:
            os.close(nameless)


def _open_nameless(folder: Path, mode: int) -> int | None:
    if hasattr(os, "O_TMPFILE") and OPEN_FILES.exists():
        with suppress(OSError):  # as on a network drive
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, mode)
    return None


@cache  # a folder may get thousands of statements
def _remove_dead_drafts(folder: Path) -> None:
    for draft in folder.glob(f"{DRAFTS_OF_THIS_MACHINE}-*-*.part"):
        with suppress(OSError, ValueError):
            if not psutil.pid_exists(int(draft.name.split("-")[2])):
                draft.unlink()
