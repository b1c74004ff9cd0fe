"""What any check returns. Pages, commands and the API each have one way to show it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from wesm.core.errors import WesmError


class Level(StrEnum):
    FAULT = "fault"  # the work cannot be done
    WARNING = "warning"  # it can, but looks wrong or has a consequence
    NOTE = "note"


@dataclass(frozen=True)
class Finding:
    level: Level
    text: str
    file: str = ""
    line: int = 0
    field: str = ""
    record: str = ""  # or a list of those that the text is true of

    @property
    def sentence(self) -> str:
        """The text, with the records that it is about."""
        return f"{self.text.removesuffix('.')}: {self.record}" if self.record else self.text

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.sentence}" if place else self.sentence


class Refused(WesmError):
    """Work that was not done, because of its faults."""

    def __init__(self, faults: Iterable[Finding], message: str = "", count: int = 0) -> None:
        self.faults = list(faults)
        self.count = count or len(self.faults)  # one fault that is listed may stand for many
        super().__init__(message or " ".join(map(str, self.faults)))


def as_faults(*texts: str) -> list[Finding]:
    return [Finding(Level.FAULT, text) for text in texts if text]


def as_warnings(*texts: str) -> list[Finding]:
    return [Finding(Level.WARNING, text) for text in texts if text]


def as_notes(*texts: str) -> list[Finding]:
    return [Finding(Level.NOTE, text) for text in texts if text]


def texts_of(findings: Iterable[Finding], *levels: Level) -> list[str]:
    """Return the findings of these levels, by default of all, as text. That is how runs and issues store them."""
    return [str(each) for each in findings if each.level in (levels or Level)]


def at_most(limit: int, findings: Iterable[Finding]) -> list[Finding]:
    """Return the first of them, each once, and then a count of the rest."""
    distinct = list(dict.fromkeys(findings))
    rest = [Finding(distinct[limit].level, f"And {len(distinct) - limit:,} more")] if distinct[limit:] else []
    return distinct[:limit] + rest
