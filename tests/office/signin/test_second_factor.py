"""Every way of signing in holds the same rule."""

import re
from base64 import b64encode

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.auth.models import User
from django.core.cache import cache
from django.test import Client

from office.models import Mail
from tests.conftest import user_in
from tests.office.signin.conftest import (
    choose_password,
    code_for,
    give_password,
    is_signed_in,
    mailed_link,
    path_of,
    set_up_app,
)
from wesm.core.errors import WesmError

CODE = "/account/code/"


@pytest.fixture
def app(db):
    """The secret and the recovery codes of an approver."""
    user_in("Approver")
    return set_up_app(give_password("approver"))


def token_status(name, method="post"):
    headers = {"Authorization": f"Basic {b64encode(f'{name}:{name}'.encode()).decode()}"}
    return getattr(Client(), method)("/api/v1/token", headers=headers).status_code


def test_a_password_is_enough_by_default(db):
    user_in("Approver")
    client = give_password("approver", query="?next=/office/reports/")
    assert (path_of(client.page), is_signed_in(client), token_status("approver")) == ("/office/reports/", True, 200)
    assert path_of(give_password("approver", query="?next=https://example.org/").page) == "/admin/"


def test_a_user_with_an_app_gives_its_code_which_works_once(app):
    client, code = give_password("approver", query="?next=/office/reports/"), code_for(app[0], 1)
    assert (path_of(client.page), is_signed_in(client)) == (CODE, False)
    assert (token_status("approver"), token_status("approver", "delete")) == (403, 403)
    assert client.post(CODE, {}).url == CODE
    assert "Incorrect code" in client.post(CODE, {"code": code_for(app[0], 5)}).text
    assert (client.post(CODE, {"code": code}).url, is_signed_in(client)) == ("/office/reports/", True)
    assert "Copy it now" in client.post("/office/token/", {"form_id": "1"}).text
    assert "Incorrect code" in give_password("approver").post(CODE, {"code": code}).text


def test_a_recovery_code_works_once_and_is_shown_once(app):
    first, second = give_password("approver"), give_password("approver")
    for client in (first, second):
        client.post(CODE, {"code": app[1][0]})
    assert (len(app[1]), is_signed_in(first), is_signed_in(second)) == (10, True, False)
    shown = first.get("/account/recovery-codes/").text
    assert ("You have 9 left" in shown, app[1][1] in shown) == (True, False)
    renewed = re.findall(r"<code>(\d+)</code>", first.post("/account/recovery-codes/new/", follow=True).text)
    assert len(set(renewed) - set(app[1])) == 10


def test_wrong_codes_lock_out_though_the_password_is_given_again(app):
    statuses = []
    for _ in range(5):
        cache.clear()  # as a restart would, so that allauth's own limit plays no part
        assert token_status("approver") == 403
        statuses.append((client := give_password("approver")).post(CODE, {"code": "wrong"}).status_code)
    assert statuses == [200] * 4 + [429]
    assert (client.post(CODE, {"code": app[1][0]}).status_code, is_signed_in(client)) == (429, False)
    assert give_password("approver").page.status_code == 429


def test_wrong_codes_from_many_addresses_are_limited_too(app):
    client = give_password("approver")
    for number, code in enumerate(["wrong"] * 5 + [app[1][0]]):
        shown = client.post(CODE, {"code": code}, REMOTE_ADDR=f"192.0.2.{number}").text
    assert ("Too many" in shown, is_signed_in(client)) == (True, False)


@pytest.mark.parametrize("name", ["approver", "chief"])
def test_a_named_role_can_only_set_one_up(db, settings, name):
    settings.SECOND_FACTOR_ROLES = ["approver", "Administrator"]
    user_in("Approver"), user_in("Auditor"), User.objects.create_superuser("chief", password="chief")
    client = give_password(name)
    assert (path_of(client.page), is_signed_in(client), token_status(name)) == ("/account/app/set-up/", False, 403)
    for page in ("/office/token/", "/admin/password_change/", "/admin/auth/user/add/"):
        assert client.post(page, {"form_id": "1"}).url.startswith("/admin/login/")
    set_up_app(client)
    assert "must have a second factor" in client.post("/account/app/remove/").text
    assert (is_signed_in(client), is_signed_in(give_password("auditor"))) == (True, True)


def test_a_session_that_gave_no_code_ends_when_an_app_is_set_up_elsewhere(db):
    user_in("Approver")
    earlier, later = give_password("approver"), give_password("approver")
    set_up_app(later)
    assert (is_signed_in(earlier), is_signed_in(later)) == (False, True)
    later.post("/account/app/remove/")
    assert is_signed_in(give_password("approver"))


@pytest.mark.parametrize("page", ["/account/confirm/", "/account/code/confirm/"])
def test_an_older_session_confirms_before_it_changes_the_second_factor(app, settings, page):
    (client := give_password("approver")).post(CODE, {"code": app[1][0]})
    settings.ACCOUNT_REAUTHENTICATION_TIMEOUT = 0
    assert "Confirm that it is you" in client.post("/account/app/remove/", follow=True).text
    assert Authenticator.objects.count() == 2
    assert client.post(page, {"password": "wrong", "code": "wrong"}).status_code == 200
    assert client.post(page, {"password": "approver", "code": app[1][1]}).status_code == 302


def test_resetting_a_password_leaves_the_second_factor(app, client):
    client.post("/account/password/forgot/", {"email": "approver@example.org"})
    assert choose_password(mailed_link("approver@example.org"), "a long new password")
    assert path_of(give_password("approver", "a long new password").page) == CODE


def test_a_command_resets_it(app, wesm):
    with pytest.raises(WesmError, match="There is no user nobody"):
        wesm("reset-second-factor", "nobody")
    assert not is_signed_in(give_password("approver"))
    wesm("reset-second-factor", "approver")
    assert is_signed_in(give_password("approver"))


def test_an_administrator_resets_it(app, admin_client):
    (client := give_password("approver")).post(CODE, {"code": app[1][0]})
    page = f"/admin/auth/user/{User.objects.get(username='approver').pk}/change/"
    assert 'name="reset_second_factor"' in admin_client.get(page).text
    form = {"username": "approver", "email": "approver@example.org", "is_active": 1, "reset_second_factor": 1}
    admin_client.post(page, form | {"membership-TOTAL_FORMS": 0, "membership-INITIAL_FORMS": 0})
    assert (is_signed_in(client), is_signed_in(give_password("approver"))) == (False, True)
    assert "admin has reset your second factor" in Mail.objects.latest("pk").private_text
