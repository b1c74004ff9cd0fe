"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("registry", "0007_after_squash"), ("registry", "0008_reports_and_withholding")]
