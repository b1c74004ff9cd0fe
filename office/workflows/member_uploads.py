"""What a member may upload: its own offers and forecasts for open intervals, and BCQs for its buyers to confirm."""

from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import date

import polars as pl
from django.db.models import QuerySet

from dispatch.files.offers import Forecasts, Offers
from dispatch.files.standing import StandingFile
from dispatch.runs.gate import Gate
from office.models import Declaration
from office.workflows.declarations.declaring import DeclarationDrafts
from office.workflows.loading import LOADER
from wesm.core.calendar import Span, interval_label, local_day
from wesm.core.terms import Kind
from wesm.importing.day_rows import DayRows, split_by_upload
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.kinds.trading import Bcqs
from wesm.importing.loader import Loader
from wesm.importing.uploads import Load, Upload
from wesm.registry.models import Registration

# The participants whose data of a day the member may upload.
CodesByDay = Callable[[date], Collection[str]]


def loader_for_member(codes: CodesByDay) -> Loader:
    own: dict[type, FileKind] = {Offers: OwnOffers(codes), Forecasts: OwnForecasts(codes), Bcqs: DeclaredBcqs(codes)}
    kinds = [own.get(type(kind), kind) for kind in LOADER.kinds]
    return replace(LOADER, kinds=kinds, allows=lambda kind: kind in own.values())


def declarations_made_by(loader: Loader) -> list[Declaration]:
    """Return the declarations that a loader's last load made."""
    return [each for kind in loader.kinds if isinstance(kind, DeclaredBcqs) for each in kind.declarations]


def _check_ownership(day: DayRows, column: str, codes: CodesByDay) -> bool:
    """Report each row whose resource is not the member's on the day, and return whether all of them are."""
    own = day.registered_codes(participant__code__in=codes(day.span.first_day))
    others = day.rows.filter(~pl.col(column).is_in(own))
    day.add_faults(others, lambda row: f"{column} {row[column]} is not one of your resources")
    return others.is_empty()


class OwnStandingFile(StandingFile):
    """A member's file of standing values: for its own resources only, and before gate closure."""

    def __init__(self, codes: CodesByDay) -> None:
        self._codes = codes

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        self._gate = Gate(load.when)
        load.attempt.require_unchanged(self._gate.dispatch_marker)
        self.default_start = self._gate.next_open_interval
        super().store(load, sheets)

    def owners_served(self, span: Span) -> QuerySet[Registration]:
        return Registration.objects.on(span.first_day)

    def check(self, day: DayRows) -> None:
        if _check_ownership(day, "resource", self._codes):  # or the other checks would reveal others' resources
            self.check_owned_rows(day)

    def check_owned_rows(self, day: DayRows) -> None:
        super().check(day)
        if self.is_second_pass:
            next_open = interval_label(self._gate.next_open_interval)
            advice = f"Leave valid_from empty to start with the interval ending {next_open}"
            refusals = {start: self._gate.start_refusal_reason(start) for start in day.rows["interval"].unique()}
            closed = {start: f"{cause}. {advice}" for start, cause in refusals.items() if cause}
            for position, start in day.rows.group_by("upload").agg(pl.min("interval")).iter_rows():
                note = f"standing values hold from the interval ending {interval_label(start)}"
                day.uploads[position].findings.notes.add(note)
        else:
            closed = self._gate.closed_intervals(day.span)
        day.reject(pl.col("interval").is_in(list(closed)), lambda row: closed[row["interval"]])


class OwnOffers(OwnStandingFile, Offers):
    pass


class OwnForecasts(OwnStandingFile, Forecasts):
    def check_owned_rows(self, day: DayRows) -> None:
        super().check_owned_rows(day)
        day.reject(
            pl.col("resource").is_in(day.registered_codes(kind=Kind.CUSTOMER)),
            lambda row: f"{row['resource']} is a customer, and members forecast only their self-scheduled units",
        )


class DeclaredBcqs(Bcqs):
    """A member's BCQ file: validated like any other, but stored as a declaration to each buyer."""

    is_stored = False

    def __init__(self, codes: CodesByDay) -> None:
        self._codes = codes
        self.declarations: list[Declaration] = []

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        self._drafts = DeclarationDrafts({*self._codes(local_day(load.when)), *self._codes(date.max)}, load)
        super().store(load, sheets)
        load.attempt.before_commit(self._declare)

    def _declare(self) -> None:
        self.declarations = self._drafts.declare()

    def check(self, day: DayRows) -> None:
        if _check_ownership(day, "seller", self._codes):
            super().check(day)
            day.reject(
                ~pl.col("buyer").is_in(day.registered_codes()) & (pl.col("quantity") == 0),
                lambda row: f"buyer {row['buyer']} is not registered for {day.date}",
            )

    def on_valid_rows(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        for upload, part in split_by_upload(rows, uploads):
            self._drafts.add(part, span, upload)

    def store_rows(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        """Store nothing, since the buyer has yet to confirm."""
