"""Files of interval data, which are checked, compared with what is in force and stored a day at a time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from wesm.core.calendar import Span
from wesm.core.shelf import new_shelf
from wesm.importing.change_size import sizes_of_changes
from wesm.importing.day_rows import DayRows, by_upload, key_in_words
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.reading.codes import remembering_codes
from wesm.importing.reading.layouts import Layout
from wesm.importing.repeats import repeats_among
from wesm.importing.spool import Spool
from wesm.importing.uploads import Load, Upload
from wesm.marketdata import coverage
from wesm.marketdata.in_force import in_force
from wesm.marketdata.models import Rank, SubmittedSeries
from wesm.marketdata.overtaking import WatchedDay, WatchedDays
from wesm.marketdata.seals import store_sealed
from wesm.series.directory import keeping_directories

OUTRANKED = "these were loaded meanwhile, and their values stay in force where this file gives others"


class Form(Layout, ABC):
    """An alternative layout for a kind of interval data. Its `rows` need only `file_line` and `interval`."""

    @abstractmethod
    def ordinary(self, day: DayRows) -> pl.DataFrame:
        """Convert a day's rows in this layout, from all of a load's files, into rows of the standard layout."""


@dataclass(frozen=True)
class _Progress:
    """What storing one kind of a load's files gathers, from day to day."""

    load: Load
    uploads: list[Upload]
    watched: WatchedDays
    covered: coverage.Additions

    def watch(self, span: Span, rows: pl.DataFrame, rank: Rank) -> WatchedDay:
        given = [self.uploads[position] for position in rows["upload"].unique()]

        def numbers() -> list[int]:
            # Whoever confirms a preview must see what came between, whatever its number.
            return [each.submission.pk for each in given if each.submission and not self.load.previewed]

        def warn() -> None:
            for upload in given if watched.outranked_by else ():
                upload.findings.warn(OUTRANKED, (f"submission {number}" for number in watched.outranked_by))

        watched = self.watched.watch(span, rows, rank, numbers)
        self.load.turn.at_commit(warn)
        return watched


class SeriesFile(FileKind):
    model: type[SubmittedSeries]
    is_stored = True  # by `keep`

    def blocks_of(self, sheet: Sheet) -> Iterator[pl.DataFrame]:
        """Yield the sheet's rows that are stored in `model`, each under its `interval`."""
        return sheet.blocks()

    def completed(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with the values that a file may leave empty filled in."""
        return rows

    def arranged(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with any columns that can only be worked out from the whole day's rows."""
        return rows

    def check(self, day: DayRows) -> None:
        """Validate a day's rows beyond their single cells, and note the faults."""

    def note_given(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        """Take note of all of the load's valid rows for a day, each marked as `changed` or not."""

    def keep(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        """Store a day's rows that change something, each under the submission of its `upload`."""
        numbers = {position: uploads[position].ensure_submission().pk for position in rows["upload"].unique().sort()}
        store_sealed(self.model, span, rows.with_columns(submission=rows["upload"].replace_strict(numbers)))

    @keeping_directories()
    def store(self, load: Load, sheets: list[Sheet]) -> None:
        if not sheets:
            return
        uploads = [sheet.upload for sheet in sheets]
        progress = _Progress(load, uploads, WatchedDays(self.model, load.turn), coverage.Additions(self.model))
        for day in self._by_day(sheets):
            load.turn.give_way_if_in_the_way()
            self._store_day(day, progress)
        if self.is_stored:
            load.turn.at_commit(progress.covered.save)

    def _store_day(self, day: DayRows, progress: _Progress) -> None:
        uploads = progress.uploads
        self.check(day)
        for rank in sorted({upload.rank for upload in uploads}):
            positions = [position for position, upload in enumerate(uploads) if upload.rank == rank]
            rows = day.rows.filter(pl.col("upload").is_in(positions)) if len(positions) < len(uploads) else day.rows
            distinct = day.distinct(rows, self.model.key, self._values, self.model.piece)
            if not progress.load.faults.count and not distinct.is_empty():
                earlier = self._store_changes(distinct, day.span, rank, progress)
                if len(positions) > 1 and distinct.height < rows.height:
                    self._note_shared_rows(rows, distinct, day.span, earlier, uploads)
        for first, other in sorted(day.merged):
            uploads[other].findings.notes.add(
                f"rows that were added to those of {uploads[first].name} are counted there"
            )
            if uploads[first].submission:
                uploads[other].ensure_submission()

    @property
    def _key(self) -> list[str]:
        return [*self.model.key, *self.model.piece, "interval"]

    @property
    def _values(self) -> list[str]:
        return [*(name for name in self.model.labels if name not in self._key), *self.model.series_fields()]

    def _by_day(self, sheets: list[Sheet]) -> Iterator[DayRows]:
        uploads, layouts = [sheet.upload for sheet in sheets], [sheet.layout for sheet in sheets]
        with new_shelf() as shelf:
            spool = Spool(shelf, groups=len(layouts))
            with remembering_codes():
                for position, sheet in enumerate(sheets):
                    for block in self.blocks_of(sheet):
                        upload = pl.Series("upload", np.full(block.height, position, np.int32))
                        spool.add(block.hstack([upload]), layouts.index(sheet.layout))
            for span, by_layout in spool.days():
                day, parts = DayRows(span, pl.DataFrame(), uploads), []
                for position, day.rows in by_layout.items():
                    layout = layouts[position]
                    parts.append(self._shaped(layout.ordinary(day) if isinstance(layout, Form) else day.rows, layout))
                day.rows = pl.concat(parts, rechunk=True)
                by_layout.clear()  # or memory would hold the day three times
                parts.clear()
                if not day.rows.is_empty():
                    day.rows = self.arranged(day.rows)
                    yield day
                    day.rows = pl.DataFrame()  # before the next is put together

    def _shaped(self, block: pl.DataFrame, layout: Layout) -> pl.DataFrame:
        dtypes: dict[str, Any] = dict.fromkeys(self.model.labels, pl.Categorical)
        dtypes |= {name: field.dtype for name, field in self.model.series_fields().items()}
        columns = [
            (pl.col(name) if name in block else pl.lit(None)).cast(dtype).alias(name) for name, dtype in dtypes.items()
        ]
        defaults = [
            pl.col(name).fill_null(value) for name, value in layout.defaults.items() if name in (*dtypes, "interval")
        ]
        return self.completed(block.select("upload", "file_line", "interval", *columns).with_columns(defaults))

    def _store_changes(self, rows: pl.DataFrame, span: Span, rank: Rank, progress: _Progress) -> list[int]:
        """Count and store a day's rows of one rank. Return the submissions that they were compared with."""
        uploads = progress.uploads
        watched = progress.watch(span, rows, rank)
        rows = self._compared(rows, span, earlier := watched.compared_with)
        self.note_given(rows, span, uploads)
        counts = rows.group_by("upload").agg(pl.len(), pl.sum("new"), pl.sum("changed"))
        for position, count, new, changed in counts.iter_rows():
            uploads[position].changes.new += new
            uploads[position].changes.replaced += changed - new
            uploads[position].changes.unchanged += count - changed
        if earlier:
            self._note_replaced(rows.filter("changed", ~pl.col("new")), span, uploads)
        if not rows["changed"].all():
            # A key's whole day is kept if any of it changed, or a correction would shatter into many rows.
            rows = rows.with_columns(kept=pl.col("changed").any().over("upload", *self.model.key))
            for upload, part in by_upload(rows.filter(~pl.col("kept")), uploads):
                upload.repeats += repeats_among(self.model, span, part)
            rows = rows.filter("kept")
        if not rows.is_empty():
            if progress.load.reached_periods:
                progress.load.reached_periods.before_changing_day(span)
            self.keep(rows, span, uploads)
            progress.covered.add(span, rows)
        for position in rows["upload"].unique():
            uploads[position].changes.days.add(span.first)
            if any(its_rank > rank for its_rank in watched.earlier.values()):
                uploads[position].findings.notes.add("where values of a higher rank are loaded, those stay in force")
        return earlier

    def _note_replaced(self, replaced: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        if replaced.is_empty():
            return
        for position, energy, amount in sizes_of_changes(self.model, span, replaced):
            uploads[position].changes.moved_energy += energy
            uploads[position].changes.moved_amount += amount
        for upload, part in by_upload(replaced, uploads):
            changes = upload.changes
            changes.edits += map(self._change_in_words, part.head(changes.room_for_edits).iter_rows(named=True))
            old = part.select(pl.col(*self._key, *(f"{name}_old" for name in self._values)))
            changes.replaced_digest += int(old.with_columns(pl.col(pl.Categorical).cast(pl.String)).hash_rows().sum())

    def _note_shared_rows(
        self, rows: pl.DataFrame, stored: pl.DataFrame, span: Span, earlier: list[int], uploads: list[Upload]
    ) -> None:
        """Note the rows that another file of this load gave too, and which were counted there."""
        shared = rows.join(stored, on=["upload", *self._key], how="anti")
        own = {
            upload.submission.pk for position in stored["upload"].unique() if (upload := uploads[position]).submission
        }
        shared = self._compared(shared, span, [*earlier, *sorted(own - set(earlier))])
        for upload, part in by_upload(shared.filter(~pl.col("changed")), uploads):
            upload.repeats += repeats_among(self.model, span, part)

    def _compared(self, rows: pl.DataFrame, span: Span, submissions: list[int]) -> pl.DataFrame:
        """Mark the rows as `new`, and as `changed` (which includes new), against these submissions."""
        if not submissions:
            return rows.with_columns(new=True, changed=True)
        old = in_force(self.model, span, submissions)
        both = rows.join(old, on=self._key, how="left", suffix="_old", maintain_order="left")
        new = pl.col("submission").is_null()
        differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_old")) for name in self._values)
        return both.with_columns(new=new, changed=new | differs)

    def _change_in_words(self, row: dict[str, Any]) -> str:
        units = {name: field.unit for name, field in self.model.series_fields().items()}

        def shown(name: str, value: Any) -> str:
            return "(empty)" if value is None else unit.show(value) if (unit := units.get(name)) else value

        changes = (
            f"{name.replace('_', ' ')} {shown(name, row[f'{name}_old'])} → {shown(name, row[name])}"
            for name in self._values
            if row[name] != row[f"{name}_old"]
        )
        return f"{key_in_words(row, self.model.key)}: {'; '.join(changes)}"
