"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0002_views"),
        ("runs", "0004_items_and_purpose"),
        ("runs", "0006_what_if"),
    ]
