import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from rest_framework.test import APIClient

from office.workflows.tokens import create_token
from tests.conftest import run_queued_tasks, user_in


class Caller:
    """A user with a token. Each call checks its status, and gives the JSON or the file."""

    def __init__(self, user):
        self.user, self.client = user, APIClient()
        self.client.credentials(HTTP_AUTHORIZATION=f"Token {create_token(user, timezone.now())}")

    def call(self, method, path, status, data=None, kind="json"):
        url = path if path.startswith("http") else f"/api/v1/{path}"
        self.response = response = getattr(self.client, method)(url, data, format=kind)
        content = response.getvalue()
        assert response.status_code == status, content[:500]
        return content if response.streaming or not content else response.json()

    def get(self, path, status=200):
        return self.call("get", path, status)

    def post(self, path, status=200, /, **data):
        return self.call("post", path, status, data)

    def patch(self, path, status=200, /, **data):
        return self.call("patch", path, status, data)

    def delete(self, path, status=204):
        return self.call("delete", path, status)

    def column(self, path, name):
        return [row[name] for row in self.get(path)["results"]]

    def pages(self, path):
        while path:
            page = self.get(path)
            path = page["next"]
            yield page["results"]

    def finish(self, path, /, **data):
        """Start a task, and give it as it is once a worker is done."""
        self.post(path, 202, **data)
        return self._polled()

    def upload(self, **texts):
        files = [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in texts.items()]
        self.call("post", "uploads", 202, {"files": files}, "multipart")
        return self._polled()

    def _polled(self):
        run_queued_tasks()
        return self.get(self.response["Location"])


@pytest.fixture
def caller(db):
    return lambda *role, **named: Caller(user_in(*role, **named))


@pytest.fixture
def analyst(caller):
    return caller("Settlement analyst")


@pytest.fixture
def clerk(caller):
    return caller("Registration clerk")
