"""The migrations that release 0.2.0 added."""

from django.db import migrations

from wesm.database.migrating import Squash


class Migration(migrations.Migration):
    dependencies = [("operations", "squashed_0_2_0_dev2")]
    replaces = [
        ("billing", "0006_kept_files"),
        ("dispatch", "0006_loads_side_by_side"),
        ("marketdata", "0006_loads_side_by_side"),
    ]
    operations = [Squash(replaces)]
