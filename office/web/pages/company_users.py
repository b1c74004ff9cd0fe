"""The page on which a member's own administrator invites and deactivates its participant's users."""

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html_join
from unfold.widgets import UnfoldAdminEmailInputWidget, UnfoldAdminTextInputWidget

from office.access import Access, may_manage_company_users
from office.web.blocks import Button, FormBlock, Page
from office.web.inline import row_button, url
from office.web.views import action, page, valid_data
from office.workflows.company_users import deactivate_company_user, invite_company_user, invite_company_user_again
from wesm.documents.content import Column, Table, format_value


class InvitationForm(forms.Form):
    email = forms.EmailField(max_length=150, help_text="It is also the username.", widget=UnfoldAdminEmailInputWidget)
    first_name = forms.CharField(max_length=150, required=False, widget=UnfoldAdminTextInputWidget)
    last_name = forms.CharField(max_length=150, required=False, widget=UnfoldAdminTextInputWidget)


@page(may_manage_company_users)
def users_page(request: HttpRequest, access: Access) -> Page:
    rows = [
        [user.username, user.get_full_name(), user.email, _status(user), _buttons(request, user)]
        for user in access.company_users().select_related("invitation").order_by("-is_active", "username")
    ]
    table = Table("", [Column(title) for title in ("Username", "Name", "Email", "Status", "")], rows)
    return Page("Users", [table, FormBlock(InvitationForm(), "Invite", "Invite a colleague", url=url("invite-user"))])


@action(may_manage_company_users)
def invite(request: HttpRequest, access: Access) -> str:
    user = invite_company_user(access, **valid_data(InvitationForm(request.POST)), now=timezone.now())
    messages.success(request, f"An invitation is on its way to {user.email}.")
    return url("company-users")


@action(may_manage_company_users)
def invite_again(request: HttpRequest, access: Access, number: int) -> str:
    user = invite_company_user_again(access, number, timezone.now())
    messages.success(request, f"A new invitation is on its way to {user.email}.")
    return url("company-users")


@action(may_manage_company_users)
def deactivate(request: HttpRequest, access: Access, number: int) -> str:
    messages.success(request, f"{deactivate_company_user(access, number)} is deactivated.")
    return url("company-users")


def _status(user: User) -> str:
    if not user.is_active:
        return "Deactivated"
    if user.last_login:
        return f"Last signed in {format_value(user.last_login)}"
    return f"Invited {format_value(user.invitation.sent_at)}" if hasattr(user, "invitation") else "Never signed in"


def _buttons(request: HttpRequest, user: User) -> str:
    if not user.is_active or user == request.user:
        return ""
    question = f"{user} will be signed out, and their tokens will end. Only the market operator can undo this. Go on?"
    buttons = [Button("Deactivate", url("deactivate-user", user.pk), {}, question=question)]
    if user.email and not user.last_login:
        buttons.append(Button("Invite again", url("invite-user-again", user.pk), {}))
    return format_html_join(" ", "{}", ([row_button(request, each)] for each in buttons))
