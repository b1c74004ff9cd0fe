"""Saving and deleting a record of master data."""

import pghistory
from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from wesm.registry.models import DirectMemberChange
from wesm.registry.transfers import apply_direct_member_changes


def save_record(record: Model, why: str) -> list[str]:
    """Save a record that has been validated, and return any warnings."""
    with pghistory.context(why=why):
        record.save()
    return record.warnings() if hasattr(record, "warnings") else []


def delete_record(record: Model, why: str) -> None:
    with pghistory.context(why=why):
        record.delete()


@transaction.atomic
def save_direct_member_change(change: DirectMemberChange, why: str) -> list[str]:
    """Save it, and put it into effect if its day has come."""
    warnings = save_record(change, why)
    apply_direct_member_changes(timezone.localdate())
    change.refresh_from_db()
    return warnings
