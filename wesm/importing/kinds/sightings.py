"""Noting what the market operator's prices and reserve schedules show of the resources in them."""

from dataclasses import replace
from typing import Any

import polars as pl
from django.core.exceptions import ValidationError

from wesm.changes.commits import WriteConflict
from wesm.core.calendar import trading_day
from wesm.core.terms import Flag
from wesm.importing.file_kind import Sheet
from wesm.importing.file_report import FileFindings
from wesm.importing.kinds.operator_prices import DIPC, RESOURCE, RTD
from wesm.importing.kinds.operator_schedules import RTDRS
from wesm.importing.reading import cells
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.layouts import Column
from wesm.importing.uploads import Upload
from wesm.registry.models import Registration, Resource, Sighting

ANY_RESOURCE = replace(RESOURCE, cell=Code(Resource, may_be_new=True))
REGION = Column("region_name", cells.REGION, "region", optional=True)
SIGHTING_FIELDS = ("region", "injects", "withdraws", "first_priced", "last_priced")
SheetSummaries = list[tuple[Sheet, list[dict[str, Any]]]]  # each table, with its `resource_summaries`


def is_published_by_resource(sheet: Sheet) -> bool:
    return any(sheet.layout is each for each in (DIPC, RTD, RTDRS))


class Sightings:
    """The sightings, as a load's files add to them. Only a load that registers may start one."""

    def __init__(self, summaries_by_sheet: SheetSummaries) -> None:
        self._by_code = {each.resource.code.upper(): each for each in Sighting.objects.select_related("resource")}
        self._stored = {code: _field_values(each) for code, each in self._by_code.items()}
        self._resources = {each.code.upper(): each for each in Resource.objects.all()}
        self._registered: dict[str, list[Registration]] = {}
        for each in Registration.objects.select_related("resource"):
            self._registered.setdefault(each.resource.code.upper(), []).append(each)
        self.first_seen_in: dict[str, Upload] = {}  # by code in upper case
        for sheet, summaries in summaries_by_sheet:
            self._add(sheet, summaries)
        self.new = [each for each in self._by_code.values() if not each.pk]
        self.widened = [each for each in self._by_code.values() if each.pk and self._differs_from_stored(each)]

    def _differs_from_stored(self, sighting: Sighting) -> bool:
        return _field_values(sighting) != self._stored[sighting.resource.code.upper()]

    def _add(self, sheet: Sheet, summaries: list[dict[str, Any]]) -> None:
        upload = sheet.upload
        for seen in summaries:
            code = seen["resource"].upper()
            self.first_seen_in.setdefault(code, upload)
            if code not in self._by_code and upload.source.options.register and not self._is_registered(seen):
                self._create(seen, upload.findings)
            if sighting := self._by_code.get(code):
                _extend_sighting(sighting, seen, priced=sheet.layout is not RTDRS)

    def save(self) -> None:
        stored = Sighting.objects.select_for_update(of=["self"]).filter(pk__in=[each.pk for each in self.widened])
        if any(map(self._differs_from_stored, stored.select_related("resource"))):
            raise WriteConflict
        Resource.objects.bulk_create(each.resource for each in self.new if not each.resource.pk)
        for sighting in self.widened:
            sighting.pk = None
        Sighting.objects.bulk_create(
            [*self.new, *self.widened], update_conflicts=True, unique_fields=["resource"], update_fields=SIGHTING_FIELDS
        )

    def _is_registered(self, seen: dict[str, Any]) -> bool:
        own = self._registered.get(seen["resource"].upper(), ())
        days = (trading_day(seen["first"]), trading_day(seen["last"]))
        return all(any(each.first_day <= day <= each.last_day for each in own) for day in days)

    def _create(self, seen: dict[str, Any], findings: FileFindings) -> None:
        code = seen["resource"]
        resource = self._resources.get(code.upper()) or Resource(code=code)
        try:
            resource.clean_fields()
            if not seen["region"]:
                raise ValidationError("It cannot be registered without a region_name.")
        except ValidationError as error:
            findings.add_fault(seen["file_line"], f"resource_name {quoted(code)}: {' '.join(error.messages)}")
        else:
            self._by_code[code.upper()] = Sighting(resource=resource, region=seen["region"])


def _field_values(sighting: Sighting) -> list[Any]:
    return [getattr(sighting, name) for name in SIGHTING_FIELDS]


def _extend_sighting(sighting: Sighting, seen: dict[str, Any], priced: bool) -> None:
    sighting.injects |= seen["injects"]
    sighting.withdraws |= seen["withdraws"]
    if priced:
        first, last = trading_day(seen["first"]), trading_day(seen["last"])
        if seen["region"] and last >= (sighting.last_priced or last):
            sighting.region = seen["region"]
        sighting.first_priced = min(first, sighting.first_priced or first)
        sighting.last_priced = max(last, sighting.last_priced or last)


def resource_summaries(sheet: Sheet) -> list[dict[str, Any]]:
    """Return a summary of each resource's rows, for each block of the file. Its own kind reports their faults."""
    wanted = [each for each in sheet.layout.columns if each.name in ("interval", "schedule", "flag")]
    layout, summaries = replace(sheet.layout, columns=(*wanted, ANY_RESOURCE, REGION)), []
    absent = {"schedule": pl.lit(0), "flag": pl.lit(Flag.MODEL.value), "region": pl.lit(None, pl.String)}
    # An administered schedule is a snapshot of what flowed, which says nothing of what the resource is.
    schedule = pl.when(pl.col("flag").ne_missing(Flag.ADMINISTERED.value)).then("schedule").otherwise(0)
    for block in replace(sheet, layout=layout, is_reread=True).blocks():
        rows = block.with_columns(value.alias(name) for name, value in absent.items() if name not in block)
        summary = rows.group_by("resource", maintain_order=True).agg(
            pl.min("file_line"),
            pl.col("region").drop_nulls().last(),
            first=pl.min("interval"),
            last=pl.max("interval"),
            injects=(schedule > 0).any(),
            withdraws=(schedule < 0).any(),
        )
        summaries += summary.to_dicts()
    return summaries
