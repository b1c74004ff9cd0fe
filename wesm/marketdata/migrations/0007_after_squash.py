"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("marketdata", "0002_views"),
        ("marketdata", "0003_withdrawals"),
        ("marketdata", "0005_overlays"),
        ("marketdata", "0006_loads_side_by_side"),
    ]
