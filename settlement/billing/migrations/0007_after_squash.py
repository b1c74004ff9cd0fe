"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0001_initial"),
        ("billing", "0002_reasons_and_vat"),
        ("billing", "0005_resettlements"),
        ("billing", "0006_kept_files"),
    ]
