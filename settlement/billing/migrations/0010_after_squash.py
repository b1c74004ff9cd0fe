"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("billing", "0007_after_squash"), ("billing", "0009_reports_and_withholding")]
