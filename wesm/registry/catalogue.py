"""The parameters that exist, what each may be, and the values that a new installation starts with."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class StartingValue:
    value: str
    source: str
    valid_from: date | None = None


@dataclass(frozen=True)
class Definition:
    meaning: str
    check: Callable[[str], str]  # returns the value as it is stored, or raises ValueError
    starting_values: tuple[StartingValue, ...]


def one_of(*options: str) -> Callable[[str], str]:
    def check(text: str) -> str:
        if text.lower() not in options:
            raise ValueError(f"is not one of {', '.join(options)}")
        return text.lower()

    return check


def _define(meaning: str, check: Callable[[str], str], value: str, source: str, *later: StartingValue) -> Definition:
    return Definition(meaning, check, (StartingValue(value, source), *later))


CATALOGUE: dict[str, Definition] = {
    "mindanao_separate": _define(
        "Whether Mindanao is settled apart from Luzon and Visayas", one_of("no", "yes"), "no", "Manual, Appendix C"
    ),
}
