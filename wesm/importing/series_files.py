"""Files of interval data. Rows wait on disk, sorted into days, so that memory holds one day at a time."""

import tempfile
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

import polars as pl

from wesm.core.calendar import PER_DAY, STANDING, Span, label
from wesm.core.rulesets import RuleSet
from wesm.importing.change_size import size_of_change
from wesm.importing.file_kind import FileKind, Sheet, Upload
from wesm.importing.reading.layouts import Layout
from wesm.importing.repeats import repeats_among
from wesm.marketdata import coverage
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import Rank, Submission, SubmittedSeries
from wesm.marketdata.seals import seal
from wesm.registry.models import Registration
from wesm.registry.parameters import rule_set_on
from wesm.series.writing import write_series


class Form(Layout, ABC):
    """An alternative layout for a kind of interval data. Its `rows` need only `file_line` and `interval`."""

    @abstractmethod
    def ordinary(self, day: "DayRows") -> pl.DataFrame:
        """Convert a day's rows in this layout, from all of a load's files, into rows of the standard layout."""


def store_values(model: type[SubmittedSeries], rows: pl.DataFrame, day: Span, submission: Submission) -> None:
    write_series(model, rows, submission_id=submission.pk)
    seal(model, day, submission)
    coverage.record(model, day, rows)


class SeriesFile(FileKind):
    model: type[SubmittedSeries]

    def blocks_of(self, sheet: Sheet) -> Iterator[pl.DataFrame]:
        """Yield the sheet's rows that are stored in `model`, each under its `interval`."""
        return sheet.blocks()

    def completed(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with the values that a file may leave empty filled in."""
        return rows

    def arranged(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with any columns that can only be worked out from the whole day's rows."""
        return rows

    def check(self, day: "DayRows") -> None:
        """Validate a day's rows beyond their single cells, and note the faults."""

    def note_given(self, rows: pl.DataFrame, span: Span, upload: Upload) -> None:
        """Take note of all of an upload's valid rows for a day, each marked as `changed` or not."""

    def keep(self, rows: pl.DataFrame, span: Span, upload: Upload) -> None:
        """Store a day's rows that change something."""
        store_values(self.model, rows, span, upload.submit())

    def store(self, sheets: list[Sheet]) -> None:
        uploads = [sheet.upload for sheet in sheets]
        with tempfile.TemporaryDirectory(prefix="wesm-load-") as scratch:
            for day in self._by_day(sheets, Path(scratch)):
                self.check(day)
                for rank in sorted({upload.rank for upload in uploads}):
                    positions = [position for position, upload in enumerate(uploads) if upload.rank == rank]
                    rows = day.rows.filter(pl.col("upload").is_in(positions))
                    distinct = day.distinct(rows, self.model.key, self._values, self.model.piece)
                    if not uploads[0].faults.count and not distinct.is_empty():
                        self._store_changes(distinct, day.span, rank, uploads)
                        if len(positions) > 1 and distinct.height < rows.height:
                            self._note_shared_rows(rows, distinct, day.span, rank, uploads)
                for first, other in sorted(day.merged):
                    uploads[other].note(f"rows that were added to those of {uploads[first].name} are counted there")
                    if uploads[first].submission:
                        uploads[other].submit()

    @property
    def _key(self) -> list[str]:
        return [*self.model.key, *self.model.piece, "interval"]

    @property
    def _values(self) -> list[str]:
        return [*(name for name in self.model.labels if name not in self._key), *self.model.series_fields()]

    def _by_day(self, sheets: list[Sheet], scratch: Path) -> Iterator["DayRows"]:
        uploads, layouts = [sheet.upload for sheet in sheets], [sheet.layout for sheet in sheets]
        waiting: dict[int, dict[int, list[Path]]] = defaultdict(lambda: defaultdict(list))  # by day and layout
        names = map(str, count())
        for position, sheet in enumerate(sheets):
            for block in self.blocks_of(sheet):
                rows = block.with_columns(upload=pl.lit(position, pl.Int32))
                for (number,), part in rows.group_by(pl.col("interval").fill_null(STANDING) // PER_DAY):
                    waiting[number][layouts.index(sheet.layout)].append(path := scratch / next(names))
                    part.write_ipc(path, compression="lz4")
        for number, by_layout in sorted(waiting.items()):
            day, parts = DayRows(Span(number * PER_DAY, (number + 1) * PER_DAY - 1), pl.DataFrame(), uploads), []
            for position, paths in by_layout.items():
                layout = layouts[position]
                day.rows = pl.concat([pl.read_ipc(path.read_bytes()) for path in paths], how="diagonal")
                parts.append(self._shaped(layout.ordinary(day) if isinstance(layout, Form) else day.rows, layout))
            rows = pl.concat(parts, rechunk=True)
            if not rows.is_empty():
                day.rows = self.arranged(rows)
                yield day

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

    def _store_changes(self, rows: pl.DataFrame, span: Span, rank: Rank, uploads: list[Upload]) -> None:
        ranks = self._ranks(span)
        rows = self._compared(rows, span, [number for number in ranks if ranks[number] == rank])
        for (position,), part in sorted(rows.partition_by("upload", as_dict=True).items()):
            upload = uploads[position]
            self.note_given(part, span, upload)
            upload.new += int(part["new"].sum())
            upload.replaced += int((part["changed"] & ~part["new"]).sum())
            upload.unchanged += int((~part["changed"]).sum())
            if not (replaced := part.filter("changed", ~pl.col("new"))).is_empty():
                self._note_replaced(replaced, span, upload)
            if not part["changed"].all():
                # A key's whole day is kept if any of it changed, or a correction would shatter into many rows.
                kept = pl.col("changed").any().over(self.model.key)
                upload.repeats += repeats_among(self.model, span, part.filter(~kept))
                part = part.filter(kept)
            if not part.is_empty():
                upload.days.add(span.first)
                self.keep(part, span, upload)
                if any(its_rank > rank for its_rank in ranks.values()):
                    upload.note("where values of a higher rank are loaded, those stay in force")

    def _ranks(self, span: Span) -> dict[int, int]:
        """Return the rank of each submission that counts for the day, weakest first."""
        found = Submission.objects.filter(pk__in=submissions_for(self.model, span)).weakest_first()
        return dict(found.values_list("pk", "rank"))

    def _note_replaced(self, replaced: pl.DataFrame, span: Span, upload: Upload) -> None:
        upload.changes += map(self._change_in_words, replaced.head(upload.room_for_changes).iter_rows(named=True))
        energy, amount = size_of_change(self.model, span, replaced)
        upload.moved_energy += energy
        upload.moved_amount += amount
        old = replaced.select(pl.col(*self._key, *(f"{name}_old" for name in self._values)))
        upload.replaced_digest += int(old.with_columns(pl.col(pl.Categorical).cast(pl.String)).hash_rows().sum())

    def _note_shared_rows(
        self, rows: pl.DataFrame, stored: pl.DataFrame, span: Span, rank: Rank, uploads: list[Upload]
    ) -> None:
        """Note the rows that another file of this load gave too, and which were counted there."""
        shared, ranks = rows.join(stored, on=["upload", *self._key], how="anti"), self._ranks(span)
        shared = self._compared(shared, span, [number for number in ranks if ranks[number] == rank])
        for (position,), part in shared.filter(~pl.col("changed")).group_by("upload"):
            uploads[position].repeats += repeats_among(self.model, span, part)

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
        return f"{_key_in_words(row, self.model.key)}: {'; '.join(changes)}"


def _key_in_words(row: dict[str, Any], key: Sequence[str]) -> str:
    when = "as a standing value" if row["interval"] == STANDING else f"at {label(row['interval'])}"
    return " ".join([*(row[name] for name in key), when])


class DayRows:
    """One trading day of a load's rows of one kind. Each has its `file_line`, and the position of its `upload`."""

    def __init__(self, span: Span, rows: pl.DataFrame, uploads: list[Upload]) -> None:
        self.span, self.rows, self.uploads = span, rows, uploads
        self.date = None if span.first == STANDING else span.first_day
        self.merged: set[tuple[int, int]] = set()  # pairs of uploads: rows of the second are in sums of the first

    def registered(self, **like: Any) -> list[str]:
        """Return the codes of resources whose registration matches on the day or, for standing values, at any time."""
        registrations = Registration.objects.on(self.date) if self.date else Registration.objects.all()
        return list(registrations.filter(**like).values_list("resource__code", flat=True))

    @cached_property
    def rule_set(self) -> RuleSet:
        return rule_set_on(self.date or date.max)

    def distinct(
        self, rows: pl.DataFrame, key: Sequence[str], values: Sequence[str], piece: Sequence[str] = ()
    ) -> pl.DataFrame:
        """Return the rows sorted by key, without duplicates. Two different values for one key are a fault."""
        whole_key = [*key, *piece, "interval"]
        rows = rows.sort([pl.col(name).to_physical() for name in whole_key], maintain_order=True)
        repeated = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in whole_key).fill_null(False)
        differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in values)
        rows = rows.with_columns(
            repeated=repeated, other_line=pl.col("file_line").shift(), other_upload=pl.col("upload").shift()
        )

        def conflict(row: dict[str, Any]) -> str:
            file = "" if row["other_upload"] == row["upload"] else f"{self.uploads[row['other_upload']].name}, "
            return f"{_key_in_words(row, key)} already has another value, on {file}line {row['other_line']}"

        if rows["repeated"].any():
            self.report(rows.filter("repeated", differs), conflict)
            for position, repeats in rows.filter("repeated").group_by("upload").len().iter_rows():
                self.uploads[position].unchanged += repeats
                self.uploads[position].note("rows that repeat an earlier one exactly were counted once")
        return rows.filter(~pl.col("repeated")).drop("repeated", "other_line", "other_upload")

    def fault_misaligned(self, where: pl.Expr | bool = True, rule_set: RuleSet | None = None) -> None:
        """Note a fault for each row whose time does not end one of the day's trading intervals."""
        if (step := (rule_set or self.rule_set).step) > 1:
            why = "" if rule_set else ", and its day is under the hourly rules"
            self.refuse(
                (pl.col("interval") % step != step - 1) & where,
                lambda row: f"{label(row['interval'])} is not the end of an hour{why}",
            )

    def refuse(self, where: pl.Expr, cause: Callable[..., str]) -> None:
        self.report(self.rows.filter(where), cause)

    def report(self, rows: pl.DataFrame, cause: Callable[..., str]) -> None:
        for (position,), part in sorted(rows.partition_by("upload", as_dict=True).items()):
            lines = part.unique("file_line", keep="first")  # a line may have become many rows
            self.uploads[position].faults.add_rows(self.uploads[position].name, lines, cause)

    def doubt(self, rows: pl.DataFrame, column: str, doubt: str) -> None:
        """Warn of these rows' resources, and load them all the same."""
        for position, code in rows.select("upload", column).unique().iter_rows():
            self.uploads[position].doubts.setdefault(doubt, set()).add(code)
