from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_after_squash"),
    ]

    operations = [
        migrations.AddField(
            model_name="payout",
            name="revision",
            field=models.BigIntegerField(
                db_default=0, default=0, help_text="Of the change log, when it was asked for."
            ),
        ),
    ]
