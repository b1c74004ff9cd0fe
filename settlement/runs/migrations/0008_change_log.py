from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0007_after_squash"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="first_input_day",
            field=models.DateField(help_text="The earliest day that any of its pins names.", null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="revision",
            field=models.BigIntegerField(db_default=0, default=0, help_text="Of the change log, when it was pinned."),
        ),
    ]
