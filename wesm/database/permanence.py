"""Triggers that make PostgreSQL itself refuse to alter what a bill rests on."""

import pgtrigger

REFUSAL = "RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;"


def permanent(condition: pgtrigger.Condition | None = None) -> list[pgtrigger.Trigger]:
    """For a model's `Meta.triggers`: no row that meets the condition can be updated or deleted."""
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


def closed_when(query: str) -> pgtrigger.Trigger:
    """No row can be added once its parent is permanent, which the query tells from `NEW`."""
    return pgtrigger.Trigger(
        name="closed",
        when=pgtrigger.Before,
        operation=pgtrigger.Insert,
        func=f"IF ({query}) THEN {REFUSAL} END IF; RETURN NEW;",
    )
