"""Who is billed through whom, and which dated changes to that can take effect. It needs no database."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class RouteChange:
    """A change of direct member, by codes."""

    number: int | None  # None until it is saved
    participant: str
    direct: str | None
    day: date


@dataclass(frozen=True)
class Routes:
    through: Mapping[str, str | None]  # each participant's current direct member
    latest: Mapping[str, date]  # the day of its latest change that has taken effect

    def is_superseded(self, change: RouteChange) -> bool:
        return change.day < self.latest.get(change.participant, date.min)

    def blocked_changes(self, changes: Iterable[RouteChange]) -> dict[RouteChange, str]:
        """Return the changes that could not take effect on their day, each with the reason."""
        through, blocked = dict(self.through), {}
        for change in in_effective_order(changes):
            if self.is_superseded(change):
                continue
            if refusal := route_refusal(through, change.participant, change.direct):
                blocked[change] = refusal
            else:
                through[change.participant] = change.direct
        return blocked


def in_effective_order(changes: Iterable[RouteChange]) -> list[RouteChange]:
    """Return the changes by day. Within a day, those who become direct go first, since others may join them."""
    return sorted(changes, key=lambda each: (each.day, each.direct is not None, each.number is None, each.number))


def route_refusal(through: Mapping[str, str | None], participant: str, direct: str | None) -> str:
    """Return why the participant cannot be billed through `direct`, or nothing if it can."""
    if direct is None:
        return ""
    if direct == participant:
        return "A participant cannot be billed through itself. Leave this empty for a direct member."
    if above := through.get(direct):
        return f"{direct} is not a direct member. Choose {above}, or make {direct} direct first."
    if members := [code for code, member_of in through.items() if member_of == participant]:
        return f"{participant} must stay direct while {min(members)} is billed through it. Move that one first."
    return ""
