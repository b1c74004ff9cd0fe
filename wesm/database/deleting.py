"""Deleting rows of append-only tables, and measuring them. Only pruning may: import-linter holds that."""

from contextlib import nullcontext
from functools import reduce
from operator import add
from typing import Any

import pgtrigger
from django.db import connection, transaction
from django.db.models import BigIntegerField, F, Func, QuerySet, Sum, Value
from django.db.models.functions import Coalesce

ROW_HEADER_BYTES = 28  # with its pointer in the page


def delete_rows(rows: QuerySet[Any]) -> None:
    """Delete the rows, with their table's append-only trigger ignored for this one statement.

    That needs no privilege and locks no table. Other sessions stay guarded, and foreign keys are still checked.
    """
    meta, quote = rows.model._meta, connection.ops.quote_name
    is_guarded = any(trigger.name == "permanent" for trigger in getattr(meta, "triggers", ()))
    # Not by Django's `delete`, which would load the rows and search every series table for references.
    selection, parameters = rows.order_by().values("pk").query.sql_with_params()
    statement = f"DELETE FROM {quote(meta.db_table)} WHERE {quote(meta.pk.column)} = ANY(ARRAY({selection}))"
    guard_ignored = pgtrigger.ignore(f"{meta.label}:permanent") if is_guarded else nullcontext()
    with guard_ignored, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement, parameters)


def stored_bytes(rows: QuerySet[Any]) -> int:
    """Return what the rows take in their table, without its indexes. No value that is stored out of line is read."""
    sizes = (
        Coalesce(Func(F(field.attname), function="pg_column_size", output_field=BigIntegerField()), 0)
        for field in rows.model._meta.concrete_fields
    )
    row_size = reduce(add, sizes, Value(ROW_HEADER_BYTES))
    return rows.aggregate(bytes=Sum(row_size, default=0, output_field=BigIntegerField()))["bytes"]
