"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("dispatch", "0009_after_squash"), ("dispatch", "0011_wide_rows")]
