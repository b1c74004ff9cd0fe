"""The page that shows whether a user has a second factor."""

from django.http import HttpRequest
from django.urls import reverse

from office.access import Access, anyone
from office.signin.second_factor import has_second_factor, must_have_second_factor
from office.web.blocks import Button, Buttons, Notice, Page
from office.web.views import page


@page(anyone)
def second_factor_page(request: HttpRequest, access: Access) -> Page:
    if not has_second_factor(access.user):
        notice = Notice("You have none. With one, signing in also takes a code from an app on your phone.", "plain")
        return Page("Second factor", [notice, Buttons([Button("Set it up", reverse("mfa_activate_totp"), None, True)])])
    buttons = [Button("Recovery codes", reverse("mfa_view_recovery_codes"))]
    if not must_have_second_factor(access.user):
        buttons.append(Button("Remove it", reverse("mfa_deactivate_totp")))
    notice = Notice("Signing in takes a code from your app. For a new phone, ask an administrator to reset it.", "good")
    return Page("Second factor", [notice, Buttons(buttons)])
