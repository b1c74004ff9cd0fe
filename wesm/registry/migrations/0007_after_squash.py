"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0001_initial"),
        ("registry", "0003_aliases"),
        ("registry", "0006_imagined_codes"),
    ]
