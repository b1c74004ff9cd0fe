"""Triggers that make PostgreSQL refuse to change or delete the rows that a bill rests on."""

import pgtrigger
from django.db import models

REFUSAL = "RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;"


def append_only(condition: pgtrigger.Condition | None = None) -> list[pgtrigger.Trigger]:
    """Return triggers for a model's `Meta.triggers` that make its table append-only.

    No row that meets the condition can be updated or deleted, and the table cannot be truncated.
    """
    return [
        pgtrigger.Trigger(
            name="permanent",
            when=pgtrigger.Before,
            operation=pgtrigger.Update | pgtrigger.Delete,
            condition=condition,
            func=REFUSAL,
        ),
        pgtrigger.Trigger(
            name="never_emptied",
            when=pgtrigger.Before,
            level=pgtrigger.Statement,
            operation=pgtrigger.Truncate,
            func=REFUSAL,
        ),
    ]


class AppendOnlyModel(models.Model):
    class Meta:
        abstract = True
        triggers = append_only()


def forbid_insert_when(query: str) -> pgtrigger.Trigger:
    """Return a trigger that forbids inserting a row when the query on `NEW` is true, as once its parent is final."""
    body = f"IF ({query}) THEN {REFUSAL} END IF; RETURN NEW;"
    return pgtrigger.Trigger(name="closed", when=pgtrigger.Before, operation=pgtrigger.Insert, func=body)
