"""Files of interval data, which are checked, compared with what is in force and stored a day at a time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from wesm.changes.log import log_changes
from wesm.core.calendar import Span
from wesm.core.days import Days
from wesm.core.frame_store import temporary_frame_store
from wesm.importing.change_size import sizes_of_changes
from wesm.importing.day_rows import DayRows, key_in_words, split_by_upload
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.reading.codes import caching_codes
from wesm.importing.reading.layouts import Layout
from wesm.importing.repeats import repeats_of_rows
from wesm.importing.small_files import parsed_together
from wesm.importing.spool import Spool
from wesm.importing.uploads import Load, Upload, ensure_submissions
from wesm.marketdata import coverage
from wesm.marketdata.checksums import store_with_checksums
from wesm.marketdata.in_force import in_force
from wesm.marketdata.models import Rank, SubmittedSeries
from wesm.marketdata.write_conflicts import WatchedDay, WatchedDays
from wesm.series.code_lookup import cache_code_lookups

OUTRANKED = "these were loaded meanwhile, and their values stay in force where this file gives others"


class AlternativeLayout(Layout, ABC):
    """An alternative layout for a kind of interval data. Its `rows` need only `file_line` and `interval`."""

    @abstractmethod
    def to_standard_rows(self, day: DayRows) -> pl.DataFrame:
        """Convert a day's rows in this layout, from all of a load's files, into rows of the standard layout."""


@dataclass(frozen=True)
class _StoreState:
    """What is carried from day to day while a load's files of one kind are stored."""

    load: Load
    uploads: list[Upload]
    watched: WatchedDays
    covered: coverage.CoverageUpdate

    def watch(self, span: Span, rows: pl.DataFrame, rank: Rank) -> WatchedDay:
        uploads = [self.uploads[position] for position in rows["upload"].unique()]

        def numbers() -> list[int]:
            # Whoever confirms a preview must see what came between, whatever its number.
            return [each.submission.pk for each in uploads if each.submission and not self.load.previewed]

        def warn() -> None:
            for upload in uploads if watched.outranked_by else ():
                upload.findings.warn(OUTRANKED, (f"submission {number}" for number in watched.outranked_by))

        watched = self.watched.watch(span, rows, rank, numbers)
        self.load.attempt.before_commit(warn)
        return watched


class SeriesFile(FileKind):
    model: type[SubmittedSeries]
    is_stored = True  # by `store_rows`
    checked_columns: dict[str, Any] = {}  # the type of each that only the checks read

    def sheet_blocks(self, sheet: Sheet) -> Iterator[pl.DataFrame]:
        """Yield the sheet's rows that are stored in `model`, each under its `interval`."""
        return sheet.blocks()

    def normalise_rows(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows in the form in which they are stored, such as with empty values filled in."""
        return rows

    def add_derived_columns(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with any columns that can only be worked out from the whole day's rows."""
        return rows

    def check(self, day: DayRows) -> None:
        """Validate a day's rows beyond their single cells, and note the faults."""

    def values_in_force(self, span: Span, submissions: list[int]) -> pl.DataFrame:
        """Return the stored values with which a day's rows are compared."""
        return in_force(self.model, span, submissions)

    def on_valid_rows(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        """Act on all of the load's valid rows for a day, each marked as `changed` or not. Most kinds do nothing."""

    def store_rows(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        """Store a day's rows that change something, each under the submission of its `upload`."""
        positions = rows["upload"].unique().sort().to_list()
        submissions = ensure_submissions([uploads[position] for position in positions])
        numbers = {position: each.pk for position, each in zip(positions, submissions, strict=True)}
        store_with_checksums(self.model, span, rows.with_columns(submission=rows["upload"].replace_strict(numbers)))
        log_changes(
            self.model, "loaded", [(number, Days.of(span)) for number in numbers.values()], uploads[0].load.author
        )

    @cache_code_lookups()
    def store(self, load: Load, sheets: list[Sheet]) -> None:
        if not sheets:
            return
        uploads = [sheet.upload for sheet in sheets]
        state = _StoreState(load, uploads, WatchedDays(self.model, load.attempt), coverage.CoverageUpdate(self.model))
        for day in self._rows_by_day(sheets):
            load.attempt.abort_if_blocking()
            self._store_day(day, state)
        if self.is_stored:
            load.attempt.before_commit(state.covered.save)  # under the commit lock, since every load changes these rows

    def _store_day(self, day: DayRows, state: _StoreState) -> None:
        uploads = state.uploads
        self.check(day)
        for rank in sorted({upload.rank for upload in uploads}):
            positions = [position for position, upload in enumerate(uploads) if upload.rank == rank]
            rows = day.rows.filter(pl.col("upload").is_in(positions)) if len(positions) < len(uploads) else day.rows
            distinct = day.deduplicate(rows, self.model.key, self._value_columns, self.model.piece)
            if not state.load.faults.count and not distinct.is_empty():
                earlier = self._store_changes(distinct, day.span, rank, state)
                if len(positions) > 1 and distinct.height < rows.height:
                    self._note_shared_rows(rows, distinct, day.span, earlier, uploads)
        for first, other in ((uploads[one], uploads[two]) for one, two in sorted(day.merged)):
            other.findings.notes.add(f"rows that were added to those of {first.name} are counted there")
            if first.submission:
                other.ensure_submission()

    @property
    def _key_columns(self) -> list[str]:
        return [*self.model.key, *self.model.piece, "interval"]

    @property
    def _value_columns(self) -> list[str]:
        return [*(name for name in self.model.labels if name not in self._key_columns), *self.model.series_fields()]

    def _rows_by_day(self, sheets: list[Sheet]) -> Iterator[DayRows]:
        uploads, layouts = [sheet.upload for sheet in sheets], [sheet.layout for sheet in sheets]
        with temporary_frame_store() as frame_store:
            spool = Spool(frame_store, groups=len(layouts))
            with caching_codes():
                for position, sheet in enumerate(parsed_together(sheets)):
                    for block in self.sheet_blocks(sheet):
                        upload = pl.Series("upload", np.full(block.height, position, np.int32))
                        spool.add(block.hstack([upload]), layouts.index(sheet.layout))
            for span, by_layout in spool.days():
                day, parts = DayRows(span, pl.DataFrame(), uploads), []
                for position, day.rows in by_layout.items():
                    layout = layouts[position]
                    day.rows = layout.to_standard_rows(day) if isinstance(layout, AlternativeLayout) else day.rows
                    parts.append(self._with_model_columns(day.rows, layout))
                day.rows = pl.concat(parts, rechunk=True)
                by_layout.clear()  # or memory would hold the day three times
                parts.clear()
                if not day.rows.is_empty():
                    day.rows = self.add_derived_columns(day.rows)
                    yield day
                    day.rows = pl.DataFrame()  # before the next is put together

    def _with_model_columns(self, block: pl.DataFrame, layout: Layout) -> pl.DataFrame:
        dtypes: dict[str, Any] = dict.fromkeys(self.model.labels, pl.Categorical) | self.checked_columns
        dtypes |= {name: field.dtype for name, field in self.model.series_fields().items()}
        columns = [
            (pl.col(name) if name in block else pl.lit(None)).cast(dtype).alias(name) for name, dtype in dtypes.items()
        ]
        known = {*dtypes, "interval"}
        defaults = [pl.col(name).fill_null(value) for name, value in layout.defaults.items() if name in known]
        return self.normalise_rows(block.select("upload", "file_line", "interval", *columns).with_columns(defaults))

    def _store_changes(self, rows: pl.DataFrame, span: Span, rank: Rank, state: _StoreState) -> list[int]:
        """Count and store a day's rows of one rank. Return the submissions that they were compared with."""
        uploads = state.uploads
        watched = state.watch(span, rows, rank)
        rows = self._with_change_flags(rows, span, earlier := watched.earlier_of_same_rank)
        self.on_valid_rows(rows, span, uploads)
        counts = rows.group_by("upload").agg(pl.len(), pl.sum("new"), pl.sum("changed"))
        for position, count, new, changed in counts.iter_rows():
            uploads[position].changes.new += new
            uploads[position].changes.replaced += changed - new
            uploads[position].changes.unchanged += count - changed
        if earlier:
            self._note_replaced(rows.filter("changed", ~pl.col("new")), span, uploads)
        if not rows["changed"].all():
            # A key's whole day is kept if any of it changed, or a correction would be split into many rows.
            rows = rows.with_columns(kept=pl.col("changed").any().over("upload", *self.model.key))
            for upload, part in split_by_upload(rows.filter(~pl.col("kept")), uploads):
                upload.repeats += repeats_of_rows(self.model, span, part)
            rows = rows.filter("kept")
        if not rows.is_empty():
            self.store_rows(rows, span, uploads)
            state.covered.add(span, rows)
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
        for upload, part in split_by_upload(replaced, uploads):
            changes = upload.changes
            changes.edits += map(self._change_in_words, part.head(changes.edits_left_to_list).iter_rows(named=True))
            old = part.select(pl.col(*self._key_columns, *(f"{name}_old" for name in self._value_columns)))
            changes.replaced_digest += int(old.with_columns(pl.col(pl.Categorical).cast(pl.String)).hash_rows().sum())

    def _note_shared_rows(
        self, rows: pl.DataFrame, stored: pl.DataFrame, span: Span, earlier: list[int], uploads: list[Upload]
    ) -> None:
        """Note the rows that another file of this load gave too, and which were counted there."""
        shared = rows.join(stored, on=["upload", *self._key_columns], how="anti")
        positions = stored["upload"].unique()
        own = {upload.submission.pk for position in positions if (upload := uploads[position]).submission}
        shared = self._with_change_flags(shared, span, [*earlier, *sorted(own - set(earlier))])
        for upload, part in split_by_upload(shared.filter(~pl.col("changed")), uploads):
            upload.repeats += repeats_of_rows(self.model, span, part)

    def _with_change_flags(self, rows: pl.DataFrame, span: Span, submissions: list[int]) -> pl.DataFrame:
        """Mark the rows as `new`, and as `changed` (which includes new), against these submissions."""
        if not submissions:
            return rows.with_columns(new=True, changed=True)
        old = self.values_in_force(span, submissions)
        both = rows.join(old, on=self._key_columns, how="left", suffix="_old", maintain_order="left")
        new = pl.col("submission").is_null()
        differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_old")) for name in self._value_columns)
        return both.with_columns(new=new, changed=new | differs)

    def _change_in_words(self, row: dict[str, Any]) -> str:
        units = {name: field.unit for name, field in self.model.series_fields().items()}

        def display(name: str, value: Any) -> str:
            return "(empty)" if value is None else unit.show(value) if (unit := units.get(name)) else value

        changes = (
            f"{name.replace('_', ' ')} {display(name, row[f'{name}_old'])} → {display(name, row[name])}"
            for name in self._value_columns
            if row[name] != row[f"{name}_old"]
        )
        return f"{key_in_words(row, self.model.key)}: {'; '.join(changes)}"
