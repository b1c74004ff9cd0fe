"""The building blocks of a document: tables, facts, prose and charts. Text is never read as markup or as a formula."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

import polars as pl

from wesm.core.calendar import PHILIPPINE_TIME

EXACT = Context(prec=60)
Value = str | int | Decimal | date | None


@dataclass(frozen=True)
class Column:
    title: str
    decimals: int | None = None  # those shown, for a column of numbers
    stretches: bool = False  # takes up the page's spare width, and wraps


def money(title: str) -> Column:
    return Column(f"{title} (₱)", 2)


def energy(title: str) -> Column:
    return Column(f"{title} (MWh)", 3)


class FrameRows(Sequence[Sequence[Value]]):
    """The rows of a long table, made into Python values only as they are read."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.frame = frame

    def __len__(self) -> int:
        return self.frame.height

    def __getitem__(self, index: Any) -> Any:
        return self.frame[index].rows() if isinstance(index, slice) else self.frame.row(index)

    def __iter__(self) -> Iterator[Sequence[Value]]:
        return self.frame.iter_rows()


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    total: Sequence[Value] | None = None
    note: str = ""
    sheet: str = ""  # its own sheet in the workbook; without one it goes on the first
    in_pdf: bool = True


@dataclass(frozen=True)
class Facts:
    title: str
    items: Sequence[tuple[str, Value]]


@dataclass(frozen=True)
class Parties:
    """A block of parties shown side by side: each one's role, and the lines that name it."""

    items: Sequence[tuple[str, Sequence[str]]]
    title: str = ""


@dataclass(frozen=True)
class Prose:
    title: str
    paragraphs: Sequence[str]


@dataclass(frozen=True)
class Chart:
    """A bar chart of one column of a table that has its own sheet, with a bar for each row."""

    title: str
    table: Table
    column: int


Block = Table | Facts | Parties | Prose | Chart


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    reference: str  # at the foot of every page
    made_at: datetime
    blocks: Sequence[Block]
    cautions: Sequence[str] = ()
    landscape: bool = False


def total_row(rows: Sequence[Sequence[Value]], columns: Sequence[Column], label: str = "Total") -> list[Value]:
    """Return a total row: the label, then the sum of each column of numbers."""
    sums: list[Value] = [
        None if column.decimals is None else sum((_number(row[index]) for row in rows), Decimal(0))
        for index, column in enumerate(columns)
    ]
    return [label, *sums[1:]]


def _number(value: Value) -> Decimal:
    return Decimal(value) if isinstance(value, int | Decimal) else Decimal(0)


def format_value(value: Value, decimals: int | None = None) -> str:
    if isinstance(value, datetime):
        local = value.astimezone(PHILIPPINE_TIME) if value.tzinfo else value
        return f"{local.day} {local:%b %Y, %H:%M}"
    if isinstance(value, date):
        return f"{value.day} {value:%b %Y}"
    if isinstance(value, int | Decimal):
        rounded = Decimal(value).quantize(Decimal(1).scaleb(-(decimals or 0)), ROUND_HALF_UP, EXACT)
        return f"{rounded or abs(rounded):,f}".replace("-", "−")
    return value or ""
