"""What a cell may hold, and how its text becomes a value."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, ClassVar

import polars as pl

from wesm import units
from wesm.calendar import interval_ending
from wesm.registry.base import Coded
from wesm.terms import Region
from wesm.units import Unit

FINEST_DECIMALS = 20
# A CSV keeps such text from being taken for a formula by an apostrophe in front, which reading takes off again.
FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")


class Cell(ABC):
    @abstractmethod
    def read(self, text: pl.Series) -> pl.DataFrame:
        """For each text, its `value` or a `complaint` such as "is not a number". Null text gives neither."""


class Repeating(Cell):
    """A cell whose column has few distinct texts, so that each can be read once, in Python."""

    dtype: ClassVar[Any] = pl.Categorical

    @abstractmethod
    def parse(self, text: str) -> Any:
        """Raises ValueError with the complaint."""

    def read(self, text: pl.Series) -> pl.DataFrame:
        distinct = text.drop_nulls().unique().to_list()
        outcomes = pl.DataFrame(
            [self._outcome(each) for each in distinct], {"value": self.dtype, "complaint": pl.String}, orient="row"
        )
        return outcomes.select(pl.all().gather(text.cast(pl.Enum(distinct)).to_physical()))

    def _outcome(self, text: str) -> tuple[Any, str | None]:
        try:
            return self.parse(text), None
        except ValueError as error:
            return None, str(error)


class Text(Repeating):
    dtype = pl.String

    def parse(self, text: str) -> str:
        return text[1:] if text.startswith("'") and FORMULA_LIKE.match(text) else text


class Choice(Repeating):
    def __init__(self, options: Iterable[str], also: Mapping[str, str] | None = None) -> None:
        self.options = [str(option) for option in options]
        spellings = {option: option for option in self.options} | dict(also or {})
        self._by_spelling = {plain(spelling): str(option) for spelling, option in spellings.items()}

    def parse(self, text: str) -> str:
        if plain(text) not in self._by_spelling:
            raise ValueError(f"is not one of {', '.join(self.options)}")
        return self._by_spelling[plain(text)]


class YesOrNo(Repeating):
    dtype = pl.Boolean

    def parse(self, text: str) -> bool:
        return (
            Choice(["yes", "no"], {"y": "yes", "true": "yes", "1": "yes", "n": "no", "false": "no", "0": "no"}).parse(
                text
            )
            == "yes"
        )


@dataclass(frozen=True)
class Code(Cell):
    """The code of a registered thing, in any case. It reads as it was registered."""

    model: type[Coded]
    may_be_new: bool = False

    def read(self, text: pl.Series) -> pl.DataFrame:
        codes = self.model._default_manager.values_list("code", flat=True)
        return _KnownCodes({code.upper(): code for code in codes}, self.may_be_new).read(text)


@dataclass
class _KnownCodes(Repeating):
    codes: dict[str, str]
    may_be_new: bool

    def parse(self, text: str) -> str:
        if self.may_be_new:
            return self.codes.setdefault(text.upper(), text)
        if text.upper() not in self.codes:
            raise ValueError("is not registered")
        return self.codes[text.upper()]


class Day(Repeating):
    dtype = pl.Date

    def parse(self, text: str) -> date:
        try:
            return date.fromisoformat(re.sub(r"[ T]00:00(:00)?$", "", text))
        except ValueError:
            raise ValueError("is not a date in the form 2026-06-25") from None


@dataclass(frozen=True)
class IntervalEnd(Repeating):
    dtype = pl.Int32

    published: bool = False  # the operator writes month first, and midnight as a bare date

    def parse(self, text: str) -> int:
        return interval_ending(self._moment(text))

    def _moment(self, text: str) -> datetime:
        if self.published:
            for form in (
                "%m/%d/%Y %I:%M:%S %p",
                "%m/%d/%Y %I:%M %p",
                "%m/%d/%Y %H:%M:%S",
                "%m/%d/%Y %H:%M",
                "%m/%d/%Y",
            ):
                try:
                    return datetime.strptime(text, form)
                except ValueError:
                    continue
        try:
            if ":" not in text and not self.published:
                raise ValueError
            if day_end := re.fullmatch(r"(.{10})[ T]24:00(:00)?", text):
                return datetime.fromisoformat(day_end[1]) + timedelta(days=1)
            return datetime.fromisoformat(text)
        except (ValueError, OverflowError):
            raise ValueError("is not a time in the form 2026-06-25 00:05") from None


@dataclass(frozen=True)
class Number(Cell):
    """A decimal number, read exactly as a scaled integer. `rounded` marks those with more decimals than we keep."""

    unit: Unit
    largest: int
    signed: bool = True

    def read(self, text: pl.Series) -> pl.DataFrame:
        # Read finer than we keep, because Polars would round half to even.
        fine, step = pl.col("fine"), 10 ** (FINEST_DECIMALS - self.unit.decimals)
        frame = pl.DataFrame(
            {"text": text, "fine": text.cast(pl.Decimal(38, FINEST_DECIMALS), strict=False).to_physical()}
        )
        limit = units.wide(pl.lit(self.largest * self.unit.one)) * step
        complaint = (
            pl.when(fine.is_null() & pl.col("text").is_not_null())
            .then(pl.lit("is not a number"))
            .when(fine.abs() > limit)
            .then(pl.lit(f"is beyond the limit of {self.largest:,} {self.unit.symbol}".rstrip()))
            .when((fine < 0) & (not self.signed))
            .then(pl.lit("must not be negative"))
        )
        frame = frame.with_columns(value=units.divide(fine, step).cast(pl.Int64, strict=False), complaint=complaint)
        return frame.select("value", "complaint", rounded=units.wide("value") * step != fine)


def plain(text: str) -> str:
    """Headings and choices are the same in any case, and with spaces, hyphens or underscores."""
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


CODED_REGIONS = {"CLUZ": Region.LUZON, "CVIS": Region.VISAYAS, "CMIN": Region.MINDANAO}
REGION = Choice(Region, CODED_REGIONS)
INTERVAL_END = IntervalEnd()
PRICE = Number(units.PRICE, 10_000_000)
POWER = Number(units.POWER, 10_000_000)
POSITIVE_POWER = Number(units.POWER, POWER.largest, signed=False)
ENERGY = Number(units.ENERGY, 1_000_000)
POSITIVE_ENERGY = Number(units.ENERGY, ENERGY.largest, signed=False)
PESOS = Number(units.TOTAL, 10**11)
POSITIVE_PESOS = Number(units.TOTAL, PESOS.largest, signed=False)
FINE = Number(Unit("", 12), 9999)
