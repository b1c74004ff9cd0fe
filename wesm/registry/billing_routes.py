"""Who is billed through whom, played forward through dated changes. It needs no database."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Move:
    """A change of direct member, by codes."""

    number: int | None  # None until it is saved
    participant: str
    direct: str | None
    day: date


@dataclass(frozen=True)
class Routes:
    through: Mapping[str, str | None]  # each participant's direct member, as it stands
    latest: Mapping[str, date]  # the day of its latest change that has taken effect

    def is_overtaken(self, move: Move) -> bool:
        return move.day < self.latest.get(move.participant, date.min)

    def obstacles(self, moves: Iterable[Move]) -> dict[Move, str]:
        """Return the moves that could not take effect on their day, each with the cause."""
        through, blocked = dict(self.through), {}
        for move in in_order(moves):
            if self.is_overtaken(move):
                continue
            if cause := why_not_billed_through(through, move.participant, move.direct):
                blocked[move] = cause
            else:
                through[move.participant] = move.direct
        return blocked


def in_order(moves: Iterable[Move]) -> list[Move]:
    """Return the moves by day. Within a day, those who become direct go first, since others may join them."""
    return sorted(moves, key=lambda move: (move.day, move.direct is not None, move.number is None, move.number))


def why_not_billed_through(through: Mapping[str, str | None], participant: str, direct: str | None) -> str:
    """Return why the participant cannot be billed through `direct`, or nothing if it can."""
    if direct is None:
        return ""
    if direct == participant:
        return "A participant cannot be billed through itself. Leave this empty for a direct member."
    if above := through.get(direct):
        return f"{direct} is not a direct member. Choose {above}, or make {direct} direct first."
    if members := [code for code, its in through.items() if its == participant]:
        return f"{participant} must stay direct while {min(members)} is billed through it. Move that one first."
    return ""
