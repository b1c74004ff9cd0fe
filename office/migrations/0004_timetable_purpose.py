from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0003_queued_paths"),
    ]

    operations = [
        migrations.AddField(
            model_name="timetable",
            name="purpose",
            field=models.CharField(
                choices=[("billing", "Billing"), ("daily", "Daily")],
                default="billing",
                help_text="A daily run is never issued, and never takes a billing run's place.",
                max_length=10,
            ),
        ),
    ]
