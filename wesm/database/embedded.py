"""The embedded server. It runs while any process uses the home, and the last one to leave stops it.

File locks count the users, because the system releases them even when a process is killed.
"""

import atexit
import fcntl
import locale
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO

from wesm.core.errors import WesmError
from wesm.database.programs import PostmasterInfo, c_locale_environment, pgexec
from wesm.database.server_user import ServerUser

POSTGRES_VERSION = 16  # stored homes are in this format: a change needs a tested upgrade
PORT = 5432  # only names the socket file; nothing listens on the network
MAX_SOCKET_FOLDER_LENGTH = 85
SOCKET_FOLDERS = Path("/tmp/wesm-")  # how the path starts, where the data folder will not do
START_SECONDS = 60
# Never the user's own, which the next machine may lack. In the last, searches match the case of Ñ and É exactly.
LOCALES = ("C.UTF-8", "en_US.UTF-8", "C")
MIN_FREE_BYTES = 64 * 2**20
TUNING = f"""
port = {PORT}
unix_socket_permissions = 0700
shared_buffers = 256MB
max_wal_size = 4GB
wal_buffers = 64MB
wal_init_zero = off
jit = off
"""


class ServerNotReady(WesmError):
    """Raised when the server cannot start because processes of a killed one are still running."""


def ensure_running(home: Path) -> Path:
    """Create and start the server as needed. Returns the folder of its socket."""
    data = home / "postgres"
    with _startup_lock(home):
        _register_as_user(home)
        try:
            if not data.exists():
                _create_cluster(data)
            if not _running_server(data):
                _start(data)
            return _socket_when_ready(data)
        except subprocess.SubprocessError as error:
            raise _startup_error(data) from error


def _running_server(data: Path) -> PostmasterInfo | None:
    with suppress(FileNotFoundError):  # it stopped just now
        if (server := PostmasterInfo.read_from_pgdata(data)) and server.is_running():
            return server
    return None


def _socket_when_ready(data: Path) -> Path:
    """Return the folder of the server's socket, once it has recovered from any crash."""
    deadline = time.monotonic() + START_SECONDS
    while (server := _running_server(data)) and time.monotonic() < deadline:
        if server.status == "ready" and server.socket_dir:
            return server.socket_dir
        time.sleep(0.1)
    raise ServerNotReady(f"The embedded database is not ready. See {data / 'log'}.")


def _create_cluster(data: Path) -> None:
    # Made under another name and then renamed, so that an interrupted first start leaves no partial cluster.
    staging = data.with_suffix(".new")
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir(mode=0o700)
    locale_name = next(filter(_is_locale_installed, LOCALES))
    _run_program("initdb", staging, "--auth=trust", "--encoding=utf8", "--username=postgres", f"--locale={locale_name}")
    with (staging / "postgresql.conf").open("a") as configuration:
        configuration.write(TUNING)
    staging.rename(data)


def _start(data: Path) -> None:
    _clear_after_crash(data)
    user = ServerUser.for_folder(data)
    path = user.path_to(data)
    # A socket's path has a limit, and the server reads its folders as a list.
    sockets = [path] if re.fullmatch(rf"[\w./-]{{1,{MAX_SOCKET_FOLDER_LENGTH}}}", str(data), re.ASCII) else []
    if data not in sockets:  # the first is the one that postmaster.pid names
        sockets.insert(0, Path(tempfile.mkdtemp(prefix=SOCKET_FOLDERS.name, dir=SOCKET_FOLDERS.parent)))
        user.chown(sockets[0])
    # The server goes by the last -D, and `PostmasterInfo` knows it by the first.
    options = shlex.join(["-D", str(data), "-D", str(path), "-h", "", "-k", ",".join(map(str, sockets))])
    try:
        _run_program("pg_ctl", data, "start", "--log=log", f"--timeout={START_SECONDS}", f"--options={options}")
    except subprocess.SubprocessError:
        if not _running_server(data):
            _remove_socket_folder(sockets[0])
            raise


def _clear_after_crash(data: Path) -> None:
    """Remove what a killed server left and PostgreSQL would not."""
    if not (dead := PostmasterInfo.read_from_pgdata(data)):
        return
    if dead.pid is None or dead.pid_held_by_other:  # it would take these for the locks of a live server
        for name in ("postmaster.pid", f".s.PGSQL.{PORT}.lock"):
            (data / name).unlink(missing_ok=True)
    if not dead.pid_held_by_other:  # or this may be a copy of a home that is in use
        _remove_socket_folder(dead.socket_dir)


def _remove_socket_folder(folder: Path | None) -> None:
    if folder and folder.parent == SOCKET_FOLDERS.parent and folder.name.startswith(SOCKET_FOLDERS.name):
        with suppress(OSError):
            for socket in folder.glob(".s.PGSQL.*"):
                socket.unlink()
            folder.rmdir()


def _run_program(program: str, data: Path, *arguments: str) -> None:
    """Run one of the server's programs on a data folder, with none of the user's locale or PostgreSQL settings."""
    user = ServerUser.for_folder(data)
    environment = {name: value for name, value in c_locale_environment().items() if not name.startswith("PG")}
    environment["PGDATA"] = str(user.path_to(data))
    programs = user.program_folder(POSTGRES_VERSION)
    pgexec(program, arguments, bin_path=programs, cwd=data, env=environment, **user.popen_options)


def _is_locale_installed(locale_name: str) -> bool:
    before = locale.setlocale(locale.LC_MONETARY)  # a category that nothing here uses
    try:
        locale.setlocale(locale.LC_MONETARY, locale_name)
    except locale.Error:
        return False
    locale.setlocale(locale.LC_MONETARY, before)
    return True


def _startup_error(data: Path) -> WesmError:
    if shutil.disk_usage(data.parent).free < MIN_FREE_BYTES:
        advice = "Free some space, and retry."
        return WesmError(f"The embedded database cannot start, as the disk of {data.parent} is full. {advice}")
    if not (data / "log").exists():
        return WesmError(f"The embedded database did not start. See {data.parent / 'wesm.log'}.")
    log_tail = (data / "log").read_text(errors="replace")[-600:]
    locales = re.findall(r'invalid value for parameter "lc_\w+": "(.+)"', log_tail)
    if locales and not _is_locale_installed(locales[-1]):
        return WesmError(
            f"The embedded database was made with the locale {locales[-1]}, which this machine lacks. "
            "Install it, or restore a backup into a new WESM_HOME."
        )
    kind = ServerNotReady if "still in use" in log_tail else WesmError
    return kind(f"The embedded database did not start. See {data / 'log'}.")


@contextmanager
def _startup_lock(home: Path) -> Iterator[None]:
    with (home / "start.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@cache
def _register_as_user(home: Path) -> None:
    users = (home / "users.lock").open("a")
    fcntl.flock(users, fcntl.LOCK_SH)
    atexit.register(_stop_if_last_user, home, users)


def _stop_if_last_user(home: Path, users: IO[str]) -> None:
    # The home may be gone, the server stopped, or another user still holding its share of the lock.
    with suppress(OSError, subprocess.SubprocessError, WesmError), _startup_lock(home), users:
        fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if server := _running_server(home / "postgres"):
            _stop(server, home / "postgres")


def _stop(server: PostmasterInfo, data: Path) -> None:
    """Do what `pg_ctl stop` does. It looks only ten times a second, which every command would wait for."""
    assert server.pid
    os.kill(server.pid, signal.SIGINT)
    deadline = time.monotonic() + START_SECONDS
    while _running_server(data):
        if time.monotonic() > deadline:
            return
        time.sleep(0.005)
    _remove_socket_folder(server.socket_dir)
