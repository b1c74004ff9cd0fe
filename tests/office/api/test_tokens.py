from base64 import b64encode

import pytest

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
