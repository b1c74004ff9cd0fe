"""A real PostgreSQL that requires TLS, and a real PgBouncer, each on loopback, and a client for `wesm serve`."""

import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import psycopg
import pytest

from wesm.database.programs import c_locale_environment, find_programs
from wesm.database.server_user import ServerUser

PASSWORD = "made-up"


def skip_if_missing(found, what):
    """Return what was found. Without it the test is skipped, except in CI."""
    if not found:
        (pytest.fail if os.environ.get("WESM_NEEDS_SERVERS") else pytest.skip)(f"this machine has no {what}")
    return found


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Server:
    """A server's folder, user and port."""

    def __init__(self, folder):
        self.folder, self.user = folder, ServerUser.for_folder(folder)
        self.options = {"cwd": folder, "env": c_locale_environment(), **self.user.popen_options}
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def run(self, *command):
        subprocess.run(command, check=True, capture_output=True, **self.options)

    def url(self, database, query=""):
        return f"postgresql://owner:{PASSWORD}@127.0.0.1:{self.port}/{database}{query}"

    def as_administrator(self, database, *statements):
        with psycopg.connect(
            host=str(self.folder), port=self.port, user="postgres", dbname=database, autocommit=True
        ) as connection:
            last = [connection.execute(each) for each in statements][-1]
            return last.fetchall() if last.description else None

    def new_database(self, name, *statements):
        self.as_administrator("postgres", f"CREATE DATABASE {name} OWNER owner")
        self.as_administrator(name, "SELECT", *statements)

    @contextmanager
    def running(self, *command, stopped_by=signal.SIGQUIT):
        with (self.folder / "log").open("w") as log:
            process = subprocess.Popen(command, stderr=log, **self.options)
        try:
            wait_until(lambda: process.poll() or self._answers())
            assert process.poll() is None, (self.folder / "log").read_text()
            yield
        finally:
            process.send_signal(stopped_by)
            process.wait()

    def _answers(self):
        return psycopg.pq.PGconn.ping(self.url("postgres").encode()) == psycopg.pq.Ping.OK


class HttpSession:
    """A user signed in to `wesm serve`, with no browser."""

    def __init__(self, address, username, password):
        self.address, self.opener = address, build_opener(HTTPCookieProcessor(), ProxyHandler({}))
        self.fetch("/admin/login/", self.hidden_fields("/admin/login/") | {"username": username, "password": password})

    def fetch(self, path, form=None):
        with self.opener.open(self.address + path, form and urlencode(form).encode(), timeout=60) as response:
            return response.read().decode()

    def hidden_fields(self, path):
        return dict(re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', self.fetch(path)))


@contextmanager
def postgresql_with_tls():
    """Its role `owner` is an ordinary one, and gets in only by TLS and password."""
    own = [each for each in find_programs("postgres") if not each.is_bundled and each.version >= 15]
    programs = skip_if_missing(own, "PostgreSQL of its own")[0].path.parent
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder))
        server.run(programs / "initdb", "data", "--username=postgres", "--encoding=utf8", "--no-sync")
        server.run(
            skip_if_missing(shutil.which("openssl"), "openssl"),
            *("req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=127.0.0.1"),
            *("-keyout", "data/server.key", "-out", "data/server.crt"),
        )
        Path(folder, "data/pg_hba.conf").write_text("local all all trust\nhostssl all all 127.0.0.1/32 scram-sha-256\n")
        options = ("-D", "data", "-h", "127.0.0.1", "-p", str(server.port), "-k", folder, "-l", "-F")
        with server.running(programs / "postgres", *options):
            server.as_administrator("postgres", f"CREATE ROLE owner LOGIN PASSWORD '{PASSWORD}'")
            yield server


@contextmanager
def pgbouncer_before(server, settings="pool_mode = session"):
    program = skip_if_missing(shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin"), "PgBouncer")
    with tempfile.TemporaryDirectory() as folder:
        pooler = Server(Path(folder))
        files = {
            "users": f'"owner" "{PASSWORD}"\n',
            "pgbouncer.ini": f"[databases]\n* = host=127.0.0.1 port={server.port}\n[pgbouncer]\n{settings}\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {pooler.port}\nunix_socket_dir =\n"
            "auth_type = scram-sha-256\nauth_file = users\nserver_tls_sslmode = require\n",
        }
        for name, text in files.items():
            Path(folder, name).write_text(text)
            pooler.user.chown(Path(folder, name))
        # It has no handler for SIGQUIT, which a shell makes its background jobs ignore.
        with pooler.running(program, "pgbouncer.ini", stopped_by=signal.SIGKILL):
            yield pooler
