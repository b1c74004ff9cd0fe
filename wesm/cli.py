"""The `wesm` command: Django's own, on a migrated database, with failures in plain words."""

import ctypes
import gc
import logging
import os
import platform
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import NoReturn

import django
from django.conf import settings
from django.core.management import execute_from_command_line, get_commands, load_command_class

from office.web.apps import OfficeAdminConfig
from wesm import __version__
from wesm.core.errors import WesmError, user_message
from wesm.core.scratch import use_scratch_folder
from wesm.database import embedded

NEED_NO_MIGRATION = {"check", "collectstatic", "makemigrations", "migrate", "showmigrations", "sqlmigrate", "restore"}
SHOW_NO_PAGES = {
    "compare",
    "dispatch",
    "explain",
    "export",
    "issue",
    "load",
    "report",
    "resettle",
    "settle",
    "verify",
    "what-if",
    "withdraw",
    "worker",
}
MALLOPT = {"M_TRIM_THRESHOLD": (-1, 2**28), "M_MMAP_THRESHOLD": (-3, 2**25)}
HELP = {"help", "-h", "--help"}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "wesm.settings"
    logging.raiseExceptions = False  # the log may be on the disk that is full
    # Unbuffered, as it may be by PYTHONUNBUFFERED, a write that a full disk cuts short would pass in silence.
    sys.stdout = open(sys.stdout.fileno(), "w", buffering=1, encoding="utf-8", closefd=False)  # noqa: SIM115
    _tune_libraries()
    try:
        with use_scratch_folder():
            _run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:  # as in `wesm export ... | head`
        _silence_stdout_if_stuck()
    except KeyboardInterrupt:
        _fail("Interrupted. Nothing half-made was kept.", status=130)
    except Exception as error:
        if "--traceback" in sys.argv:
            raise
        _silence_stdout_if_stuck()
        mending = error.command if isinstance(error, WesmError) else ""
        _fail(user_message(error) + (f" Run: {mending}" if mending else ""))
    gc.freeze()  # or Python would look through every object for garbage on its way out


def _run(words: list[str]) -> None:
    if words in (["--version"], ["version"]):
        print(f"wesm {__version__}")
        return
    _set_up(words)
    if set(words) <= HELP:
        print(_overview())
        return
    if words[0] in get_commands().keys() - NEED_NO_MIGRATION and not HELP & set(words):
        from office.startup import get_ready

        get_ready()
    execute_from_command_line(["wesm", *words])


def _set_up(words: list[str]) -> None:
    gc.disable()  # what is imported lasts
    from wesm.database.apps import TriggersConfig  # which reads the settings

    works = bool(words) and words[0] in SHOW_NO_PAGES
    OfficeAdminConfig.pages_wanted = TriggersConfig.registry_wanted = not works
    home = settings.DATABASES["default"].get("HOME")
    with ThreadPoolExecutor() as meanwhile:
        if works and home and not HELP & set(words):
            meanwhile.submit(embedded.ensure_running, home)  # if it fails, connecting tries again and says why
        django.setup()
    gc.freeze()
    # Looking for garbage among the many objects that last, at Python's usual pace, takes a third of a dispatch.
    gc.set_threshold(100_000, 20, 20)
    gc.enable()


def _overview() -> str:
    ours = sorted(name for name, app in get_commands().items() if app == "office")
    lines = [f"  {name:<10}{load_command_class('office', name).help}" for name in ours]
    closing = "`wesm COMMAND --help` says more. Django's commands, such as createsuperuser, work too."
    return "\n".join(["usage: wesm COMMAND ...", "", *lines, "", closing])


def _silence_stdout_if_stuck() -> None:
    """Or Python would complain of it again on its way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, status: int = 1) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)


def _tune_libraries() -> None:
    """Before they are first imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are too small to gain by threads
    # Each day needs about as much memory as the one before, so handing it back between them only costs time.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:10000,muzzy_decay_ms:0")
    if platform.libc_ver()[0] == "glibc":  # which holds NumPy's arrays
        for option, size in MALLOPT.values():
            ctypes.CDLL(None).mallopt(option, size)
    if "load" not in sys.argv[1:2]:  # all other heavy work is spread over processes, a core each
        os.environ.setdefault("POLARS_MAX_THREADS", "1")
