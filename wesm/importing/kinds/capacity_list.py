"""The market operator's capacity list, and the registrations that a load infers from it and from the other files."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl
from django.db import transaction

from wesm.core.errors import comma_list, pluralize
from wesm.core.option_names import option_in_words
from wesm.importing.file_kind import Sheet
from wesm.importing.file_report import FileFindings
from wesm.importing.kinds.registration import Resources
from wesm.importing.kinds.sightings import SheetSummaries, Sightings, is_published_by_resource, resource_summaries
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Day, Text
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.text import Table
from wesm.importing.record_files import RecordFile
from wesm.importing.record_rows import Row
from wesm.importing.row_versions import VERSION
from wesm.importing.uploads import Load, Upload
from wesm.registry.inference import InferredChanges, infer_registrations
from wesm.registry.models import ListedCapacity, Participant, Registration, Resource, Sighting

INACTIVE = "RESOURCE_INACTIVE"
OTHER_OWNER = "the list has another owner than the one that was entered, which stays, for"


class CapacityListLayout(Layout):
    """Under a line `RESOURCE_INACTIVE`, rows have only a resource and its capacity, in the first two cells."""

    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        day, owner, resource, capacity = [str(at) for at in self.find_columns(table).values()][:4]

        def aligned(faults: Faults) -> Iterator[pl.DataFrame]:
            if not (blocks := list(table.blocks(faults))):
                return
            marker = pl.col("0").str.to_uppercase().eq_missing(INACTIVE)
            inactive = (marker.cum_sum() > 0) & pl.col("2").is_null() & pl.col("3").is_null()
            rows = pl.concat(blocks).with_columns(inactive=inactive).filter(~marker)
            moved = {day: None, owner: None, resource: pl.col("0"), capacity: pl.col("1")}
            realigned = (pl.when("inactive").then(cell).otherwise(at).alias(at) for at, cell in moved.items())
            rows = rows.with_columns(realigned)
            yield rows.with_columns(pl.when("inactive").then(pl.col(day).forward_fill()).otherwise(day).alias(day))

        return super().rows(file, replace(table, blocks=aligned), faults, notes)


class CapacityList(RecordFile):
    """It gives no regions, so a resource in it waits for a file that does."""

    name = "listed capacities"
    model = ListedCapacity
    key = ("day", "resource")
    columns = (
        Column("trading_day_id", Day(), "day"),
        Column("tp_name", Text(), "owner", may_be_empty=True),
        Column("resource_name", Text(), "resource"),
        Column("maximum_capacity", cells.POSITIVE_POWER, "max_mw"),
    )
    layouts = (CapacityListLayout((*columns, VERSION)),)

    def stored_records(self, rows: list[Row]) -> Any:
        return ListedCapacity.objects.filter(day__in={row.values["day"] for row in rows})

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        owners, resources = Participant.former_codes(), Resource.former_codes()
        entered: dict[str, list[Registration]] = {}
        for each in Registration.objects.filter(inferred=False).select_related("resource", "participant"):
            entered.setdefault(each.resource.code.upper(), []).append(each)
        for row in (row for row in rows if row.record.owner):
            listed = row.record
            owner = owners.get(listed.owner.upper(), listed.owner).upper()
            for each in entered.get(resources.get(listed.resource.upper(), listed.resource).upper(), ()):
                if each.first_day <= listed.day <= each.last_day and each.participant.code.upper() != owner:
                    row.upload.findings.warn(OTHER_OWNER, [each.resource.code])

    def infer_records(self, load: Load, sheets: list[Sheet]) -> None:
        """Register what the operator's files name, if the load asks for that, and revise what was inferred before."""
        published = [sheet for sheet in sheets if is_published_by_resource(sheet)]
        lists = [sheet for sheet in sheets if sheet.layout is self.layouts[0]]
        entered = [sheet for sheet in sheets if sheet.layout.columns == Resources().layouts[0].columns]
        triggers = [sheet.upload for sheet in (*lists, *entered, *published)]
        if triggers and (triggers[0].source.options.register or Sighting.objects.exists()):
            _update_inferred_registrations(load, published, triggers[0])
        if lists:
            _note_unregistered(lists[0].upload.findings)


def _update_inferred_registrations(load: Load, published: list[Sheet], trigger: Upload) -> None:
    load.attempt.watch([ListedCapacity])
    summaries = [(sheet, resource_summaries(sheet)) for sheet in published]
    with transaction.atomic():
        sightings, revision = _save_sightings_and_infer(load, summaries)
        only_widens = bool(sightings.widened) and not (sightings.new or revision.added or revision.changed)
        transaction.set_rollback(only_widens)
    if only_widens:  # as every new day's prices do, and they must not wait for one another's rows
        load.attempt.before_commit(lambda: _save_sightings_and_infer(load, summaries))
    _report_revision(revision, sightings, trigger)


def _save_sightings_and_infer(load: Load, summaries: SheetSummaries) -> tuple[Sightings, InferredChanges]:
    sightings = Sightings(summaries)
    # Not credited to one submission, whose withdrawal would undo what all the files show.
    with load.author.audit_context(file="the market operator's files"):
        sightings.save()
        return sightings, infer_registrations()


def _report_revision(revision: InferredChanges, sightings: Sightings, trigger: Upload) -> None:
    added = defaultdict(list)
    for code in revision.added:
        added[sightings.first_seen_in.get(code.upper(), trigger)].append(code)
    if revision.changed:
        trigger.ensure_submission()
        trigger.findings.notes.add(f"the inferred registration was revised for {comma_list(revision.changed)}")
    for upload, codes in added.items():
        upload.ensure_submission()
        unowned = Resource.objects.filter(code__in=codes, registrations__participant__placeholder=True).distinct()
        note = f"registered {pluralize(len(codes), 'resource')}, {unowned.count():,} of them to placeholder owners"
        upload.findings.notes.add(note)
        upload.changes.additions += (f"{code}: registered" for code in codes[: upload.changes.max_listed])


def _note_unregistered(findings: FileFindings) -> None:
    known = {code.upper() for code in Resource.objects.values_list("code", flat=True)} | set(Resource.former_codes())
    listed = ListedCapacity.objects.order_by("resource").values_list("resource", flat=True).distinct()
    if waiting := [code for code in listed if code.upper() not in known]:
        note = (
            f"the list gives no regions, so these wait for their prices to be loaded with {option_in_words('register')}"
        )
        findings.notes.add(f"{note}: {comma_list(waiting)}")
