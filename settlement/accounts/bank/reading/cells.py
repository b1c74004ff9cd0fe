"""The cells of a bank's table."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time

import polars as pl

from settlement.accounts.bank.reading.currencies import is_pesos
from wesm.core.units import TOTAL
from wesm.database.days import RECORD_YEARS
from wesm.importing.reading import dates
from wesm.importing.reading.cells import ConventionCell, Day, Number, Repeating, Text

CREDIT_MARK = r"(?i)^cr\.?\s*|([\d)])\s*(?:cr|c|cm|credit)\.?$"
_DEBIT_AFTER, _DEBIT_BEFORE = r"(?i)([\d)])\s*(?:d[rbm]?|debit)\.?$", r"(?i)^d[rb]\.?\s*"


class BankDay(Day):
    """A day, with or without the time of the transfer."""

    def parse(self, text: str) -> date:
        order, from_1904 = self.conventions.date_order, self.conventions.from_1904
        day = dates.parse_datetime(text, order, dates.NOT_A_DATE, from_1904)[0].date()
        if day.year not in RECORD_YEARS:
            raise ValueError(f"is outside the years {RECORD_YEARS[0]} to {RECORD_YEARS[-1]}")
        return day


@dataclass(frozen=True)
class BankTime(ConventionCell, Repeating):
    """The time in a cell, with or without a day. One that cannot be read is none, as no money depends on it."""

    dtype = pl.Time

    def parse(self, text: str) -> time | None:
        with suppress(ValueError):
            return (datetime.min + dates.parse_time_of_day(text)).time().replace(microsecond=0)
        with suppress(ValueError):
            moment, _ = dates.parse_datetime(text, self.conventions.date_order)
            # Spreadsheets add midnight to a bare date.
            return None if moment.time() == time() else moment.time().replace(microsecond=0)
        return None


class Pesos(Text):
    def parse(self, text: str) -> str:
        if not is_pesos(text):
            raise ValueError("is not one of PHP, ₱: only an account in pesos is read")
        return "PHP"


@dataclass(frozen=True)
class BankAmount(Number):
    """An amount that may be marked CR or DR, or be a dash for none."""

    def read(self, text: pl.Series) -> pl.DataFrame:
        marked = text.str.replace(r"(?i)\s*php(\s*(?:cr|d[rb])\.?)$", "${1}").str.replace(CREDIT_MARK, "${1}")
        signed = marked.str.replace(_DEBIT_AFTER, "${1}-").str.replace(_DEBIT_BEFORE, "-")
        return super().read(signed.set(text.str.contains(r"^[-–—]+$").fill_null(False), None))


@dataclass(frozen=True)
class StatedBalance(BankAmount):
    """The figure in a balance's row or title. One that cannot be read proves nothing, and is no fault."""

    def read(self, text: pl.Series) -> pl.DataFrame:
        value = pl.when(pl.col("complaint").is_null()).then("value")
        return super().read(text).select(value=value, complaint=pl.lit(None, pl.String))


AMOUNT = BankAmount(TOTAL, 10**13)
STATED_BALANCE = StatedBalance(TOTAL, 10**13)
