"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("accounts", "0004_after_squash"), ("accounts", "0006_books")]
