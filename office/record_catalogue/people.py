"""The kinds of users, their roles, and the timetables that they set."""

from collections.abc import Iterator, Sequence

from django.contrib.auth.models import Group, User

from office.access import MEMBER_PERMISSION, users_with_permission
from office.models import Membership, Timetable
from office.signin.models import ApiToken
from office.signin.sessions import end_sessions
from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level
from wesm.changes.kinds import Findings, RecordKind

LAST_ADMINISTRATOR = "This is the last administrator. Make someone else an administrator first."
USER_ROLE, ROLE_PERMISSION = User.groups.through, Group.permissions.through


class UserParts(RecordKind):
    """A user's roles and participant, which are saved one after the other."""

    def consequences(self, edits: Sequence[Edit]) -> Iterator[Finding]:
        users = User.objects.filter(pk__in={each.record.user_id for each in edits}, is_active=True)
        members = set(users_with_permission(MEMBER_PERMISSION).filter(pk__in=users))
        for user in users.select_related("membership__participant").order_by("username"):
            if user in members and not hasattr(user, "membership"):
                yield Finding(
                    Level.WARNING, f"{user} has the Member role but acts for no participant, so sees nothing."
                )
            elif user not in members and hasattr(user, "membership"):
                participant = user.membership.participant
                yield Finding(Level.WARNING, f"{user} lacks the Member role, so cannot act for {participant}.")


class Users(RecordKind):
    def faults(self, edits: Sequence[Edit], author: Author) -> Findings:
        administrators = User.objects.filter(is_superuser=True, is_active=True)
        for edit in edits:
            if _is_administrator(edit.before) and not _is_administrator(edit.after):
                if not administrators.exclude(pk=edit.before.pk).exists():
                    yield edit, Finding(Level.FAULT, LAST_ADMINISTRATOR)
                elif edit.after is None and edit.before == author.user:
                    yield edit, Finding(Level.FAULT, "An administrator cannot delete their own user.")

    def save(self, edits: Sequence[Edit]) -> None:
        super().save(edits)
        for edit in edits:
            if edit.action == "change" and edit.changes_any(["is_active"]):
                _sign_out(edit.after)


def _is_administrator(user: User | None) -> bool:
    return bool(user and user.is_superuser and user.is_active)


def _sign_out(user: User) -> None:
    """End the user's sessions and tokens. Reactivating does it too, as earlier releases left them on deactivating."""
    ApiToken.objects.filter(user=user).delete()
    end_sessions(user)


KINDS = (
    Users(User, parts=((USER_ROLE, "user"), (Membership, "user"))),
    UserParts(USER_ROLE, name="user's role", permission="auth.change_user"),
    UserParts(Membership),
    RecordKind(Group, parts=((ROLE_PERMISSION, "group"),)),
    RecordKind(ROLE_PERMISSION, name="role's permission", permission="auth.change_group"),
    RecordKind(Timetable),
)
