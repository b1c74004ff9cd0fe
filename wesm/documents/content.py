"""What a document is made of. Text in it is never read as markup or as a formula."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from wesm.calendar import PHILIPPINE_TIME
from wesm.units import Unit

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
class Prose:
    title: str
    paragraphs: Sequence[str]


@dataclass(frozen=True)
class Chart:
    """Bars, one a label, from a column of a table that has a sheet."""

    title: str
    table: Table
    column: int


Block = Table | Facts | Prose | Chart


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    reference: str  # at the foot of every page
    made_at: datetime
    blocks: Sequence[Block]
    cautions: Sequence[str] = ()
    landscape: bool = False


def column_sums(rows: Sequence[Sequence[Value]], columns: Sequence[Column], label: str = "Total") -> list[Value]:
    """A total row: the sum of each column of numbers."""
    sums: list[Value] = [
        None if column.decimals is None else sum((_number(row[at]) for row in rows), Decimal(0))
        for at, column in enumerate(columns)
    ]
    return [label, *sums[1:]]


def _number(value: Value) -> Decimal:
    return Decimal(value) if isinstance(value, int | Decimal) else Decimal(0)


def in_words(value: Value, decimals: int | None = None) -> str:
    if isinstance(value, datetime):
        local = value.astimezone(PHILIPPINE_TIME) if value.tzinfo else value
        return f"{local.day} {local:%b %Y, %H:%M}"
    if isinstance(value, date):
        return f"{value.day} {value:%b %Y}"
    if isinstance(value, int | Decimal):
        unit = Unit("", decimals or 0)
        return f"{unit.decimal(unit.scaled(value)):,f}".replace("-", "−")
    return value or ""
