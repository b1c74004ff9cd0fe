"""Finding the readings that were loaded through a meter's mappings, and reading them again from the kept files."""

import tempfile
from collections.abc import Collection, Iterator
from itertools import pairwise
from pathlib import Path

import polars as pl
import pyarrow as pa
from django.db.models import Q

from wesm.core.calendar import PER_DAY, Span, trading_day
from wesm.core.csv_tables import export_frame
from wesm.core.errors import WesmError, comma_list
from wesm.core.quality import IS_ESTIMATED, QUALITY
from wesm.core.units import Unit
from wesm.database.audit_trail import event_model
from wesm.importing.file_kind import Sheet
from wesm.importing.kinds.interval_split import QUARTER_HOUR
from wesm.importing.kinds.meter_quality import blocks_with_methods
from wesm.importing.kinds.meter_readings import METER_READINGS
from wesm.importing.kinds.trading import Meter as MeterData
from wesm.importing.loader import Loader
from wesm.importing.reading.options import Options
from wesm.importing.reading.sources import find_sources
from wesm.importing.uploads import Load
from wesm.marketdata.in_force import in_force, rows_not_withdrawn, submissions_for
from wesm.marketdata.models import MeterSeries, Seal, Submission
from wesm.marketdata.originals import CODEC, original_content
from wesm.registry.models import Meter, MeterMapping
from wesm.registry.parameters import rule_set_on
from wesm.series.models import ALL_NULL
from wesm.series.reading import read_series

KWH = Unit("kWh", 6)  # the same steps as those of energy
HEAD_BYTES = 2**16
REAPPLIED_PREFIX = "readings-of-"  # of the name of a file of readings that were taken from kept files
WORKBOOK_STARTS = (b"PK", b"\xd0\xcf")


def resources_of(meter_id: int) -> set[int]:
    """Return the ids of the resources that the meter is mapped to, or ever was."""
    return set(event_model(MeterMapping).objects.filter(meter_id=meter_id).values_list("resource_id", flat=True))


def files_of_readings(resources: Collection[int], span: Span) -> dict[Submission, Span]:
    """Return the files that may have given these resources' values as readings, with their days, weakest first."""
    numbers = {"own": "submission_id", "holder": "submission__repeats_of"}
    rows = read_series(rows_not_withdrawn(MeterSeries, span), (), {"resource__in": resources}, **numbers)
    ends = rows.group_by(pl.coalesce("holder", "own")).agg(first=pl.min("interval"), last=pl.max("interval"))
    days = {number: Span.of_days(trading_day(first), trading_day(last)) for number, first, last in ends.iter_rows()}
    return {
        each: days[each.pk]
        for each in Submission.objects.filter(pk__in=days).by_precedence()
        if _may_hold_readings(each)
    }


def reapplied_copies(submission: Submission) -> list[Submission]:
    """Return the later submissions that may have taken their readings from this one."""
    seals = Seal.objects.filter(series=MeterSeries.__name__)
    same_days = seals.filter(first_interval__in=seals.filter(submission=submission).values("first_interval"))
    later = Submission.objects.not_withdrawn().filter(pk__gt=submission.pk, file_name__startswith=REAPPLIED_PREFIX)
    copies = list(later.filter(pk__in=same_days.values("submission")).order_by("pk"))
    return copies if copies and _may_hold_readings(submission) else []


def _may_hold_readings(submission: Submission) -> bool:
    """Tell by its first bytes, as a form waits for this. Only reading a workbook would tell."""
    part = submission.parts.order_by("pk").first()
    head = pa.input_stream(pa.py_buffer(part.content), compression=CODEC).read(HEAD_BYTES) if part else b""
    text = head.replace(b"\0", b"").lower()
    return head.startswith(WORKBOOK_STARTS) or b"seil" in text or b"sein" in text


def readings_in_force(meter: Meter, span: Span, load: Load, loader: Loader, options: Options) -> pl.DataFrame:
    """Return, as a file, the readings that still count of the meter and of those that add up with it.

    A reading is left out where another kind of file, or an estimate, has replaced its value since.
    """
    resources = resources_of(meter.pk)
    found = files_of_readings(resources, span)
    # A file whose readings were all added to another's has stored nothing itself.
    companions = Q(submitted_at__in=[each.submitted_at for each in found], seals=None, holds=MeterData.name)
    files = Submission.objects.filter(Q(pk__in=[each.pk for each in found]) | companions).not_withdrawn()
    mappings = list(MeterMapping.objects.filter(resource__in=resources).select_related("meter", "resource"))
    is_wanted = pl.col("meter").is_in([each.meter.code for each in mappings]) & span.as_filter()
    _refuse_if_values_would_be_left(meter, found)
    # An upload's estimates wait for an approver, and are stored, if at all, as another file.
    estimates = rows_not_withdrawn(MeterSeries, span).filter(submission__in=files).exclude(method=ALL_NULL)
    with_estimates = set(estimates.values_list("submission__submitted_at", flat=True))
    blocks, numbers = list[pl.DataFrame](), set[int]()
    for submission in files.by_precedence():
        for sheet in _sheets_of_readings(submission, load, loader, options):
            numbers.add(submission.pk)
            columns = ("meter", "interval", "delivered", "received", "method")
            counts = is_wanted if submission.submitted_at in with_estimates else is_wanted & ~IS_ESTIMATED
            blocks += (block.filter(counts).select(columns) for block in blocks_with_methods(sheet))
    load.faults.refuse_if_any()
    readings = pl.concat(blocks).unique(["meter", "interval"], keep="last") if blocks else pl.DataFrame()
    if readings.is_empty() or not readings.filter(meter=meter.code).height:
        raise WesmError(f"No file in force has readings of meter {meter} in {span}.")
    numbers.update(Submission.objects.filter(repeats_of__in=numbers).values_list("pk", flat=True))
    days = readings.with_columns(day=pl.col("interval") // PER_DAY).partition_by("day", as_dict=True)
    return _as_file(pl.concat(_still_counting(rows, mappings, numbers) for _, rows in sorted(days.items())))


def _refuse_if_values_would_be_left(meter: Meter, files: Collection[Submission]) -> None:
    """Loading replaces values and removes none, so the energy of any that the new mapping lacks would count twice."""
    versions = event_model(MeterMapping).objects.filter(meter_id=meter.pk).order_by("pgh_obj_id", "pgh_id")
    for was, now in pairwise(versions):
        is_shorter = now.minutes < was.minutes
        is_moved = now.resource_id != was.resource_id and not MeterMapping.objects.filter(resource=was.resource_id)
        earlier = [str(each) for each in files if each.submitted_at < now.pgh_created_at]
        if was.pgh_obj_id == now.pgh_obj_id and (is_shorter or is_moved) and earlier:
            raise WesmError(
                f"Meter {meter} had {'longer readings' if is_shorter else 'another resource'} when these were loaded, "
                f"and some of their values would stay: {comma_list(earlier)}. Withdraw them, and load them again."
            )


def _sheets_of_readings(submission: Submission, load: Load, loader: Loader, options: Options) -> Iterator[Sheet]:
    with tempfile.TemporaryDirectory(prefix="wesm-readings-") as scratch:
        path = Path(scratch, Path(submission.file_name).name)
        with path.open("wb") as file:
            file.writelines(original_content(submission))
        _, sheets = loader.recognise(load, find_sources([path], load.faults, [], Path(scratch), options))
        yield from (each for own in sheets.values() for each in own if each.layout is METER_READINGS)


def _still_counting(rows: pl.DataFrame, mappings: list[MeterMapping], files: set[int]) -> pl.DataFrame:
    """Return those of a day's readings that are mapped, and whose values no file but these has replaced."""
    day = Span.day_containing(rows["interval"][0])
    mapped = {each.meter.code: each for each in mappings if each.days.includes(day.first_day)}
    ids = [each.resource_id for each in mapped.values()]
    values = in_force(MeterSeries, day, submissions_for(MeterSeries, day), (), resource__in=ids)
    replaced = values.filter(~pl.col("submission").is_in(files)).with_columns(pl.col("resource").cast(pl.String))
    rows = rows.filter(pl.col("meter").is_in(list(mapped))).with_columns(
        resource=pl.col("meter").cast(pl.String).replace({code: each.resource.code for code, each in mapped.items()})
    )
    # A resource's readings go together, by the longest time that any of them covers.
    by_quarter = (pl.col("interval") % QUARTER_HOUR == QUARTER_HOUR - 1).all().over("meter")
    by_quarter &= ~pl.col("meter").is_in([code for code, each in mapped.items() if each.minutes == 5])
    lengths = rows.with_columns(by_quarter=by_quarter).group_by("resource").agg(pl.any("by_quarter"))
    length = pl.max_horizontal(pl.when("by_quarter").then(QUARTER_HOUR), rule_set_on(day.first_day).step)
    rows, replaced = (
        each.join(lengths, on="resource").with_columns(part=pl.col("interval") // length) for each in (rows, replaced)
    )
    return rows.join(replaced, on=["resource", "part"], how="anti")


def _as_file(readings: pl.DataFrame) -> pl.DataFrame:
    readings = readings.with_columns(quality=QUALITY).sort("interval", "meter")
    table = export_frame(readings, ("meter",), delivered=KWH, received=KWH, quality=None, method=None)
    day = (readings["interval"] // PER_DAY).cast(pl.Date)
    time = pl.col("interval_end").str.slice(-5).replace("00:00", "24:00")
    return table.select(
        SEIL="meter", BDATE=day, TIME=time, KWH_DEL="delivered", KWH_REC="received", quality="quality", method="method"
    )
