"""Exporting blank templates and stored records as CSV files that can be loaded again."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet

from wesm.core.calendar import interval_ending, interval_label
from wesm.core.csv_tables import escape_formula
from wesm.importing.file_kind import FileKind
from wesm.importing.kinds.registration import Resources
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.importing.row_versions import VERSION, row_versions
from wesm.registry.models import Registration, Resource


def template_csv(kind: FileKind) -> bytes:
    return _as_csv([column.heading for column in columns_to_fill(kind)], [])


def columns_to_fill(kind: FileKind) -> list[Column]:
    return [column for column in kind.layouts[0].columns if column != VERSION]


def records_csv(kind: RecordFile, records: QuerySet[Any], more: Iterable[dict[str, str]] = ()) -> bytes:
    """Return the records' file. `more` rows follow, each given as the cells that it fills, by heading."""
    # Before the values. With an older version than its cells, a row could only be refused.
    versions = row_versions(kind.model, list(records.values_list("pk", flat=True)))
    columns = (*kind.columns, *kind.related_columns)
    header = [column.heading for column in (*columns, VERSION)]
    rows = [
        [*(_cell_text(attrgetter(column.name)(record)) for column in columns), versions.get(record.pk, "")]
        for record in records.select_related(*kind.relations())
    ]
    return _as_csv(header, [*rows, *([_cell_text(cells.get(heading)) for heading in header] for cells in more)])


def resources_csv(resources: QuerySet[Resource]) -> bytes:
    """Return their registrations, and a row with the code and name of each one that has none."""
    unregistered = [
        {"resource": each.code, "resource_name": each.name} for each in resources.filter(registrations=None)
    ]
    return records_csv(Resources(), Registration.objects.filter(resource__in=resources), unregistered)


def _as_csv(header: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles ñ


def _cell_text(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Decimal():
            return f"{value.normalize():f}"
        case datetime():
            return interval_label(interval_ending(value))
    return escape_formula(str(value))
