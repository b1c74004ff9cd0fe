"""The abstract models and the fields of stored interval series, and the lists of labels of wide rows."""

from collections.abc import Collection, Sequence
from typing import Any, ClassVar, Self

import polars as pl
from django.db import models

from wesm.core.calendar import PER_DAY
from wesm.core.terms import Method
from wesm.core.units import Unit
from wesm.database.append_only import AppendOnlyModel

ALL_NULL = b"\x01\x80"  # a packed row with no value, among others that fit in one byte


class SeriesField(models.BinaryField):
    """A binary field with a value for each interval of the row, in the format of `packing`.

    A value is a scaled number of `unit`, or a position in `terms`. Only an `optional` field may hold nulls.
    """

    def __init__(
        self, unit: Unit | None = None, *, terms: Sequence[str] = (), optional: bool = False, **options: Any
    ) -> None:
        self.unit, self.terms, self.optional = unit, [str(term) for term in terms], optional
        super().__init__(**options)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        # Migrations see plain bytes, so that they do not depend on this class.
        name, _, args, kwargs = super().deconstruct()
        return name, "django.db.models.BinaryField", args, kwargs

    def clone(self) -> Any:
        return models.BinaryField(**self.deconstruct()[3])

    @property
    def dtype(self) -> pl.DataType:
        return pl.Enum(self.terms) if self.terms else pl.Int64()


def method_field() -> SeriesField:
    """Return the field that says how each meter value was estimated. Rows from before release 0.3.0 say none was."""
    return SeriesField(terms=list(Method), optional=True, db_default=ALL_NULL)


class Series(AppendOnlyModel):
    """A series row: `length` intervals of one trading day. It has no holes, so gaps are found without unpacking."""

    # What a row is about: text fields, and foreign keys to models that have a `code`.
    labels: ClassVar[tuple[str, ...]]

    # A divisor of the day that keeps a row within one 8 kB page: spilling out of it doubles the cost of writing.
    max_intervals: ClassVar[int] = PER_DAY

    first_interval = models.IntegerField()
    length = models.SmallIntegerField()

    class Meta(AppendOnlyModel.Meta):
        abstract = True

    @classmethod
    def series_fields(cls) -> dict[str, SeriesField]:
        return {field.name: field for field in cls._meta.fields if isinstance(field, SeriesField)}

    @classmethod
    def model_of_label(cls, label: str) -> Any:
        """Return the model that a label refers to, or None for text."""
        return cls._meta.get_field(label).related_model


def series_foreign_key(
    model: str | type[models.Model], *, indexed: bool = False, checked: bool = True, null: bool = False
) -> Any:
    """Return a foreign key field for a series row. Most need no index, which would only slow the writing.

    PostgreSQL checks a key row by row, which takes longer than storing a short row. Where it is not `checked`, the
    trigger that `protect_from_series` made keeps a resource from being deleted.
    """
    return models.ForeignKey(
        model, models.PROTECT, related_name="+", db_index=indexed, db_constraint=checked, null=null
    )


class LabelList(AppendOnlyModel):
    """The keys of a wide row, in the order of its values. Rows with the same keys share one."""

    table = models.TextField(help_text="That of the rows.")
    columns = models.JSONField(help_text="By label: a text, or a record's id, for each key.")
    # Not unique, or a load would wait for another that has made the same list and not yet committed.
    checksum = models.CharField("SHA-256", max_length=64, db_index=True)


class WideSeriesQuerySet(models.QuerySet[Any]):
    def filter(self, *conditions: Any, **lookups: Any) -> Self:
        if self.model.allows_wide_rows and any(name.partition("__")[0] in self.model.labels for name in lookups):
            raise TypeError("A filter on a label would miss the wide rows. Give it to read_series or spans_by_key.")
        return super().filter(*conditions, **lookups)


class WideSeries(Series):
    """A series in which a few intervals of many keys are stored as one wide row, and not as a short row for each key.

    A wide row has a `label_list`, and its own labels are empty. Its series hold each key's `length` values in turn.
    So a query must never filter or group by a label: use the functions of `reading`.
    """

    allows_wide_rows: ClassVar[bool] = True

    label_list = series_foreign_key(LabelList, checked=False, null=True)

    objects = WideSeriesQuerySet.as_manager()

    class Meta(Series.Meta):
        abstract = True

    @classmethod
    def rows_listing(cls, label: str, ids: Collection[int]) -> dict[int, models.Q]:
        """Return a filter for the wide rows that refer to each record by that label, if any can."""
        lists: dict[int, list[int]] = {}
        stored = LabelList.objects.filter(table=cls._meta.db_table, columns__has_key=label)
        for number, columns in stored.values_list("pk", "columns").iterator(100):
            for each in set(columns[label]).intersection(ids):
                lists.setdefault(each, []).append(number)
        return {each: models.Q(label_list__in=numbers) for each, numbers in lists.items()}
