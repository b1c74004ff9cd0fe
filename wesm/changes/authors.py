"""Who makes a change, why, and through which door."""

import getpass
from dataclasses import dataclass
from enum import Enum
from typing import Any, Self

import pghistory

from wesm.core.errors import WesmError


class ReasonRequired(WesmError):
    """The change reaches issued periods, which its message names, and its author gave no reason."""


class Door(Enum):
    """A way into the system. These properties are all that differs between them."""

    BROWSER = "browser"
    API = "API"
    COMMAND_LINE = "command line"

    @property
    def checks_roles(self) -> bool:
        """Whoever has the command line has the database. So it needs no permission, and no second person."""
        return self is not Door.COMMAND_LINE

    @property
    def needs_reason(self) -> bool:
        """For a change that reaches an issued period. Released scripts give no reason, and no version."""
        return self is Door.BROWSER


@dataclass(frozen=True)
class Author:
    name: str
    why: str = ""
    door: Door = Door.COMMAND_LINE
    user: Any = None

    @classmethod
    def of(cls, user: Any, door: Door, why: str = "") -> Self:
        return cls(user.get_username(), why.replace("\0", "").strip(), door, user)

    def has_perm(self, permission: str) -> bool:
        return not self.door.checks_roles or bool(self.user.has_perm(permission))

    def audit_context(self, **more: str) -> Any:
        """Return a context in which the audit trail and the change log name this author."""
        return pghistory.context(who=self.name, why=self.why, **more)


def command_line_user() -> str:
    try:
        return f"{getpass.getuser()} (command line)"
    except (KeyError, OSError):  # a container's user may have no name
        return "command line"
