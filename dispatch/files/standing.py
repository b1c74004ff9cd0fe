"""The base of files that may hold standing values, which hold from the start or from a `valid_from`."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from datetime import date

import polars as pl
from django.db.models import Exists, F, Max, OuterRef, QuerySet

from dispatch.lapsed_offers import LapsedOffers, without_lapsed
from dispatch.models.offers import LATER_SERIES, OfferOwner
from wesm.core.calendar import STANDING, Span, local_day
from wesm.importing.day_rows import split_by_upload
from wesm.importing.file_kind import Sheet
from wesm.importing.reading import cells
from wesm.importing.reading.layouts import Column
from wesm.importing.series_files import SeriesFile
from wesm.importing.uploads import Load, Upload
from wesm.registry.models import Registration

INTERVAL = Column("interval_end", cells.INTERVAL_END, "interval", may_be_empty=True)
VALID_FROM = Column("valid_from", cells.FirstInterval(), optional=True)
SUPERSEDED_LATER = "standing values that hold only until one with a later valid_from, which is loaded already"


def standing_columns(*columns: Column) -> tuple[Column, ...]:
    return INTERVAL, *columns, VALID_FROM


class StandingFile(SeriesFile):
    """It is stored in two passes. The second takes the standing values that have a start, under that interval."""

    defaults = {"interval": STANDING}
    default_start: int | None = None  # of a standing value with no `valid_from`
    is_second_pass = False

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        self._today = local_day(load.when)
        super().store(load, sheets)
        second_pass = copy(self)
        second_pass.model, second_pass.is_second_pass = LATER_SERIES[self.model], True
        with_starts = [sheet for sheet in sheets if self.default_start or sheet.has_column(VALID_FROM.name)]
        SeriesFile.store(second_pass, load, [replace(sheet, is_reread=True) for sheet in with_starts])

    def sheet_blocks(self, sheet: Sheet) -> Iterator[pl.DataFrame]:
        standing = pl.col("interval").is_null()
        for block in sheet.blocks():
            given = pl.col(VALID_FROM.name) if VALID_FROM.name in block else pl.lit(None, pl.Int32)
            start = pl.when(standing).then(given.fill_null(pl.lit(self.default_start, pl.Int32)))
            if self.is_second_pass:
                yield block.with_columns(interval=start).drop_nulls("interval")
                continue
            sheet.upload.findings.add_row_faults(
                block.filter(~standing & given.is_not_null()),
                lambda row: "valid_from is for a standing value. Leave either it or interval_end empty",
            )
            yield block.filter(start.is_null())

    def values_in_force(self, span: Span, submissions: list[int]) -> pl.DataFrame:
        """A new owner's offer is new, even if it equals the old owner's, which its preview must not show."""
        lapsed = LapsedOffers.on(self._day_of(span), submissions)
        return lapsed.remove_from(super().values_in_force(span, submissions), self.model)

    def _day_of(self, span: Span) -> date:
        return self._today if span.first == STANDING else span.first_day

    def owners_served(self, span: Span) -> QuerySet[Registration]:
        """Return the registrations whose owners these values are for, where `LapsedOffers` could not tell."""
        if span.first != STANDING:
            return Registration.objects.none()
        so_far = Registration.objects.exclude(valid_from__gt=self._today)
        return so_far.filter(
            Exists(so_far.filter(resource=OuterRef("resource")).exclude(participant=OuterRef("participant")))
        )

    def store_rows(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        super().store_rows(rows, span, uploads)
        if "resource" not in self.model.key:
            return
        for upload, part in split_by_upload(rows.select("upload", "resource").unique(), uploads):
            owners = self.owners_served(span).filter(resource__code__in=part["resource"].to_list())
            records = [
                OfferOwner(submission=upload.submission, resource_id=resource, participant_id=participant)
                for resource, participant in owners.values_list("resource", "participant")
            ]
            OfferOwner.objects.bulk_create(records, ignore_conflicts=True)

    def on_valid_rows(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        if not (self.is_second_pass or span.first == STANDING):
            return
        model = LATER_SERIES.get(self.model, self.model)
        key = [f"{name}__code" if model.model_of_label(name) else name for name in model.key]
        later = model._default_manager.filter(submission__withdrawal=None, first_interval__gte=span.first)
        stored = without_lapsed(later, self._day_of(span))
        last_starts = stored.values_list(*key).annotate(last=Max(F("first_interval") + F("length") - 1))
        schema = {**dict.fromkeys(model.key, pl.Categorical), "last_start": pl.Int64}
        known = rows.join(pl.DataFrame(list(last_starts), schema, orient="row"), on=model.key)
        for upload, part in split_by_upload(known.filter(pl.col("last_start") > pl.col("interval")), uploads):
            upload.findings.warn(SUPERSEDED_LATER, part[model.key[0]])
