import re
from base64 import b64encode
from datetime import UTC, datetime, timedelta
from hashlib import sha256

import pytest
from django.contrib.sessions.models import Session

from office.signin.models import ApiToken
from tests.conftest import user_in


@pytest.fixture
def sign_in(client, db):
    user_in("Auditor")

    def post(password, name="auditor", **options):
        headers = {"Authorization": f"Basic {b64encode(f'{name}:{password}'.encode()).decode()}"}
        return client.post("/api/v1/token", headers=headers, **options)

    return post


def test_a_token_works_until_it_is_revoked(client, sign_in):
    headers = {"Authorization": f"Token {sign_in('auditor').json()['token']}"}
    assert client.get("/api/v1/runs", headers=headers).status_code == 200
    assert client.delete("/api/v1/token", headers=headers).status_code == 204
    assert client.get("/api/v1/runs", headers=headers).status_code == 401


@pytest.mark.parametrize("options", [{}, {"data": "{", "content_type": "application/json"}])
def test_failures_lock_out_even_the_right_password(sign_in, options):
    assert [sign_in("wrong", **options).status_code for _ in range(5)] == [401] * 4 + [429]
    locked = sign_in("auditor")
    assert (locked.status_code, locked["Retry-After"]) == (429, "900")
    assert locked.json()["detail"].startswith("Too many failed logins.")


def test_a_success_forgets_earlier_failures(sign_in):
    passwords = ["wrong"] * 4 + ["auditor", "wrong"]
    assert [sign_in(password).status_code for password in passwords] == [401] * 4 + [200, 401]


@pytest.mark.parametrize("name", ["", "a\0", "a" * 300], ids=len)
def test_impossible_names_are_just_wrong(sign_in, name):
    assert sign_in("wrong", name).status_code == 401


def status_with(client, key, method="get", path="runs"):
    return getattr(client, method)(f"/api/v1/{path}", headers={"Authorization": f"Token {key}"}).status_code


def test_each_post_adds_a_token_and_one_delete_ends_them_all(client, sign_in):
    keys = [sign_in("auditor").json()["token"] for _ in range(2)]
    assert set(ApiToken.objects.values_list("digest", flat=True)) == {sha256(key.encode()).hexdigest() for key in keys}
    assert (len(set(keys)), [status_with(client, key) for key in keys]) == (2, [200, 200])
    assert keys[0] not in str(list(ApiToken.objects.values()))
    assert status_with(client, ApiToken.objects.first().digest) == 401
    assert status_with(client, keys[0], "delete", "token") == 204
    assert [status_with(client, key) for key in keys] == [401, 401]


def test_a_token_expires(client, sign_in):
    assert sign_in("auditor", data={"expires_at": "2020-01-01T00:00Z"}).status_code == 400
    key = sign_in("auditor", data={"name": "Nightly", "expires_at": "2099-01-01T00:00Z"}).json()["token"]
    assert ApiToken.objects.values_list("name", "expires_at").get() == ("Nightly", datetime(2099, 1, 1, tzinfo=UTC))
    assert status_with(client, key) == 200
    ApiToken.objects.update(expires_at=datetime.now(UTC))
    assert status_with(client, key) == 401


def test_a_read_only_token_changes_nothing(client, sign_in):
    user_in("Settlement analyst")
    keys = [sign_in("analyst", "analyst", data={"read_only": flag}).json()["token"] for flag in (True, False)]
    assert [status_with(client, key) for key in keys] == [200, 200]
    assert [status_with(client, key, "post", "tasks/999/cancel") for key in keys] == [403, 404]
    assert [status_with(client, keys[0], method, "token") for method in ("post", "delete")] == [403, 403]


def test_a_token_gets_itself_back_and_makes_no_other(client, sign_in):
    key = sign_in("auditor").json()["token"]
    headers = {"Authorization": f"Token {key}"}
    assert client.post("/api/v1/token", headers=headers).json() == {"token": key}
    assert client.post("/api/v1/token", {"read_only": True}, headers=headers).status_code == 403
    assert ApiToken.objects.count() == 1


def test_the_page_shows_a_token_once_and_sending_it_twice_makes_one(client, admin_client):
    page, form = "/office/token/", {"form_id": "1", "name": "<b>Mine</b>", "days": 2, "read_only": "on"}
    key = re.search(r"<li>([0-9a-f]{40})</li>", admin_client.post(page, form).text)[1]
    again = admin_client.post(page, form, follow=True).text
    assert (key in again, "&lt;b&gt;Mine" in again) == (False, True)
    assert key not in str([each.get_decoded() for each in Session.objects.all()])
    token = ApiToken.objects.get()
    assert (token.read_only, token.expires_at - token.created_at) == (True, timedelta(days=2))
    client.force_login(user_in("Auditor"))
    for who, status in ((client, 200), (admin_client, 401)):
        who.post(f"{page}{token.pk}/withdraw/")
        assert status_with(client, key) == status
