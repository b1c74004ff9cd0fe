from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0008_resettlements"),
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
                    ("what-if", "What-if"),
                    ("resettle", "Re-settlement"),
                ],
                max_length=10,
            ),
        ),
    ]
