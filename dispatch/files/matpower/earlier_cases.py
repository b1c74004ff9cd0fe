"""Withdrawing what earlier MATPOWER cases left in force, and a later case lacks."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import polars as pl
from django.db.models import QuerySet

from dispatch.files.matpower.case import HEADERS
from dispatch.models.network import Line, Link
from dispatch.models.offers import ForecastSeries, OfferSeries
from wesm.core.calendar import STANDING_SPAN, YEARS
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import Submission, SubmittedSeries

# A case has no dates, so what it drops ends before any day that can be dispatched.
NEVER = date(YEARS[0] - 1, 12, 31)


def withdraw_missing(rows: dict[str, list[tuple[Any, ...]]]) -> Iterator[tuple[str, list[str]]]:
    """Add rows that withdraw what earlier cases gave and this one does not. Yield each action with its codes."""
    for name, series, quantity, zero_values in (
        ("offers", OfferSeries, "mw", ("energy", 0, 0)),
        ("forecasts", ForecastSeries, "forecast", (0,)),
    ):
        given = {code for _, _, code, *_ in rows[name]}
        codes = [code for code in _resources_from_cases(series, quantity) if code.upper() not in given]
        rows[name] += [(1, None, code, *zero_values) for code in codes]
        yield f"standing {name} withdrawn", codes
    for name, model in (("lines", Line), ("links", Link)):
        given, dates = {code for _, code, *_ in rows[name]}, _validity_by_code(model)
        rows[name] = [(*row, *dates.get(row[1], (None, None))) for row in rows[name]]
        other_fields = HEADERS[name].split()[3:-2]
        stored = _branches_from_cases(model).values_list("code", "from_node__code", "to_node__code", *other_fields)
        dropped = [branch for branch in stored if branch[0] not in given]
        rows[name] += [(1, *branch, None, NEVER) for branch in dropped]
        yield f"{name} taken out", [code for code, *_ in dropped]


def _resources_from_cases(model: type[SubmittedSeries], quantity: str) -> list[str]:
    """Return the codes of the resources to which a MATPOWER case gave a standing quantity above zero."""
    submissions = submissions_for(model, STANDING_SPAN)
    cases = Submission.objects.filter(pk__in=submissions, file_name__iendswith=".m").values_list("pk", flat=True)
    if not cases:
        return []
    rows = in_force(model, STANDING_SPAN, submissions, [quantity])
    return sorted(set(rows.filter(pl.col("submission").is_in(list(cases)), pl.col(quantity) > 0)["resource"]))


def _branches_from_cases(model: type[Line | Link]) -> QuerySet[Any]:
    """Return the lines or links in service that a MATPOWER case added."""
    added = model.pgh_event_model.objects.filter(  # type: ignore[union-attr]
        pgh_label="added", pgh_context__metadata__file__iregex=r"\.m \(submission \d+\)$"
    )
    return model.objects.filter(pk__in=added.values("pgh_obj_id")).exclude(valid_to=NEVER)


def _validity_by_code(model: type[Line | Link]) -> dict[str, tuple[date | None, date | None]]:
    """Return each branch's validity dates, by code.

    A branch that a case dropped is left out, so that it comes back with a case that has it.
    """
    rows = model.objects.exclude(valid_to=NEVER).values_list("code", "valid_from", "valid_to")
    return {code.upper(): (first, last) for code, first, last in rows}
