"""A day of a load's interval data, and the ways in which a check reports on its rows."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from django.db.models import QuerySet

from wesm.core.calendar import STANDING, Span, interval_label
from wesm.core.rulesets import RuleSet
from wesm.importing.uploads import Upload
from wesm.registry.models import Registration
from wesm.registry.parameters import rule_set_on


def key_in_words(row: dict[str, Any], key: Sequence[str]) -> str:
    when = "as a standing value" if row["interval"] == STANDING else f"at {interval_label(row['interval'])}"
    return " ".join([*(row[name] for name in key), when])


def split_by_upload(rows: pl.DataFrame, uploads: list[Upload]) -> Iterator[tuple[Upload, pl.DataFrame]]:
    """Yield each upload that has any of the rows, with those rows."""
    for (position,), part in sorted(rows.partition_by("upload", as_dict=True).items()):
        yield uploads[position], part


def _sort_order(keys: pl.DataFrame) -> tuple[np.ndarray, bool]:
    """Return the stable order of the rows by their codes and intervals, and whether any two are equal."""
    columns = []
    for column in keys:
        numbers = column.to_physical().fill_null(0).to_numpy()
        numbers = numbers - numbers.min(initial=numbers.max(initial=0))
        # NumPy sorts 16-bit numbers by counting, several times as fast as wider ones.
        columns.append(numbers.astype(np.uint16) if numbers.max(initial=0) < 2**16 else numbers)
    order = np.lexsort(columns[::-1])
    equal = np.logical_and.reduce([np.diff(column[order]) == 0 for column in columns])
    return order, bool(equal.any())


class DayRows:
    """One trading day of a load's rows of one kind. Each has its `file_line`, and the position of its `upload`."""

    def __init__(self, span: Span, rows: pl.DataFrame, uploads: list[Upload]) -> None:
        self.span, self.rows, self.uploads = span, rows, uploads
        self.date = None if span.first == STANDING else span.first_day
        self.merged: set[tuple[int, int]] = set()  # pairs of uploads: rows of the second are in sums of the first

    def registrations(self) -> QuerySet[Registration]:
        """Return the registrations in force on the day or, for standing values, at any time."""
        return Registration.objects.on(self.date) if self.date else Registration.objects.all()

    def registered_codes(self, **filters: Any) -> list[str]:
        return list(self.registrations().filter(**filters).order_by().values_list("resource__code", flat=True))

    @cached_property
    def all_registered_codes(self) -> list[str]:
        return self.registered_codes()

    @cached_property
    def rule_set(self) -> RuleSet:
        return rule_set_on(self.date or date.max)

    def deduplicate(
        self, rows: pl.DataFrame, key: Sequence[str], values: Sequence[str], piece: Sequence[str] = ()
    ) -> pl.DataFrame:
        """Return the rows sorted by key, without duplicates. Two different values for one key are a fault."""
        whole_key = [*key, *piece, "interval"]
        order, has_repeats = _sort_order(rows.select(whole_key))
        rows = rows[order]
        if not has_repeats:
            return rows
        repeated = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in whole_key).fill_null(False)
        differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in values)
        other_line, other_upload = pl.col("file_line").shift(), pl.col("upload").shift()
        rows = rows.with_columns(repeated=repeated, other_line=other_line, other_upload=other_upload)

        def conflict(row: dict[str, Any]) -> str:
            file = "" if row["other_upload"] == row["upload"] else f"{self.uploads[row['other_upload']].name}, "
            return f"{key_in_words(row, key)} already has another value, on {file}line {row['other_line']}"

        self.add_faults(rows.filter("repeated", differs), conflict)
        for position, repeats in rows.filter("repeated").group_by("upload").len().iter_rows():
            self.uploads[position].changes.unchanged += repeats
            self.uploads[position].findings.notes.add("rows that repeat an earlier one exactly were counted once")
        return rows.filter(~pl.col("repeated")).drop("repeated", "other_line", "other_upload")

    def reject_misaligned(self, where: pl.Expr | bool = True, rule_set: RuleSet | None = None) -> None:
        """Add a fault for each row whose time does not end one of the day's trading intervals."""
        if (step := (rule_set or self.rule_set).step) > 1:
            why = "" if rule_set else ", and its day is under the hourly rules"
            misaligned = (pl.col("interval") % step != step - 1) & where
            self.reject(misaligned, lambda row: f"{interval_label(row['interval'])} is not the end of an hour{why}")

    def reject(self, where: pl.Expr, cause: Callable[..., str]) -> None:
        self.add_faults(self.rows.filter(where), cause)

    def add_faults(self, rows: pl.DataFrame, cause: Callable[..., str]) -> None:
        for upload, part in split_by_upload(rows, self.uploads):
            lines = part.unique("file_line", keep="first")  # a line may have become many rows
            upload.findings.add_row_faults(lines, cause)

    def warn(self, rows: pl.DataFrame, column: str, warning: str) -> None:
        """Warn of these rows, naming each by its `column`. They are still loaded."""
        for position, code in rows.select("upload", column).unique().iter_rows():
            self.uploads[position].findings.warn(warning, [code])

    def note_unused(self, heading: str, where: pl.Expr, reason: str) -> None:
        """Note, for each file with such rows, that a column is stored but has no effect."""
        for position in self.rows.select("upload").filter(self.rows.select(where).to_series())["upload"].unique():
            self.uploads[position].findings.notes.add(f"{heading} has no effect {reason}")
