"""The `wesm` command: Django's own, on a migrated database, with failures in plain words."""

import os
import sys
from typing import NoReturn

import django
from django.core.management import execute_from_command_line, get_commands, load_command_class

from wesm import __version__
from wesm.failures import in_plain_words

NEED_NO_MIGRATION = {"check", "collectstatic", "makemigrations", "migrate", "showmigrations", "sqlmigrate"}
HELP = {"help", "-h", "--help"}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "wesm.settings"
    _tune_polars()
    try:
        _run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:  # as in `wesm export ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        _fail("Interrupted. Nothing half-made was kept.", status=130)
    except Exception as error:
        if "--traceback" in sys.argv:
            raise
        _fail(in_plain_words(error))


def _run(words: list[str]) -> None:
    if words in (["--version"], ["version"]):
        print(f"wesm {__version__}")
        return
    django.setup()
    if set(words) <= HELP:
        print(_overview())
        return
    if words[0] in get_commands().keys() - NEED_NO_MIGRATION and not HELP & set(words):
        from wesm.database.schema import ensure_migrated

        ensure_migrated()
    execute_from_command_line(["wesm", *words])


def _overview() -> str:
    ours = sorted(name for name, app in get_commands().items() if app == "wesm.operations")
    lines = [f"  {name:<10}{load_command_class('wesm.operations', name).help}" for name in ours]
    closing = "`wesm COMMAND --help` says more. Django's commands, such as createsuperuser, work too."
    return "\n".join(["usage: wesm COMMAND ...", "", *lines, "", closing])


def _fail(message: str, status: int = 1) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)


def _tune_polars() -> None:
    """Polars reads these when it is first imported."""
    # Each day needs about as much memory as the one before, so handing it back between them only costs time.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:10000,muzzy_decay_ms:0")
    if "load" not in sys.argv[1:2]:  # all other heavy work is spread over processes, a core each
        os.environ.setdefault("POLARS_MAX_THREADS", "1")
