from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0007_timetable_results"),
    ]

    operations = [
        migrations.AlterField(
            model_name="task",
            name="kind",
            field=models.CharField(
                choices=[
                    ("upload", "Upload"),
                    ("runs", "Runs"),
                    ("documents", "Documents"),
                    ("resettle", "Re-settlement"),
                ],
                max_length=10,
            ),
        ),
    ]
