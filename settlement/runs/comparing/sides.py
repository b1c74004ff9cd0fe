"""One side of a comparison: a day as it is stored, or its inputs under another edition."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

import polars as pl

from settlement.rules.computed_day import ComputedDay
from settlement.runs import results
from settlement.runs.computing import read_and_compute
from settlement.runs.items import claims_of
from settlement.runs.models import DayInputs, SettledSeries
from settlement.runs.tables import frames_to_store
from wesm.core.calendar import Span


@dataclass(frozen=True)
class Side:
    inputs: DayInputs
    span: Span
    computed: ComputedDay | None = None  # in place of what is stored

    def under_edition_of(self, other: DayInputs) -> Self:
        """Return this side recomputed under the other day's edition. Nothing is stored."""
        inputs = copy(self.inputs)
        inputs.pk, inputs.edition = None, other.edition
        # The order of precedence among the same submissions is part of the edition too.
        inputs.submissions = {
            name: theirs if set(theirs := other.submissions.get(name, [])) == set(own) else own
            for name, own in inputs.submissions.items()
        }
        return type(self)(inputs, self.span, read_and_compute(inputs))

    def rows(self, model: type[SettledSeries], series: Sequence[str] | None = None) -> pl.DataFrame:
        if self.computed is None:
            return results.stored_rows(model, self.inputs, self.span, series)
        fields = model.series_fields()
        values = (pl.col(name).cast(fields[name].dtype) for name in series or fields)
        frame = frames_to_store(self.computed)[model]
        return frame.filter(self.span.as_filter()).select("interval", *model.labels, *values)

    def claims(self) -> list[dict[str, Any]]:
        if self.computed is None:
            return claims_of([self.inputs], self.span)
        return [claim for claim in self.computed.claims if self.span.first <= claim["last"] <= self.span.last]
