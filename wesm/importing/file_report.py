"""What a load reports of each file: what its checks found, and what it changes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import polars as pl

from wesm.changes.findings import Finding, Level
from wesm.core.calendar import STANDING, Span, period_of
from wesm.core.errors import comma_list
from wesm.core.units import AMOUNT, ENERGY, pesos
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.text import Notes
from wesm.marketdata.models import days_in_words


@dataclass
class FileFindings:
    """A file's notes, warnings and faults. One fault refuses the whole load, so its files share `faults`."""

    file: str
    faults: Faults
    notes: Notes = field(default_factory=Notes)
    subjects_by_warning: dict[str, set[str]] = field(default_factory=dict)  # mostly the codes of resources

    def add_fault(self, line: int | None, cause: str) -> None:
        self.faults.add(self.file, line, cause)

    def add_row_faults(self, rows: pl.DataFrame, cause: Callable[..., str]) -> None:
        self.faults.add_rows(self.file, rows, cause)

    def warn(self, warning: str, subjects: Iterable[str]) -> None:
        self.subjects_by_warning.setdefault(warning.removesuffix("."), set()).update(subjects)

    def __iter__(self) -> Iterator[Finding]:
        """Yield the warnings and the notes."""
        for warning, subjects in self.subjects_by_warning.items():
            yield Finding(Level.WARNING, warning, self.file, record=comma_list(sorted(subjects)))
        yield from (Finding(Level.NOTE, note, self.file) for note in self.notes)


@dataclass
class Changes:
    """How a file differs from the data in force."""

    max_listed: int  # of its edits, and of its additions
    new: int = 0
    replaced: int = 0
    unchanged: int = 0
    edits: list[str] = field(default_factory=list)  # in words
    additions: list[str] = field(default_factory=list)  # new records, in words
    days: set[int] = field(default_factory=set)  # the first interval of each day that it changes
    moved_energy: int = 0  # by the values that it replaces, up and down together
    moved_amount: int = 0
    replaced_digest: int = 0  # of all that it replaces, and what with

    @property
    def edits_left_to_list(self) -> int:
        return max(self.max_listed - len(self.edits), 0)

    @property
    def extent(self) -> str:
        """The days and periods that it changes, and how much its corrections move, in words."""
        periods = sorted({period_of(Span(first, first).first_day) for first in self.days - {STANDING}})
        moved = [f"{ENERGY.show(self.moved_energy)} MWh"] * bool(self.moved_energy)
        moved += [f"about {pesos(AMOUNT.decimal(self.moved_amount))}"] * bool(self.moved_amount)
        where = days_in_words(self.days) + (f", in period {comma_list(periods)}" if periods else "")
        return f"{where}; its corrections move {' and '.join(moved)}, up and down together" if moved else where

    @property
    def version(self) -> str:
        """A digest of the changes, which differs if the data in force has changed since a preview."""
        return f"{self.new}/{self.replaced}/{self.unchanged}/{self.replaced_digest % 2**64:x}"
