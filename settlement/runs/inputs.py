"""A day's pinned inputs, as frames."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from settlement.rules.common import KINDS, REGIONS
from settlement.runs.models import DayInputs
from settlement.runs.pinning import SERIES
from wesm.calendar import Span
from wesm.marketdata.inforce import in_force


def resources(inputs: DayInputs) -> pl.DataFrame:
    """A row for each registered resource, in order of code."""
    schema = {
        "code": pl.Categorical,
        "owner": pl.Categorical,
        "kind": KINDS,
        "region": REGIONS,
        "zone_code": pl.Categorical,
    }
    names = {"code": "resource", "owner": "participant", "zone_code": "zone"}
    return pl.DataFrame(inputs.registration.content, schema).rename(names)  # type: ignore[arg-type]


def series(
    inputs: DayInputs, name: str, span: Span | None = None, columns: Iterable[str] | None = None, **filters: Any
) -> pl.DataFrame:
    """The values of one kind of data that were in force, each with its `submission`."""
    return in_force(SERIES[name], span or inputs.span, inputs.submissions[name], columns, **filters)


def mindanao_separate(inputs: DayInputs) -> bool:
    return bool(inputs.parameters["mindanao_separate"] == "yes")
