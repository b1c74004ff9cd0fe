import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0005_resettlements"),
    ]

    operations = [
        migrations.CreateModel(
            name="StatementFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "suffix",
                    models.CharField(help_text="The format asked for. A workbook may come in a zip.", max_length=4),
                ),
                (
                    "made_under",
                    models.CharField(help_text="A checksum of the release and of the corrected codes.", max_length=64),
                ),
                ("dated", models.DateTimeField(help_text="When it was made, or else first tried.")),
                ("tries", models.PositiveSmallIntegerField(default=0, help_text="How often a worker has begun it.")),
                ("name", models.TextField(blank=True)),
                ("size", models.BigIntegerField(help_text="Empty until it is made.", null=True)),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="billing.statement"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="StatementFilePart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("content", models.BinaryField()),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="billing.statementfile"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="statementfile",
            constraint=models.UniqueConstraint(fields=("statement", "suffix", "made_under"), name="file_kept_once"),
        ),
    ]
