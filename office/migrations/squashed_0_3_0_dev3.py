"""The migrations that release 0.3.0.dev3 added to the market's own apps."""

from django.db import migrations

from wesm.database.migrating import Squash


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0007_after_squash"),
        ("changes", "0002_after_squash"),
        ("dispatch", "0009_after_squash"),
        ("marketdata", "0007_after_squash"),
        ("operations", "0015_after_squash"),
        ("registry", "0009_after_squash"),
        ("runs", "0009_after_squash"),
    ]
    replaces = [
        ("series", "0001_initial"),
        ("marketdata", "0008_meter_quality"),
        ("marketdata", "0009_wide_rows"),
        ("metering", "0001_initial"),
        ("runs", "0010_meter_quality"),
        ("dispatch", "0010_ratings_and_contingencies"),
        ("dispatch", "0011_wide_rows"),
        ("operations", "0016_mail_by_user"),
        ("operations", "0017_accounts_review"),
    ]
    operations = [Squash(replaces)]
