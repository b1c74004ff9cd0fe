"""`wesm serve`, asked as a proxy on another port would ask it."""

import re
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlencode

import psutil
from django.contrib.auth.models import User

from office.management.commands import serve
from tests.conftest import Installation
from tests.servers import postgresql_with_tls, wait_until
from wesm.core.limiter import ConcurrencyLimiter

PRODUCTION = {
    "WESM_HTTPS": "1",
    "WESM_ALLOWED_HOSTS": "a.example, b.example",
    "WESM_TRUSTED_ORIGINS": "https://b.example:8443/",
}


def test_signing_in_works_from_a_trusted_origin_alone(installation):
    wesm = Installation(installation.home, **PRODUCTION)
    assert "no issues" in wesm("check", "--deploy")
    serving = wesm.start("serve", "--port", "0")
    try:
        *_, address = (serving.stdout.readline() for _ in range(3))
        password = (wesm.home / "first-password").read_text()

        def ask(method, body=None, **headers):
            connection = HTTPConnection("127.0.0.1", int(re.search(r":(\d+)/", address)[1]))
            connection.request(method, "/admin/login/", body, {"Host": "b.example"} | headers)
            with connection.getresponse() as response:
                response.read()
            connection.close()
            return response

        cookie = ask("GET").getheader("Set-Cookie").partition(";")[0]
        form = {"username": "admin", "password": password.strip(), "csrfmiddlewaretoken": cookie.partition("=")[2]}
        headers = {"Cookie": cookie, "Content-Type": "application/x-www-form-urlencoded"}
        answers = [ask("POST", urlencode(form), Origin=f"https://b.example:{port}", **headers) for port in (9443, 8443)]
        assert [each.status for each in answers] == [403, 302]
    finally:
        serving.terminate()
        serving.communicate(timeout=90)


def test_a_terminal_is_shown_the_first_password_and_no_file_holds_it(db, settings, tmp_path):
    settings.HOME = tmp_path
    password = serve._create_first_admin(on_terminal=True)[0].split()[-1]
    assert User.objects.get(username="admin").check_password(password)
    assert (list(tmp_path.iterdir()), serve._create_first_admin(on_terminal=False)) == ([], [])


def test_health_is_503_at_once_while_the_database_hangs_or_is_down_and_then_recovers(tmp_path):
    def health():
        began = time.monotonic()
        with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
            connection.request("GET", "/health")
            response = connection.getresponse()
            assert (response.read(), response.getheader("Set-Cookie")) == (b"", None)
        assert time.monotonic() - began < 5
        return response.status

    with postgresql_with_tls() as server:
        server.new_database("office")
        postmaster = psutil.Process(int((server.folder / "data/postmaster.pid").read_text().split()[0]))
        serving = Installation(tmp_path, DATABASE_URL=server.url("office"), **PRODUCTION).start("serve", "--port", "0")
        try:
            port = next(int(found[1]) for line in serving.stdout if (found := re.search(r":(\d+)/", line)))
            wait_until(lambda: health() == 200)
            postmaster.suspend()
            try:
                with ThreadPoolExecutor(4) as monitors:
                    assert list(monitors.map(lambda _: health(), range(4))) == [503] * 4
            finally:
                postmaster.resume()
            wait_until(lambda: health() == 200)
            postmaster.send_signal(signal.SIGINT)
            wait_until(lambda: health() == 503)
        finally:
            serving.terminate()
            serving.communicate(timeout=90)


def test_nineteen_heavy_requests_work_two_at_a_time_and_hold_up_no_other(monkeypatch):
    monkeypatch.setattr(serve, "document_limiter", line := ConcurrencyLimiter())
    threads, at_work, may_end, answered = serve._GrowingThreadPool(), [], threading.Event(), threading.Event()
    begun = threading.Semaphore(0)

    def heavy():
        with line.slot():
            at_work.append(1)
            begun.release()
            may_end.wait(60)

    try:
        for request in [heavy] * 19 + [answered.set]:
            threads.add_task(SimpleNamespace(service=request, cancel=lambda: None))
        assert (answered.wait(30), begun.acquire(timeout=30), begun.acquire(timeout=30)) == (True,) * 3
        assert len(at_work) == 2
        may_end.set()
        assert all(begun.acquire(timeout=30) for _ in range(17))
    finally:
        may_end.set()
        line.on_change = lambda length: None
        threads.shutdown()
