"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("runs", "0009_after_squash"), ("runs", "0010_meter_quality")]
