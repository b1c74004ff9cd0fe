from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Backup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("running", "Running"),
                            ("proved", "Proved"),
                            ("failed", "Failed"),
                            ("interrupted", "Interrupted"),
                        ],
                        default="running",
                        max_length=12,
                    ),
                ),
                ("on_timetable", models.BooleanField(default=True)),
                ("started_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True)),
                ("machine", models.TextField()),
                ("file", models.TextField(help_text="Its full path on that machine, once it is proved.")),
                ("size", models.BigIntegerField(null=True)),
                ("outcome", models.TextField(blank=True, help_text="What was verified, or why it failed.")),
            ],
            options={
                "ordering": ["-started_at", "-pk"],
                "default_permissions": (),
            },
        ),
    ]
