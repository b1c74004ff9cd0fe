"""Inserting and deleting thousands of rows, in a fraction of the time that the ORM needs to write its SQL."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection
from django.db.models import Model
from psycopg import sql

from wesm.database.connections import fetch_rows


def next_ids(model: type[Model], count: int) -> list[int]:
    """Take this many ids from the model's sequence, in rising order."""
    # django-pghistory sets who is at work before any statement but a SELECT or a COPY, so this one starts otherwise.
    query = "WITH ids AS (SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)) TABLE ids"
    return sorted(number for (number,) in fetch_rows(query, model._meta.db_table, count))


def copy_values(model: type[Model], columns: Iterable[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows of plain values, without naming their author to any audit trail."""
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(
        sql.Identifier(model._meta.db_table), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


def copy_records(records: Sequence[Model]) -> None:
    """Insert new records of one model, whose fields hold plain values, and set their ids."""
    if not records:
        return
    model = type(records[0])
    for record, number in zip(records, next_ids(model, len(records)), strict=True):
        record.pk, record._state.adding, record._state.db = number, False, connection.alias
    fields = model._meta.concrete_fields
    rows = ([getattr(record, field.attname) for field in fields] for record in records)
    copy_values(model, (str(field.column) for field in fields), rows)


def delete_rows(model: type[Model], ids: Sequence[int]) -> None:
    """Delete rows that nothing refers to any more. Nothing cascades, and the database refuses if something does."""
    statement = sql.SQL("DELETE FROM {} WHERE id = ANY(%s)").format(sql.Identifier(model._meta.db_table))
    with connection.cursor() as cursor:
        cursor.execute(statement.as_string(), [list(ids)])
