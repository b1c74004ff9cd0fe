"""The `wesm` command: Django's own, on a migrated database, with failures in plain words."""

import ast
import ctypes
import gc
import logging
import os
import pkgutil
import platform
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import NoReturn

import django
from django.conf import settings
from django.core.management import execute_from_command_line, get_commands

from office.management import commands
from wesm import __version__
from wesm.core.errors import WesmError, user_message
from wesm.core.scratch import use_scratch_folder
from wesm.database import embedded

OWN_COMMANDS = sorted(module.name for module in pkgutil.iter_modules(commands.__path__))
SKIP_MIGRATING = {"check", "collectstatic", "makemigrations", "migrate", "showmigrations", "sqlmigrate", "restore"}
SERVICES = {"serve", "worker"}
MALLOPT = {"M_TRIM_THRESHOLD": (-1, 2**28), "M_MMAP_THRESHOLD": (-3, 2**25), "M_ARENA_MAX": (-8, 1)}
HELP = {"help", "-h", "--help"}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "wesm.settings"
    logging.raiseExceptions = False  # the log may be on the disk that is full
    # Unbuffered, as it may be by PYTHONUNBUFFERED, a write that a full disk cuts short would pass in silence.
    sys.stdout = open(sys.stdout.fileno(), "w", buffering=1, encoding="utf-8", closefd=False)  # noqa: SIM115
    _tune_libraries()
    try:
        with use_scratch_folder():
            _run_command(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:  # as in `wesm export ... | head`
        _discard_stdout_if_unwritable()
    except KeyboardInterrupt:
        _exit_with_error("Interrupted. Nothing half-made was kept.", status=130)
    except Exception as error:
        if "--traceback" in sys.argv:
            raise
        _discard_stdout_if_unwritable()
        remedy = error.command if isinstance(error, WesmError) else ""
        _exit_with_error(user_message(error) + (f" Run: {remedy}" if remedy else ""))
    gc.freeze()  # or Python would look through every object for garbage on its way out


def _run_command(arguments: list[str]) -> None:
    if arguments in (["--version"], ["version"]):
        print(f"wesm {__version__}")
        return
    if set(arguments) <= HELP:
        print(_usage())
        return
    _set_up_django(arguments)
    from wesm.database.waiting import reporting_lock_waits

    with nullcontext() if arguments[0] in SERVICES else reporting_lock_waits(partial(print, file=sys.stderr)):
        if arguments[0] in get_commands().keys() - SKIP_MIGRATING and not HELP & set(arguments):
            from office.startup import prepare_database

            prepare_database()
        execute_from_command_line(["wesm", *arguments])


def _set_up_django(arguments: list[str]) -> None:
    gc.disable()  # what is imported never becomes garbage
    home = settings.DATABASES["default"].get("HOME")
    with ThreadPoolExecutor() as background:
        if home and arguments[0] in OWN_COMMANDS and not HELP & set(arguments):
            background.submit(embedded.ensure_running, home)  # if it fails, connecting tries again and says why
        django.setup()
    gc.freeze()
    # Looking for garbage among the many long-lived objects, at Python's usual pace, takes a third of a dispatch.
    gc.set_threshold(100_000, 20, 20)
    gc.enable()


def _usage() -> str:
    lines = [f"  {name:<21}{_help_of(name)}" for name in OWN_COMMANDS]
    closing = "`wesm COMMAND --help` says more. Django's commands, such as createsuperuser, work too."
    return "\n".join(["usage: wesm COMMAND ...", "", *lines, "", closing])


def _help_of(command: str) -> str:
    """Read a command's `help` from its source, since importing every command would take ten times as long."""
    source = ast.parse(Path(commands.__path__[0], f"{command}.py").read_text(encoding="utf-8"))
    assigned = (each for each in ast.walk(source) if isinstance(each, ast.Assign))
    return next(ast.literal_eval(each.value) for each in assigned if ast.unparse(each.targets[0]) == "help")


def _discard_stdout_if_unwritable() -> None:
    """Keep Python from reporting the same failed write again when it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _exit_with_error(message: str, status: int = 1) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)


def _tune_libraries() -> None:
    """Set the libraries' threads and memory allocation, which they read when they are first imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are too small to gain by threads
    # Each day needs about as much memory as the one before, so handing it back between them only costs time.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:10000,muzzy_decay_ms:0")
    if platform.libc_ver()[0] == "glibc":  # which holds NumPy's arrays
        for option, size in MALLOPT.values():
            ctypes.CDLL(None).mallopt(option, size)
    if "load" not in sys.argv[1:2]:  # all other heavy work is spread over processes, a core each
        os.environ.setdefault("POLARS_MAX_THREADS", "1")
