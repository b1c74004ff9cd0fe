"""Cell types, each of which validates a column's text and parses it into values."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, ClassVar, cast

import numpy as np
import polars as pl

from wesm.core import numbers, units
from wesm.core.calendar import PER_DAY, interval_ending
from wesm.core.csv_tables import FORMULA_LIKE
from wesm.core.terms import Region
from wesm.core.units import Unit
from wesm.importing.reading import dates
from wesm.importing.reading.conventions import CLOCK, DATE_ORDER, DECIMAL, Ambiguity, Conventions
from wesm.importing.reading.options import MONTH_FIRST
from wesm.importing.reading.workbooks import UNCALCULATED

FINEST_DECIMALS = 20
FLOAT_DIGITS = 15  # that a float always keeps
KEPT_AS_TEXT = re.compile(r'="(.*)"')  # which keeps a spreadsheet from dropping leading zeros
SPREADSHEET_ERRORS = dict.fromkeys(
    ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    "is a spreadsheet's error",
) | {UNCALCULATED: "is a formula with no saved value. Open the workbook in a spreadsheet, and save it"}


def normalised(text: str) -> str:
    """Normalise a heading or a choice, so that letter case, spaces, hyphens and underscores make no difference."""
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


class Cell(ABC):
    @property
    def ambiguities(self) -> tuple[Ambiguity, ...]:
        """Return the file-wide conventions, such as date order, that parsing this cell depends on."""
        return ()

    def with_conventions(self, conventions: Conventions) -> "Cell":
        return self

    @abstractmethod
    def read(self, text: pl.Series) -> pl.DataFrame:
        """Parse each text into a `value`, or a `complaint` such as "is not a number". Null text gives neither."""

    def values_if_clean(self, text: pl.Series) -> pl.Series | None:
        """Return the values that `read` gives, sooner, if no text is faulty or rounded. None leaves it to `read`."""
        return None


@dataclass(frozen=True)
class ConventionCell(Cell):
    """A cell that is read by the conventions of its file."""

    conventions: Conventions = field(default=Conventions(), kw_only=True)

    def with_conventions(self, conventions: Conventions) -> Cell:
        return replace(self, conventions=conventions)


class Repeating(Cell):
    """A cell whose column has few distinct texts, so that each can be read once, in Python."""

    dtype: ClassVar[Any] = pl.Categorical

    @abstractmethod
    def parse(self, text: str) -> Any:
        """Return the text's value, or raise ValueError with the complaint."""

    def read(self, text: pl.Series) -> pl.DataFrame:
        distinct = text.drop_nulls().unique(maintain_order=True).to_list()
        parsed = [self._try_parse(each) for each in distinct]
        outcomes = pl.DataFrame(parsed, {"value": self.dtype, "complaint": pl.String}, orient="row")
        return outcomes.select(pl.all().gather(text.cast(pl.Enum(distinct)).to_physical()))

    def values_if_clean(self, text: pl.Series) -> pl.Series | None:
        lengths, runs = text.rle().struct.unnest()  # finding runs is quicker than hashing, and times come in long ones
        distinct = runs.unique(maintain_order=True).drop_nulls()
        outcomes = list(map(self._try_parse, distinct))
        if any(complaint for _, complaint in outcomes):
            return None
        values = pl.Series([value for value, _ in outcomes], dtype=self.dtype)
        of_runs = values.gather(runs.cast(pl.Enum(distinct)).to_physical())
        return of_runs.gather(np.arange(len(runs), dtype=np.uint32).repeat(lengths.to_numpy()))

    def unwrap(self, text: str) -> str:
        return kept[1] if (kept := KEPT_AS_TEXT.fullmatch(text)) else text

    def _try_parse(self, text: str) -> tuple[Any, str | None]:
        if text in SPREADSHEET_ERRORS:
            return None, SPREADSHEET_ERRORS[text]
        try:
            return self.parse(self.unwrap(text)), None
        except ValueError as error:
            return None, str(error)


class Text(Repeating):
    dtype = pl.String

    def parse(self, text: str) -> str:
        text = text.replace("\xa0", " ")
        # An export puts an apostrophe before text that a spreadsheet would take for a formula.
        return text[1:] if text.startswith("'") and FORMULA_LIKE.match(text) else text


class Choice(Repeating):
    def __init__(self, options: Iterable[str], also: Mapping[str, str] | None = None) -> None:
        self.options = [str(option) for option in options]
        spellings = {option: option for option in self.options} | dict(also or {})
        self._by_spelling = {normalised(spelling): str(option) for spelling, option in spellings.items()}

    def parse(self, text: str) -> str:
        if normalised(text) not in self._by_spelling:
            raise ValueError(f"is not one of {', '.join(self.options)}")
        return self._by_spelling[normalised(text)]


class YesOrNo(Repeating):
    dtype = pl.Boolean
    _choice = Choice(["yes", "no"], {"y": "yes", "true": "yes", "1": "yes", "n": "no", "false": "no", "0": "no"})

    def parse(self, text: str) -> bool:
        return self._choice.parse(text) == "yes"


@dataclass(frozen=True)
class Day(ConventionCell, Repeating):
    dtype = pl.Date
    ambiguities = (DATE_ORDER,)

    def parse(self, text: str) -> date:
        return dates.parse_date(text, self.conventions.date_order, self.conventions.from_1904)


class TimeOfDay(Repeating):
    """A time-of-day cell, parsed as minutes from midnight: 00:00 is 0, and 24:00 is 1440."""

    dtype = pl.Int32

    def parse(self, text: str) -> int:
        minutes, rest = divmod(dates.parse_time_of_day(text), timedelta(minutes=1))
        if rest:
            raise ValueError("is not a whole minute")
        return minutes


@dataclass(frozen=True)
class IntervalEnd(ConventionCell, Repeating):
    dtype = pl.Int32

    published: bool = False  # the operator writes month first, and midnight as a bare date

    @property
    def ambiguities(self) -> tuple[Ambiguity, ...]:
        return () if self.published else (DATE_ORDER, CLOCK)

    def parse(self, text: str) -> int:
        return _parse_interval_end(text, self.published, self.conventions)


@lru_cache(maxsize=2**14)  # a file in order of resource has all of a month's times in each block
def _parse_interval_end(text: str, published: bool, conventions: Conventions) -> int:
    order = MONTH_FIRST if published else conventions.date_order
    moment, timed = dates.parse_datetime(text, order, from_1904=conventions.from_1904)
    if not (timed or published or conventions.clock):
        raise ValueError("has no time of day, and nor has any other row. Write it as 2026-06-25 00:05")
    return interval_ending(moment)


@dataclass(frozen=True)
class FirstInterval(ConventionCell, Repeating):
    """The interval from which something holds: given by its end, or as a trading day, which midnight also means."""

    dtype = pl.Int32
    ambiguities = (DATE_ORDER,)

    def parse(self, text: str) -> int:
        moment, _ = dates.parse_datetime(text, self.conventions.date_order, from_1904=self.conventions.from_1904)
        interval = interval_ending(moment)
        return interval + 1 if (interval + 1) % PER_DAY == 0 else interval


@dataclass(frozen=True)
class Number(ConventionCell):
    """A decimal number, read exactly as a scaled integer. `rounded` marks those with more decimals than we keep."""

    ambiguities = (DECIMAL,)

    unit: Unit
    largest: int
    signed: bool = True
    in_thousandths: bool = False  # of the unit, as kWh are of MWh
    suffix: str = ""  # that may follow the number

    @property
    def _step(self) -> int:
        """The last place that is kept. Parsing keeps more, because Polars would round half to even."""
        return 10 ** (FINEST_DECIMALS - self.unit.decimals + 3 * self.in_thousandths)

    def values_if_clean(self, text: pl.Series) -> pl.Series | None:
        scale = 10 ** (self.unit.decimals - 3 * self.in_thousandths)
        if not self.conventions.numbers_are_plain or (values := _short_decimals(text, scale)) is None:
            return None
        least, most = (cast(int | None, each) or 0 for each in (values.min(), values.max()))
        limit = self.largest * self.unit.one
        return values if (-limit if self.signed else 0) <= least and most <= limit else None

    def read(self, text: pl.Series) -> pl.DataFrame:
        exact, step = pl.col("exact"), self._step
        limit = units.int128(pl.lit(self.largest * self.unit.one)) * step
        complaint = (
            pl.when(exact.is_null() & pl.col("text").is_not_null())
            .then("complaint")
            .when(exact.abs() > limit)
            .then(pl.lit(f"is beyond the limit of {self.largest:,} {self.unit.symbol}".rstrip()))
            .when((exact < 0) & (not self.signed))
            .then(pl.lit("must not be negative"))
        )
        scaled = units.divide(exact, step).cast(pl.Int64, strict=False)
        frame = self._parse_exactly(text).with_columns(value=scaled, complaint=complaint)
        return frame.select("value", "complaint", rounded=units.int128("value") * step != exact)

    def _parse_exactly(self, text: pl.Series) -> pl.DataFrame:
        """Parse each text into `exact`, an integer scaled by `FINEST_DECIMALS`, or else a `complaint`."""
        if self.conventions.numbers_are_plain and (exact := _to_scaled(text)).null_count() == text.null_count():
            return pl.DataFrame({"text": text, "exact": exact}).with_columns(complaint=pl.lit(None, pl.String))
        read = _plain_decimals(text.str.strip_suffix(self.suffix), self.conventions, self.signed)
        return pl.DataFrame({"text": text, "exact": _to_scaled(read["plain"]), "complaint": read["complaint"]})


@dataclass(frozen=True)
class NumberOrPercentage(ConventionCell):
    """A number whose unit only its row knows. Its value is the text of a plain decimal, with its `%` if it has one."""

    ambiguities = (DECIMAL,)

    def read(self, text: pl.Series) -> pl.DataFrame:
        read = _plain_decimals(text.str.replace(numbers.PERCENT_SIGN, "${1}"), self.conventions, signed=True)
        return read.with_columns(text=text).select(
            value=pl.col("plain") + pl.col("text").str.extract("(%)").fill_null(""),
            complaint=pl.when(pl.col("plain").is_null(), pl.col("text").is_not_null()).then("complaint"),
        )


def _short_decimals(text: pl.Series, scale: int) -> pl.Series | None:
    """Return the numbers × `scale`, if all are then whole and have at most `FLOAT_DIGITS` digits. Otherwise None.

    Floats parse twice as fast as decimals, and this is still exact. Two different decimals of so few digits are never
    the same float, so if a whole number over the scale gives the text's float, it is the text's number.
    """
    if (cast(int | None, text.str.len_bytes().max()) or 0) > FLOAT_DIGITS:
        return None
    if (parsed := text.cast(pl.Float64, strict=False)).null_count() > text.null_count():
        return None
    floats = (parsed.fill_null(0) if parsed.has_nulls() else parsed).to_numpy()
    if not np.abs(floats).max(initial=0) < 10**FLOAT_DIGITS / scale:  # nor is it, if one is not a number
        return None
    if not np.array_equal((whole := np.rint(floats * scale)) / scale, floats):
        return None
    values = pl.Series(whole.astype(np.int64))
    return values.set(parsed.is_null(), None) if parsed.has_nulls() else values


def _to_scaled(plain: pl.Series) -> pl.Series:
    return plain.cast(pl.Decimal(38, FINEST_DECIMALS), strict=False).to_physical()


def _plain_decimals(text: pl.Series, conventions: Conventions, signed: bool) -> pl.DataFrame:
    read = numbers.parse_decimals(text, conventions.decimal, conventions.semicolons, signed)
    return read.with_columns(complaint=text.replace_strict(SPREADSHEET_ERRORS, default=read["complaint"]))


CODED_REGIONS = {"CLUZ": Region.LUZON, "CVIS": Region.VISAYAS, "CMIN": Region.MINDANAO}
REGION = Choice(Region, CODED_REGIONS)
INTERVAL_END = IntervalEnd()
PRICE = Number(units.PRICE, 10_000_000)
POSITIVE_PRICE = Number(units.PRICE, PRICE.largest, signed=False)
POWER = Number(units.POWER, 10_000_000)
POSITIVE_POWER = Number(units.POWER, POWER.largest, signed=False)
ENERGY = Number(units.ENERGY, 1_000_000)
POSITIVE_ENERGY = Number(units.ENERGY, ENERGY.largest, signed=False)
PESOS = Number(units.TOTAL, 10**11)
POSITIVE_PESOS = Number(units.TOTAL, PESOS.largest, signed=False)
PERCENT = Number(Unit("%", 4), 100, signed=False)
PRECISE_NUMBER = Number(Unit("", 12), 9999)
