"""OpenID Connect, against a real provider on loopback."""

import socket

import pytest
import requests
from django.contrib.auth.models import User
from django.test import Client
from oidc_provider_mock import run_server_in_thread

from tests.conftest import user_in
from tests.office.signin.conftest import give_password, is_signed_in, path_of, set_up_app
from wesm.core.environment import sign_in_settings

APPROVER = {"email": "Approver@example.org", "email_verified": True}


def use_provider(settings, issuer):
    environment = {"WESM_OIDC_ISSUER": issuer, "WESM_OIDC_CLIENT_ID": "wesm", "WESM_OIDC_CLIENT_SECRET": "made up"}
    settings.SOCIALACCOUNT_PROVIDERS = sign_in_settings(environment)["SOCIALACCOUNT_PROVIDERS"]


@pytest.fixture(scope="module")
def issuer():
    with run_server_in_thread() as server:
        yield f"http://localhost:{server.server_port}"


@pytest.fixture
def sign_on(db, settings, issuer, monkeypatch):
    """Gives a new browser that has been to the provider, as a person with these claims."""
    monkeypatch.setenv("no_proxy", "localhost")
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    use_provider(settings, issuer)
    user_in("Approver")

    def sign_on(claims, answer=None, browser=None, query="next=/office/reports/"):
        requests.put(f"{issuer}/users/someone", json=claims).raise_for_status()
        client = Client()
        asked = client.get(f"/account/sso/login/?{query}").url
        back = requests.post(asked, data=answer or {"sub": "someone"}, allow_redirects=False).headers["Location"]
        client = browser or client
        client.page = client.get(back, follow=True)
        return client

    return sign_on


def test_an_invited_user_is_admitted_and_keeps_its_password(sign_on, client):
    assert "/account/sso/login/" in client.get("/admin/login/").text
    browser = sign_on(APPROVER)
    assert (path_of(browser.page), is_signed_in(browser)) == ("/office/reports/", True)
    assert (browser.page.wsgi_request.user.username, is_signed_in(give_password("approver"))) == ("approver", True)


@pytest.mark.parametrize(
    "claims",
    [
        APPROVER | {"email_verified": False},
        APPROVER | {"email_verified": "false"},
        {"email": APPROVER["email"]},
        {"email": "stranger@example.org", "email_verified": True, "preferred_username": "approver"},
        {"email": "", "email_verified": True},
        {"email": "audıtor@example.org", "email_verified": True},
    ],
)
def test_nobody_else_is(sign_on, claims):
    user_in("Auditor"), User.objects.create_user("no-address")
    browser = sign_on(claims)
    assert ("Ask an administrator" in browser.page.text, is_signed_in(browser), User.objects.count()) == (
        True,
        False,
        3,
    )


@pytest.mark.parametrize("change", [{"is_active": False}, {"email": "new@example.org"}])
def test_an_earlier_sign_in_gives_no_lasting_right(sign_on, change):
    assert is_signed_in(sign_on(APPROVER, query="process=connect"))
    User.objects.update(**change)
    assert not is_signed_in(sign_on(APPROVER))


def test_an_address_that_two_active_users_share_admits_neither(sign_on):
    User.objects.create_user("twin", "APPROVER@example.org")
    assert not is_signed_in(sign_on(APPROVER))
    User.objects.filter(username="twin").update(is_active=False)
    assert is_signed_in(sign_on(APPROVER))


def test_it_does_not_stand_in_for_a_second_factor(sign_on, settings):
    settings.SECOND_FACTOR_ROLES = ["Approver"]
    User.objects.update(password="!")  # as an invited user's is
    first = sign_on(APPROVER)
    assert (path_of(first.page), is_signed_in(first)) == ("/account/app/set-up/", False)
    recovery_codes, second = set_up_app(first)[1], sign_on(APPROVER)
    assert (path_of(second.page), is_signed_in(second)) == ("/account/code/", False)
    second.post("/account/code/", {"code": recovery_codes[0]})
    assert is_signed_in(second)


def test_a_user_with_no_password_confirms_by_signing_on_again(sign_on, settings):
    User.objects.update(password="!")
    browser, settings.ACCOUNT_REAUTHENTICATION_TIMEOUT = sign_on(APPROVER), 0
    assert browser.get("/account/app/set-up/").url == "/account/sso/login/?next=%2Faccount%2Fapp%2Fset-up%2F"


def test_a_denial_or_an_answer_meant_for_another_browser_is_refused(sign_on):
    for browser in (sign_on(APPROVER, {"action": "deny"}), sign_on(APPROVER, browser=Client())):
        assert ("did not work" in browser.page.text, is_signed_in(browser)) == (True, False)


def test_a_provider_that_is_down_gives_a_message(db, client, settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        use_provider(settings, f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert "did not work" in client.get("/account/sso/login/", follow=True).text
