"""Estimating meter values. In the browser and the API one person asks, and a second approves."""

import io
import tempfile
from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from office.workflows.approvals import Procedure
from office.workflows.loading import Loaded, load_files
from settlement.billing.business_days import Calendar
from settlement.metering.day_values import MODELS
from settlement.metering.estimating import SCHEMA, Estimator, MeterEstimates, as_meter_file
from settlement.metering.models import EstimateRequest
from wesm.changes.findings import Finding, Refused
from wesm.changes.models import Change
from wesm.core.calendar import Span
from wesm.core.days import Days
from wesm.core.errors import WesmError
from wesm.core.quality import IS_ESTIMATED
from wesm.database.locks import Lock, take_lock
from wesm.importing.day_rows import DayRows, split_by_upload
from wesm.importing.file_kind import Sheet
from wesm.importing.kinds.meter_quality import with_values_in_force
from wesm.importing.kinds.trading import Meter
from wesm.importing.uploads import Load, Upload
from wesm.marketdata.models import MeterSeries
from wesm.registry.models import Resource


class EstimateProcedure(Procedure):
    lock = Lock.DECIDING_ESTIMATES

    def rivals(self, request: EstimateRequest) -> QuerySet[EstimateRequest]:
        same = ("subject", "first_interval", "last_interval")
        return EstimateRequest.objects.filter(**{name: getattr(request, name) for name in same})

    def dates_if_approved(self, request: EstimateRequest, today: date) -> dict[str, str]:
        return {}

    def work_out(self, request: EstimateRequest, when: datetime) -> tuple[None, list[str]]:
        try:
            self.preview(request, when)
        except Refused as error:
            return None, [each.sentence for each in error.faults]
        withdrawn = Change.objects.of([MeterSeries, *MODELS.values()]).filter(action="withdrawn")
        days = Days.of(Span(request.first_interval, request.last_interval))
        numbers = withdrawn.reaching(*days).since(request.revision).values_list("record", flat=True)
        return None, [
            f"Submission {each}, with values of these days, has been withdrawn." for each in sorted(set(numbers))
        ]

    def carry_out(self, request: EstimateRequest, draft: None, approver: User, when: datetime) -> None:
        why = f"{request}, asked for by {request.requested_by}" + (f": {request.why}" if request.why else "")
        request.submission = _load(request, who=approver.get_username(), when=when, why=why).uploads[0].submission

    def preview(self, request: EstimateRequest, when: datetime) -> Loaded:
        """Return what approving it now would do, or raise `Refused`."""
        return _load(request, who="", when=when, dry_run=True)


ESTIMATES = EstimateProcedure()


def estimate_values(span: Span, resource: Resource | None = None, replace: bool = False) -> MeterEstimates:
    return Estimator(span, Calendar().is_holiday, resource, replace).estimate()


def request_estimates(
    span: Span, resource: Resource | None, replace: bool, why: str, user: User, when: datetime
) -> tuple[EstimateRequest, list[Finding]]:
    """Ask to load the span's estimates. It replaces a request for the same that is still waiting."""
    estimates = estimate_values(span, resource, replace)
    if estimates.rows.is_empty():
        raise WesmError(" ".join(map(str, estimates.findings)) or f"No meter value is missing in {span}.")
    return _ask(estimates.rows, f"{resource or 'All resources'}, {span}", why, user, when), estimates.findings


def rows_of(request: EstimateRequest) -> pl.DataFrame:
    return pl.read_csv(io.StringIO(request.content), infer_schema=False)


@transaction.atomic
def _ask(rows: pl.DataFrame, subject: str, why: str, user: User, when: datetime) -> EstimateRequest:
    take_lock(ESTIMATES.lock)
    first, last = rows.select(pl.min("interval"), last=pl.max("interval")).row(0)
    content = as_meter_file(rows).write_csv()
    request = EstimateRequest(subject=subject, why=why, content=content, first_interval=first, last_interval=last)
    ESTIMATES.ask(request, user, when)
    return request


def _load(request: EstimateRequest, **options: Any) -> Loaded:
    with tempfile.TemporaryDirectory(prefix="wesm-estimates-") as scratch:
        (path := Path(scratch, f"estimates-{request.pk}.csv")).write_text(request.content)
        return load_files([path], inside=Path(scratch), **options)


class UploadedMeterData(Meter):
    """Meter data from the browser or the API: its readings are stored, and its estimates wait for an approver."""

    def __init__(self) -> None:
        self.requests: list[EstimateRequest] = []

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        self._held: dict[Upload, list[pl.DataFrame]] = {}
        super().store(load, sheets)
        self.requests = []
        for upload, parts in self._held.items() if not load.faults.count else ():
            rows, author = pl.concat(parts), load.author
            upload.findings.warn(f"its estimates ({rows.height:,}) count only once an approver has approved them", ())
            if not load.attempt.dry_run:
                self.requests.append(_ask(rows, upload.name, author.why, author.user, load.when))

    def check(self, day: DayRows) -> None:
        super().check(day)
        if day.rows["method"].count():
            day.rows = day.deduplicate(day.rows, self.model.key, self._value_columns)
            differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_now")) for name in self._value_columns)
            rows = with_values_in_force(day.rows, day).with_columns(is_held=IS_ESTIMATED & differs)
            for upload, part in split_by_upload(rows.filter("is_held"), day.uploads):
                self._held.setdefault(upload, []).append(part.select(SCHEMA.names()).cast(SCHEMA))
            day.rows = day.rows.filter(~rows["is_held"])
