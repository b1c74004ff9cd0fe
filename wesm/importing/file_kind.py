"""The base class of the kinds of file that can be loaded, and the state of one file during a load."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

import polars as pl
from django.db.models import Max, Model

from wesm.core.calendar import STANDING, Span, period_of
from wesm.core.errors import named
from wesm.core.units import AMOUNT, ENERGY, pesos
from wesm.database.locks import Lock, hold_shared
from wesm.database.turns import Turn
from wesm.importing.packer import Packer
from wesm.importing.parsed_tables import ParsedTables
from wesm.importing.reading.clocks import IntervalStarts, with_days_ended
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.layouts import Layout
from wesm.importing.reading.row_limits import Extent
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Table
from wesm.marketdata.models import Rank, Repeat, Submission, days_in_words
from wesm.marketdata.originals import PackedFile, submit
from wesm.marketdata.overtaking import ReachedPeriods
from wesm.registry.models import Parameter, Participant, Registration, Resource

INTERVAL_STARTS = (
    "times that run from 00:00 to just before midnight, as interval starts do, "
    "were read as interval ends, which run from 00:05 to 24:00"
)


@dataclass(eq=False)
class Upload:
    """One file being loaded, with its faults and notes. It becomes a submission only if it changes something."""

    source: Source
    who: str
    when: datetime
    faults: Faults
    why: str = ""
    rank: Rank = Rank.FINAL
    kinds: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)  # in words
    additions: list[str] = field(default_factory=list)  # new records, in words
    doubts: dict[str, set[str]] = field(default_factory=dict)  # what looks wrong, and for which resources
    new: int = 0
    replaced: int = 0
    unchanged: int = 0
    submission: Submission | None = None
    sheet: str = ""  # its name, in a workbook of several
    most_changes: int = 0  # to put in words
    days: set[int] = field(default_factory=set)  # the first interval of each day that it changes
    moved_energy: int = 0  # by the values that it replaces, up and down together
    moved_amount: int = 0
    replaced_digest: int = 0  # of all that it replaces, and what with
    repeats: list[Repeat] = field(default_factory=list)  # saved if it becomes a submission
    pairs: set[tuple[str, str]] = field(default_factory=set)  # the sellers and buyers of its BCQs
    previewed: bool = False  # its sender confirms what a preview showed
    turn: Turn = field(default_factory=Turn)  # of its load
    packer: Packer = field(default_factory=Packer)
    reached: ReachedPeriods | None = None  # if its load is to name them

    @property
    def name(self) -> str:
        return self.source.name_of(self.sheet)

    def of_sheet(self, sheet: str, first: bool) -> "Upload":
        """Return an upload for one sheet of this workbook. The first sheet takes the notes on the whole workbook."""
        notes = list(self.notes) if first else []
        return Upload(
            self.source,
            self.who,
            self.when,
            self.faults,
            self.why,
            notes=notes,
            sheet=sheet,
            most_changes=self.most_changes,
            previewed=self.previewed,
            turn=self.turn,
            packer=self.packer,
            reached=self.reached,
        )

    def fault(self, line: int | None, cause: str) -> None:
        self.faults.add(self.name, line, cause)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @property
    def room_for_changes(self) -> int:
        return max(self.most_changes - len(self.changes), 0)

    @property
    def warnings(self) -> list[str]:
        return [f"{doubt}: {named(sorted(codes))}" for doubt, codes in self.doubts.items()]

    @property
    def extent(self) -> str:
        """The days and periods that it changes, and how much its corrections move, in words."""
        periods = sorted({period_of(Span(first, first).first_day) for first in self.days - {STANDING}})
        moved = [f"{ENERGY.show(self.moved_energy)} MWh"] * bool(self.moved_energy)
        moved += [f"about {pesos(AMOUNT.decimal(self.moved_amount))}"] * bool(self.moved_amount)
        where = days_in_words(self.days) + (f", in period {named(periods)}" if periods else "")
        return f"{where}; its corrections move {' and '.join(moved)}, up and down together" if moved else where

    @property
    def version(self) -> str:
        """A digest of what loading it does, which differs if the data that it meets has moved."""
        return f"{self.new}/{self.replaced}/{self.unchanged}/{self.replaced_digest % 2**64:x}"

    def submit(self) -> Submission:
        if self.submission is None:
            if not self.turn.submissions:  # before it has a number, since storing a large file takes seconds
                hold_shared(Lock.SUBMITTING, Submission.objects.aggregate(last=Max("pk", default=0))["last"] + 1)
            try:
                file = PackedFile() if self.turn.dry_run else self.packer.packed(self.source)  # a dry run keeps none
            except Unreadable as error:
                self.fault(error.line, str(error))
                self.faults.refuse_if_any()
                raise
            self.submission = submit(
                file,
                name=self.source.path.name,
                holds=", ".join(self.kinds),
                rank=self.rank,
                who=self.who,
                when=self.when,
                why=self.why,
            )
            self.turn.submissions.add(self.submission.pk)
        return self.submission


@dataclass(frozen=True)
class Sheet:
    """A table of an upload, and the layout that its header matched."""

    upload: Upload
    table: Table
    layout: Layout
    only: pl.Expr | None = None  # the rows to take
    again: bool = False  # it has been read before, and its faults are noted
    parsed: ParsedTables | None = None
    place: int = 0  # among the load's tables, since a zip may hold two files of one name

    def blocks(self) -> Iterator[pl.DataFrame]:
        upload = replace(self.upload, faults=Faults(), notes=[]) if self.again else self.upload
        extent, starts = Extent(), IntervalStarts()
        try:
            read = partial(self.parsed.rows, self.place, self.layout) if self.parsed else self.layout.rows
            rows = read(upload.name, self.table, upload.faults, upload.notes)
            for block in with_days_ended(rows, upload.notes):
                upload.turn.give_way_if_in_the_way()
                extent.add(block)
                starts.add(block)
                yield block if self.only is None else block.filter(self.only)
        except Unreadable as error:
            upload.fault(error.line, str(error))
        if names := starts.names():
            upload.doubts.setdefault(INTERVAL_STARTS, set()).update(names)

    def has(self, name: str) -> bool:
        return any(column.name == name for column in self.layout.found_in(self.table))


class FileKind(ABC):
    name: str
    layouts: tuple[Layout, ...]
    permission = "marketdata.add_submission"  # what a user needs to load it
    in_turn = False  # it is checked under the lock, as its checks read the books, which change all day

    def rests_on(self) -> list[type[Model]]:
        """Return the kinds of record that its checks read. A load starts again if someone changes one meanwhile."""
        return [Participant, Resource, Registration, Parameter]

    @abstractmethod
    def store(self, sheets: list[Sheet]) -> None:
        """Validate and store all of a load's tables of this kind, noting faults. The caller rolls back if any."""

    def draw_on(self, sheets: list[Sheet]) -> None:  # noqa: B027
        """Act on the load's tables of every kind, before those of later kinds are stored. Most kinds do nothing."""
