"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("marketdata", "0007_after_squash"), ("marketdata", "0009_wide_rows")]
