from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0004_timetable_purpose"),
    ]

    operations = [
        migrations.CreateModel(
            name="Mail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("cause", models.TextField(editable=False)),
                ("address", models.TextField()),
                ("subject", models.TextField()),
                ("text", models.TextField()),
                ("posted_at", models.DateTimeField()),
                ("sent_at", models.DateTimeField(null=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "next_attempt",
                    models.DateTimeField(db_index=True, help_text="Empty once it is sent, or given up.", null=True),
                ),
                ("failure", models.TextField(blank=True)),
            ],
            options={
                "verbose_name_plural": "mail",
                "ordering": ["-pk"],
                "constraints": [models.UniqueConstraint(fields=("cause", "address"), name="told_once")],
            },
        ),
    ]
