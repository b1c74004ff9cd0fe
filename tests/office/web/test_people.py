"""The admin's pages for people and timetables."""

import re
from datetime import datetime

from django.contrib import admin
from django.contrib.auth.models import User
from django.urls import reverse
from django.utils import timezone
from rest_framework.test import APIClient

from office.models import Timetable
from office.signin.models import ApiToken
from office.workflows.tokens import create_token
from tests.conftest import user_in
from wesm.core.calendar import PHILIPPINE_TIME

NO_MEMBERSHIP = {"membership-TOTAL_FORMS": 0, "membership-INITIAL_FORMS": 0}


def test_a_password_reset_offers_to_revoke_the_token(admin_client):
    create_token(user := user_in("Auditor"), timezone.now())
    page, password = f"/admin/auth/user/{user.pk}/", "a long new password"
    shown = admin_client.post(f"{page}password/", {"password1": password, "password2": password}, follow=True).text
    assert ("tokens still work" in shown, 'name="revoke_token"' in shown, "acts fors" in shown) == (True, True, False)
    admin_client.post(f"{page}change/", {"username": "auditor", "is_active": 1, "revoke_token": 1, **NO_MEMBERSHIP})
    assert not ApiToken.objects.exists()


def test_only_an_administrator_revokes_anothers_token(admin_user):
    create_token(user_in("Auditor"), timezone.now())
    client = APIClient()
    for user, status, left in ((user_in("Approver"), 403, 1), (admin_user, 204, 0)):
        client.force_authenticate(user)
        assert (client.delete("/api/v1/token?user=auditor").status_code, ApiToken.objects.count()) == (status, left)


def test_the_last_administrator_stays(admin_client, admin_user):
    page, form = f"/admin/auth/user/{admin_user.pk}/", {"username": "admin", **NO_MEMBERSHIP}
    for kept in ("is_active", "is_superuser"):
        assert "last administrator" in admin_client.post(f"{page}change/", form | {kept: 1}).text
    assert "last administrator" in admin_client.post(f"{page}delete/", {"post": "yes", "why": "Left"}).text
    other = User.objects.create_superuser("other")
    everyone = {"action": "delete_selected", "_selected_action": [admin_user.pk, other.pk], "post": "yes"}
    assert "cannot delete their own" in admin_client.post("/admin/auth/user/", everyone | {"why": "Left"}).text
    admin_client.post(f"{page}change/", form | {"is_active": 1})
    assert list(User.objects.filter(is_superuser=True)) == [other]


def test_an_open_timetable_form_keeps_a_newer_start(admin_client):
    def day(number):
        return datetime(2026, 3, number, 6, tzinfo=PHILIPPINE_TIME)

    page = f"/admin/operations/timetable/{Timetable.objects.create(name='Daily', next_start=day(1)).pk}/change/"
    starts = dict(re.findall(r'name="([\w-]*next_start_\d)"\s+value="([^"]*)"', admin_client.get(page).text))
    form = {"name": "Renamed", "every": 1440, "covers": "yesterday", "kind": "real-time", "purpose": "billing"}
    form |= {"settle": "on", "active": "on", **starts}
    Timetable.objects.update(next_start=day(2))
    admin_client.post(page, form)
    assert Timetable.objects.values_list("name", "next_start").get() == ("Renamed", day(2))
    admin_client.post(page, form | {"next_start_0": "2026-03-09"})
    assert Timetable.objects.get().next_start == day(9)


def test_lists_of_people_and_billing_can_be_searched(admin_client):
    for model, page in admin.site._registry.items():
        if (app := model._meta.app_label) in ("auth", "axes", "billing", "claims", "operations"):
            assert page.search_fields, model
            shown = admin_client.get(reverse(f"admin:{app}_{model._meta.model_name}_changelist"), {"q": "a"}).text
            assert not re.search(r">\s*(Axes|Get full name)\s*<", shown)
