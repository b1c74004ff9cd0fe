"""Changes nothing. office/migrations/squashed_0_1_0.py says why it is here."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("operations", "0015_after_squash"), ("operations", "0017_accounts_review")]
