"""The base class of the kinds of file that can be loaded, and the sheets that a kind is given to store."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import polars as pl
from django.db.models import Model

from wesm.importing.reading.clocks import IntervalStarts, with_midnights_resolved
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.limits import RowLimits
from wesm.importing.reading.text import Notes, Table
from wesm.importing.uploads import Load, Upload
from wesm.registry.models import Parameter, Participant, Registration, Resource

INTERVAL_STARTS = (
    "times that run from 00:00 to just before midnight, as interval starts do, "
    "were read as interval ends, which run from 00:05 to 24:00"
)


@dataclass(frozen=True)
class Sheet:
    """A table of an upload, and the layout that its header matched."""

    upload: Upload
    table: Table
    layout: Layout
    position: int = 0  # among the load's tables, since a zip may hold two files of one name
    row_filter: pl.Expr | None = None
    is_reread: bool = False  # so its faults and notes are reported already
    parsed_rows: pl.DataFrame | None = field(default=None, compare=False)  # if it was parsed with other small files

    def blocks(self) -> Iterator[pl.DataFrame]:
        load, findings = self.upload.load, self.upload.findings
        if self.is_reread:
            findings = replace(findings, faults=Faults(), notes=Notes())
        limits, starts = RowLimits(), IntervalStarts()
        try:
            read = partial(load.parsed.rows, self.position, self.layout) if load.parsed else self.layout.rows
            ready = None if self.parsed_rows is None else [self.parsed_rows]
            rows = ready or read(findings.file, self.table, findings.faults, findings.notes)
            for block in with_midnights_resolved(rows, findings.notes):
                load.attempt.abort_if_blocking()
                limits.check(block)
                starts.add(block)
                yield block if self.row_filter is None else block.filter(self.row_filter)
        except Unreadable as error:
            findings.add_fault(error.line, str(error))
        if names := starts.names():
            findings.warn(INTERVAL_STARTS, names)

    def has_column(self, name: str) -> bool:
        return any(column.name == name for column in self.layout.find_columns(self.table))


class FileKind(ABC):
    name: str
    columns: tuple[Column, ...]
    defaults: dict[str, Any] = {}  # for a column that is absent or empty
    other_layouts: tuple[Layout, ...] = ()  # such as those that the market operator publishes
    permission = "marketdata.add_submission"  # what a user needs to load it
    needs_commit_lock = False  # while it is checked, as files of money do: they read the accounts, which change all day

    @cached_property
    def layouts(self) -> tuple[Layout, ...]:
        return Layout(self.columns, defaults=self.defaults), *self.other_layouts

    def watched_models(self) -> list[type[Model]]:
        """Return the models that its checks read. A change to one by somebody else is a write conflict."""
        return [Participant, Resource, Registration, Parameter]

    @abstractmethod
    def store(self, load: Load, sheets: list[Sheet]) -> None:
        """Validate and store all of a load's tables of this kind, noting faults. The caller rolls back if any."""

    def infer_records(self, load: Load, sheets: list[Sheet]) -> None:  # noqa: B027
        """Store what the load's sheets of every kind imply, before later kinds are stored. Most kinds do nothing."""
