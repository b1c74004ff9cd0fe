from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0007_after_squash"),
    ]

    operations = [
        migrations.AddField(
            model_name="issuerequest",
            name="revision",
            field=models.BigIntegerField(
                db_default=0, default=0, help_text="Of the change log, when it was asked for."
            ),
        ),
        migrations.AddField(
            model_name="publishedreport",
            name="revision",
            field=models.BigIntegerField(db_default=0, default=0, help_text="Of the change log, when it was made."),
        ),
        migrations.AddField(
            model_name="resettlement",
            name="revision",
            field=models.BigIntegerField(
                db_default=0, default=0, help_text="Of the change log, when it was asked for."
            ),
        ),
    ]
