"""Running PostgreSQL's client programs on wesm's own database, as safely as wesm itself connects to it."""

import ctypes
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote, urlencode

from django.db import connection
from psycopg.conninfo import make_conninfo

from wesm.core.errors import WesmError
from wesm.database.programs import Program, c_locale_environment, find_programs

PR_SET_PDEATHSIG = 1
BASIC_PARAMETERS = {"host", "hostaddr", "port", "dbname", "user"}


def server_version() -> int:
    return int(_psycopg_connection().info.server_version) // 10_000


def compatible_clients(name: str, min_version: int = 0) -> list[Program]:
    """Return the copies of a program that are new enough, and speak TLS if wesm's connection does. Raise if none."""
    tls = _psycopg_connection().pgconn.ssl_in_use
    recent = [each for each in find_programs(name) if each.version >= min_version]
    if usable := [each for each in recent if not (tls and each.is_bundled)]:
        return usable
    version = server_version()
    ours = f"wesm's own {name}"
    cause = f"The database is reached over TLS, which {ours} lacks" if tls else f"{ours} is too old"
    raise WesmError(
        f"{cause}. Install the client programs of PostgreSQL {version} or later, "
        f"such as Debian's postgresql-client-{version}, or put their folder on the PATH."
    )


def database_argument() -> str:
    """Return the option that connects a program as wesm is connected. One that cannot match its TLS fails."""
    session = _psycopg_connection()
    # An older program would refuse the newer parameters that our library fills in by itself.
    wanted = BASIC_PARAMETERS | connection.settings_dict["OPTIONS"].keys()
    used = session.info.get_parameters()
    parameters = {name: value for name, value in used.items() if name in wanted}
    if not session.pgconn.ssl_in_use:
        parameters = {name: value for name, value in parameters.items() if not name.startswith("ssl")}
        parameters["sslmode"] = "disable"
    else:
        parameters["sslmode"] = used["sslmode"] if used.get("sslmode", "").startswith("verify") else "require"
    return f"--dbname={make_conninfo(**parameters)}"


@contextmanager
def run_client(program: Path, *arguments: str, log: IO[bytes], **pipes: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """Run a program, and wait for it after the block. It is stopped if the block fails or this process is killed."""
    password = _psycopg_connection().info.password
    environment = c_locale_environment() | ({"PGPASSWORD": password} if password else {})
    command: list[str | Path] = [program, *arguments]
    with subprocess.Popen(command, env=environment, stderr=log, preexec_fn=end_with_parent, **pipes) as process:
        try:
            yield process
        except BaseException:
            process.terminate()
            raise


def url_of_database(name: str) -> str:
    """Return a `DATABASE_URL` for another database on the same server, reached as wesm's own is."""
    info = _psycopg_connection().info
    options = connection.settings_dict["OPTIONS"] | {"host": info.host, "port": info.port}
    query = urlencode({key: value for key, value in options.items() if key != "dbname"}, quote_via=quote)
    return f"postgresql://{quote(info.user, safe='')}:{quote(info.password, safe='')}@/{name}?{query}"


def first_error(log: IO[bytes]) -> str:
    """Return the first error that the programs wrote, or else their first line."""
    log.seek(0)
    lines = log.read(2**16).decode(errors="replace").strip().splitlines() or ["The program was stopped."]
    return next((line for line in lines if "error:" in line.lower()), lines[0])[:500]


def end_with_parent() -> None:
    """Have the system stop this process when its parent ends. It is for `preexec_fn`."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


def _psycopg_connection() -> Any:
    connection.ensure_connection()
    return connection.connection
