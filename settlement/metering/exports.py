"""The tables of `wesm export` on the quality of the meter data in force."""

from collections.abc import Iterator

import polars as pl
from django.utils import timezone

from settlement.metering.findings import estimates_in_force, findings_on
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.core.terms import MeterCheck
from wesm.core.units import ENERGY, TOTAL


def meter_findings(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    """Yield the findings of each day that the span touches."""
    _refuse_run(run)
    found = findings_on([day.first_day for day in span.by_day()])
    rows = [
        (
            x.resource,
            str(x.day),
            x.check,
            x.intervals,
            x.amount,
            x.status,
            x.acceptance and x.acceptance.reason,
            x.version,
        )
        for x in sorted(
            found, key=lambda each: (each.day, each.resource, list(MeterCheck).index(MeterCheck(each.check)))
        )
    ]
    schema = dict.fromkeys(("resource", "trading_day", "check"), pl.String())
    schema |= {"intervals": pl.Int64(), "amount": pl.Decimal(38, TOTAL.decimals)}  # type: ignore[dict-item]
    yield pl.DataFrame(rows, schema | dict.fromkeys(("status", "reason", "version"), pl.String()), orient="row")


def estimated_meter(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    """Yield the estimates still in force, the oldest day first."""
    _refuse_run(run)
    today = timezone.localdate()
    rows = [
        (each.resource, str(each.day), each.intervals, each.mwh, (today - each.day).days, each.submission.pk)
        for each in estimates_in_force(span)
    ]
    schema = {"resource": pl.String, "trading_day": pl.String, "intervals": pl.Int64}
    schema |= {"mwh": pl.Decimal(38, ENERGY.decimals), "age_days": pl.Int64, "submission": pl.Int64}  # type: ignore[dict-item]
    yield pl.DataFrame(rows, schema, orient="row")


def _refuse_run(run: int | None) -> None:
    if run is not None:
        raise WesmError("This table is of the values in force, and takes no run.")


TABLES = {"meter-findings": meter_findings, "estimated-meter": estimated_meter}
