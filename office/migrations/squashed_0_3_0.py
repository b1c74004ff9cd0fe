"""The migrations that release 0.3.0 added."""

from django.db import migrations

from wesm.database.migrating import Squash


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_after_squash"),
        ("billing", "0007_after_squash"),
        ("claims", "0002_after_squash"),
        ("dispatch", "0007_after_squash"),
        ("marketdata", "0007_after_squash"),
        ("operations", "0010_after_squash"),
        ("queries", "0002_after_squash"),
        ("registry", "0007_after_squash"),
        ("runs", "0007_after_squash"),
    ]
    replaces = [
        ("accounts", "0005_change_log"),
        ("billing", "0008_change_log"),
        ("changes", "0001_initial"),
        ("dispatch", "0008_ownership"),
        ("operations", "0011_change_log"),
        ("runs", "0008_change_log"),
        ("operations", "0012_earlier_changes"),
        ("accounts", "0006_books"),
        ("billing", "0009_reports_and_withholding"),
        ("operations", "0013_ownership"),
        ("operations", "0014_books"),
        ("registry", "0008_reports_and_withholding"),
    ]
    operations = [Squash(replaces)]
