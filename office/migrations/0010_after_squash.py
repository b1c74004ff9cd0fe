"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0002_roles"),
        ("operations", "0004_timetable_purpose"),
        ("operations", "0009_what_if"),
        ("dispatch", "0006_loads_side_by_side"),  # and so squashed_0_2_0, which replaces none of this app's
    ]
