"""What a member's own administrator does: invite and deactivate its participant's users."""

from datetime import datetime

from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.db.models import Q

from office.access import Access, may_manage_company_users
from office.models import Membership
from office.roles import MEMBER_ROLE
from office.workflows.credentials import send_invitation
from office.workflows.records import changing_records
from wesm.changes.authors import Author, Door
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.core.errors import WesmError


class CompanyAuthor(Author):
    """A member's administrator. It has these permissions only here, since as a role's they would reach every user."""

    def has_perm(self, permission: str) -> bool:
        return permission in ("auth.add_user", "auth.change_user", "operations.add_membership")


def invite_company_user(access: Access, email: str, first_name: str, last_name: str, now: datetime) -> User:
    """Add a member's user. Its username is its address, so that nobody can be named to pass for staff."""
    author, email = _author(access), email.lower()
    with changing_records(author):
        if User.objects.filter(Q(email__iexact=email) | Q(username__iexact=email)).exists():
            raise WesmError("That address cannot be invited here. Ask the market operator.")
        user = User(username=email, email=email, first_name=first_name, last_name=last_name)
        user.set_unusable_password()
        make_edit(Edit.saving(user), author)
        make_edit(Edit.saving(User.groups.through(user=user, group=Group.objects.get(name=MEMBER_ROLE))), author)
        make_edit(Edit.saving(Membership(user=user, participant=access.member)), author)
        send_invitation(user, author.name, now)
    return user


def invite_company_user_again(access: Access, number: int, now: datetime) -> User:
    author = _author(access)
    with changing_records(author):
        if (user := _company_user(access, number)).last_login:
            raise WesmError(f"{user} has signed in already, and can use “Forgot your password?”.")
        send_invitation(user, author.name, now)
    return user


def deactivate_company_user(access: Access, number: int) -> User:
    author = _author(access)
    with changing_records(author):
        if (user := _company_user(access, number)) == access.user:
            raise WesmError("You cannot deactivate yourself.")
        make_edit(Edit.of(user, is_active=False), author)
    return user


def _author(access: Access) -> Author:
    if not may_manage_company_users(access):
        raise PermissionDenied
    return CompanyAuthor.of(access.user, Door.BROWSER)


def _company_user(access: Access, number: int) -> User:
    if (user := access.company_users().filter(pk=number).first()) is None:
        raise PermissionDenied
    return user
