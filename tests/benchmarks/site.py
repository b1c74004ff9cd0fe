"""A running `wesm serve`, with its workers, as its users reach it."""

import json
import re
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

POLL_SECONDS = 0.05
SIGN_IN = """
import json
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone
from office.workflows.tokens import create_token
user, client = User.objects.get_or_create(username="bench", is_superuser=True)[0], Client()
client.force_login(user)
cookie = "; ".join(f"{name}={each.value}" for name, each in client.cookies.items())
print(json.dumps([cookie, create_token(user, timezone.now())]))
"""


class Site:
    def __init__(self, home, address, cookie, token):
        self._home, self._address, self._cookie, self._token = home, address, cookie, token
        self._open = urllib.request.build_opener(urllib.request.ProxyHandler({})).open

    def page(self, path):
        with self._open(urllib.request.Request(self._address + path, headers={"Cookie": self._cookie})) as response:
            assert response.url == self._address + path, f"{path} led to {response.url}"
            response.read()

    def queue_runs(self, **asked):
        return self.start_task("runs", **asked)

    def start_task(self, route, **asked):
        """Returns its number."""
        headers = {"Authorization": f"Token {self._token}", "Content-Type": "application/json"}
        request = urllib.request.Request(f"{self._address}/api/v1/{route}", json.dumps(asked).encode(), headers)
        with self._open(request) as response:
            return json.load(response)["id"]

    def is_working(self, task):
        query = "SELECT status, failure FROM operations_task WHERE id = %s"
        status, failure = self._home.database.execute(query, [task]).fetchone()
        assert status in ("working", "done"), failure
        return status == "working"

    def wait_for(self, task):
        while self.is_working(task):
            time.sleep(POLL_SECONDS)


@contextmanager
def serving(home):
    cookie, token = json.loads(home.output("shell", "-v0", "-c", SIGN_IN))
    command = [sys.executable, "-m", "wesm", "serve", "--port", "0"]
    with subprocess.Popen(command, env=home.environment, text=True, stdout=subprocess.PIPE) as server:
        try:
            yield Site(home, re.search(r"http://[\d.:]+", server.stdout.readline())[0], cookie, token)
        finally:
            server.terminate()
            server.communicate()
