"""Checks of a parameter's value. Each returns the value as it is stored, or raises ValueError."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

from wesm.core.numbers import parse_number


@dataclass(frozen=True)
class OrEmpty:
    """The check of a parameter that may have no value. That is stored as empty text, and may be written `none`."""

    check: Callable[[str], str]

    def __call__(self, text: str) -> str:
        return "" if text.strip().lower() in ("", "none") else self.check(text)


def one_of(*options: str) -> Callable[[str], str]:
    def check(text: str) -> str:
        if text.lower() not in options:
            raise ValueError(f"is not one of {', '.join(options)}")
        return text.lower()

    return check


class RatioUnit(Enum):
    """The unit of a parameter that may be written as a percentage, and what 1% is in it."""

    FRACTION = Decimal("0.01")
    PERCENT = Decimal(1)


@dataclass(frozen=True)
class Number:
    lowest: int
    highest: int
    decimals: int = 4
    unit: RatioUnit | None = None
    word: str = ""  # that is allowed in place of a number

    def __call__(self, text: str) -> str:
        if self.word and text.lower() == self.word:
            return self.word
        value, is_percentage = parse_number(text)
        if is_percentage:
            if self.unit is None:
                raise ValueError("is a percentage, which this parameter is not")
            value = (value * self.unit.value).normalize()
        if not self.lowest <= value <= self.highest:
            hint = ". Write a percentage with its %" if self.unit is RatioUnit.FRACTION and not is_percentage else ""
            raise ValueError(f"is not between {self.lowest:,} and {self.highest:,}{hint}")
        if value != (kept := round(value, self.decimals)):
            raise ValueError(f"has more than {self.decimals} decimals" if self.decimals else "is not a whole number")
        return f"{value if self.decimals else kept:f}"
