"""Invitations and forgotten passwords."""

from datetime import datetime, timedelta
from unittest import mock

import pytest
from django.contrib.auth.models import Group, Permission, User

from office.models import Mail
from office.signin.password_links import LinkKeys
from tests.conftest import run_queued_tasks, user_in
from tests.office.signin.conftest import choose_password, give_password, is_signed_in, mailed_link
from wesm.changes.models import Change

PASSWORD = "a long new password"
NEW_USER = {"username": "ana", "membership-TOTAL_FORMS": 0, "membership-INITIAL_FORMS": 0}


def test_an_invited_user_chooses_a_password_that_no_administrator_sees(admin_client, mailoutbox):
    assert "Give an address" in admin_client.post("/admin/auth/user/add/", NEW_USER).text
    admin_client.post("/admin/auth/user/add/", NEW_USER | {"email": "ana@example.org"})
    assert not User.objects.get(username="ana").has_usable_password()
    link = mailed_link("ana@example.org")
    assert link not in admin_client.get(f"/admin/operations/mail/{Mail.objects.get().pk}/change/").text
    run_queued_tasks()
    assert (mailoutbox[0].to, link in mailoutbox[0].body) == (["ana@example.org"], True)
    assert [choose_password(link, each) for each in ("123", PASSWORD, "yet another one")] == [False, True, False]
    assert is_signed_in(give_password("ana", PASSWORD))


def test_a_reset_tells_no_stranger_who_is_a_user_and_ends_old_sessions(db, client):
    user_in("Auditor")
    User.objects.create_user("left", "left@example.org", is_active=False)
    earlier, asked = give_password("auditor"), ("AUDITOR@example.org", "left@example.org", "nobody@example.org")
    assert "Forgot your password?" in client.get("/admin/login/").text
    for address in asked:
        assert "Check your mail" in client.post("/account/password/forgot/", {"email": address}, follow=True).text
    assert [mail.address for mail in Mail.objects.all()] == ["auditor@example.org"]
    assert choose_password(mailed_link("auditor@example.org"), PASSWORD)
    assert (is_signed_in(earlier), is_signed_in(give_password("auditor", PASSWORD))) == (False, True)


def test_a_user_is_told_that_the_password_is_set(db, client):
    user_in("Auditor")
    client.post("/account/password/forgot/", {"email": "auditor@example.org"})
    form = client.get(mailed_link("auditor@example.org")).url
    page = client.post(form, {"password1": PASSWORD, "password2": PASSWORD}, follow=True).text
    assert (page.count("Your password is set. Sign in as auditor."), "successfully" in page) == (1, False)


def test_an_address_gets_five_links_an_hour(db, client):
    user_in("Auditor")
    statuses = [
        client.post("/account/password/forgot/", {"email": "auditor@example.org"}).status_code for _ in range(6)
    ]
    assert (statuses, Mail.objects.count()) == ([302] * 5 + [429], 5)


@pytest.mark.parametrize(("change", "hours"), [({"is_active": False}, 0), ({"email": "new@example.org"}, 0), ({}, 73)])
def test_a_link_ends(db, client, change, hours):
    user_in("Auditor")
    client.post("/account/password/forgot/", {"email": "auditor@example.org"})
    User.objects.update(**change)
    with mock.patch.object(LinkKeys, "_now", return_value=datetime.now() + timedelta(hours=hours)):
        assert not choose_password(mailed_link("auditor@example.org"), PASSWORD)


def test_a_user_who_was_invited_by_mistake_can_be_deleted(admin_client):
    admin_client.post("/admin/auth/user/add/", NEW_USER | {"email": "ana@example.org"})
    link, number = mailed_link("ana@example.org"), User.objects.get(username="ana").pk
    admin_client.post(f"/admin/auth/user/{number}/delete/", {"post": "yes", "why": "A mistake"})
    assert (User.objects.filter(pk=number).exists(), choose_password(link, PASSWORD)) == (False, False)


def test_nobody_can_sign_up(db, client):
    for path in ("/account/signup/", "/accounts/signup/", "/account/email/", "/account/sso/login/"):
        assert client.get(path).status_code == 404


class TestMemberAdministrator:
    @pytest.fixture(autouse=True)
    def chief(self, registered, client):
        client.force_login(chief := user_in("Member administrator", "NORTH", "chief"))
        return chief

    def test_it_invites_a_plain_member_of_its_own_company(self, client):
        more = {"is_superuser": "on", "groups": Group.objects.get(name="Approver").pk, "participant": "SOUTH"}
        client.post("/office/users/invite/", {"email": "Ana@north.example", "first_name": "<b>Ana</b>"} | more)
        ana = User.objects.get(username="ana@north.example")
        assert ([*map(str, ana.groups.all())], ana.membership.participant.code) == (["Member"], "NORTH")
        assert (ana.is_superuser, Change.objects.filter(who="chief").count()) == (False, 3)
        assert "&lt;b&gt;Ana" in client.get("/office/users/").text
        client.post(f"/office/users/{ana.pk}/invite/")
        assert Mail.objects.filter(address=ana.email).count() == 2
        assert choose_password(mailed_link(ana.email), PASSWORD)
        assert give_password(ana.username, PASSWORD).get("/office/users/").status_code == 403

    @pytest.mark.parametrize("address", ["APPROVER@example.org", "no address", "a!b@example.org"])
    def test_it_cannot_invite_an_address_that_is_taken_or_unfit(self, client, address):
        user_in("Approver")
        assert client.post("/office/users/invite/", {"email": address}).status_code == 302
        assert (User.objects.count(), Mail.objects.count()) == (2, 0)

    def test_deactivating_ends_sessions_and_tokens(self, client, chief):
        colleague = user_in("Member", "NORTH", "colleague")
        (theirs := give_password("colleague")).post("/office/token/", {"form_id": "1"})
        assert colleague.api_tokens.count() == 1
        for user in (colleague, chief):
            client.post(f"/office/users/{user.pk}/deactivate/")
        assert (is_signed_in(theirs), colleague.api_tokens.count(), is_signed_in(client)) == (False, 0, True)
        assert Change.objects.filter(who="chief", kind="auth.user").count() == 1

    def test_it_reaches_nobody_else(self, client):
        staff, root, special = (user_in("Member", "NORTH", name) for name in ("of-staff", "the-root", "special-one"))
        staff.groups.add(Group.objects.get(name="Approver"))
        User.objects.filter(pk=root.pk).update(is_superuser=True)
        special.user_permissions.add(Permission.objects.get(codename="view_run"))
        shown = client.get("/office/users/").text
        for user in (staff, root, special, user_in("Member", "SOUTH"), user_in("Auditor")):
            assert user.username not in shown
            for path in ("/office/users/{}/deactivate/", "/office/users/{}/invite/", "/admin/auth/user/{}/change/"):
                assert client.post(path.format(user.pk)).status_code == 403
        assert (User.objects.filter(is_active=False).count(), Mail.objects.count()) == (0, 0)
