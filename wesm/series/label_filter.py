"""Filters on a series' labels, which PostgreSQL applies to rows of one key, and we to the keys of wide rows."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import polars as pl
from django.core.exceptions import EmptyResultSet
from django.db.models import F, Lookup, Q, QuerySet

from wesm.series.models import Series, WideSeries


class AnyOf(Lookup[Any]):
    """The `in` lookup with its values as one array. A parameter for each of a market's resources takes milliseconds."""

    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        if not self.rhs:
            raise EmptyResultSet
        column, parameters = self.process_lhs(compiler, connection)
        kind = "text" if isinstance(self.rhs[0], str) else "bigint"
        return f"{column} = ANY(%s::{kind}[])", (*parameters, self.rhs)


class LabelFilter:
    """Lookups as `filter` takes them. One on a label is exact, `in`, or on the record that the label refers to."""

    def __init__(self, model: type[Series], lookups: Mapping[str, Any]) -> None:
        self._others, self._wanted = {}, list[tuple[str, list[Any]]]()
        on_records = defaultdict[str, dict[str, Any]](dict)
        for lookup, value in lookups.items():
            label, _, rest = lookup.partition("__")
            if label not in model.labels:
                self._others[lookup] = value
            elif rest not in ("", "in"):
                on_records[label][rest] = value
            else:
                values, is_record = value if rest else [value], model.model_of_label(label)
                self._wanted.append((label, [getattr(x, "pk", x) if is_record else str(x) for x in values]))
        # Series are never joined to another table, because a join's plan is only as good as the statistics are fresh.
        for label, own in on_records.items():
            matching = model.model_of_label(label)._base_manager.filter(**own)
            self._wanted.append((label, list(matching.values_list("pk", flat=True))))

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """Return the rows that match, and the wide rows that may."""
        matches = Q(*(AnyOf(F(label), values) for label, values in self._wanted))
        if self._wanted and issubclass(rows.model, WideSeries):
            matches |= Q(label_list__isnull=False)
        return rows.filter(matches, **self._others)

    def apply(self, keys: pl.DataFrame) -> pl.DataFrame:
        """Return those that match, of keys as they are stored."""
        return keys.filter(True, *(pl.col(label).is_in(values) for label, values in self._wanted))
