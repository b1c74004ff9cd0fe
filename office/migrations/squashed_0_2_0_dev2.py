"""The migrations that release 0.2.0.dev2 added."""

from django.db import migrations

from wesm.database.migrating import Squash


class Migration(migrations.Migration):
    dependencies = [("operations", "squashed_0_2_0_dev1")]
    replaces = [
        ("billing", "0003_struck_out_holidays"),
        ("accounts", "0001_initial"),
        ("billing", "0004_dates_and_draws"),
        ("accounts", "0002_earlier_entries"),
        ("accounts", "0003_bank_lines"),
        ("billing", "0005_resettlements"),
        ("registry", "0004_empty_parameters"),
        ("registry", "0005_published_files"),
        ("registry", "0006_imagined_codes"),
        ("marketdata", "0004_reserve_contracts"),
        ("marketdata", "0005_overlays"),
        ("dispatch", "0004_angles_and_link_terms"),
        ("dispatch", "0005_later_standing_values"),
        ("operations", "0005_mail"),
        ("operations", "0006_superseded_declarations"),
        ("operations", "0007_timetable_results"),
        ("operations", "0008_resettlements"),
        ("operations", "0009_what_if"),
        ("queries", "0001_initial"),
        ("runs", "0005_reserve_lines"),
        ("runs", "0006_what_if"),
    ]
    operations = [Squash(replaces)]
