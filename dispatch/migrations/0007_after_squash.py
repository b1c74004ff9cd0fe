"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("dispatch", "0002_storage"),
        ("dispatch", "0003_scheduled_exchanges"),
        ("dispatch", "0005_later_standing_values"),
        ("dispatch", "0006_loads_side_by_side"),
    ]
