"""The migrations that release 0.2.0.dev1 added."""

from django.db import migrations

from wesm.database.migrating import Squash


class Migration(migrations.Migration):
    dependencies = [("operations", "squashed_0_1_0")]
    replaces = [
        ("marketdata", "0003_withdrawals"),
        ("billing", "0002_reasons_and_vat"),
        ("runs", "0003_editions"),
        ("runs", "0004_items_and_purpose"),
        ("registry", "0002_dated_terms"),
        ("registry", "0003_aliases"),
        ("dispatch", "0003_scheduled_exchanges"),
        ("operations", "0003_queued_paths"),
        ("operations", "0004_timetable_purpose"),
    ]
    operations = [Squash(replaces)]
