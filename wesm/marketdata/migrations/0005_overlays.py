from django.db import migrations, models

from wesm.database.migrating import narrow_views


class Migration(migrations.Migration):
    dependencies = [
        ("marketdata", "0004_reserve_contracts"),
    ]

    operations = [
        migrations.AddField(
            model_name="submission",
            name="overlay",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Only a what-if used it. It is stored withdrawn, so it never counts.",
            ),
        ),
        narrow_views(
            "submission NOT IN (SELECT id FROM marketdata_submission WHERE overlay)",
            "submitted_prices",
            "submitted_meter",
            "submitted_bcqs",
        ),
    ]
