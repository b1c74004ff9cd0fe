from django.db import migrations, models

NULLS = b"\x01\x80"  # a series that is null throughout


class Migration(migrations.Migration):
    """Every day so far was pinned in format 1, and settled under edition 1 by release 0.1.0."""

    dependencies = [("runs", "0002_views")]

    operations = [
        migrations.AddField(
            "dayinputs", "format", models.SmallIntegerField(default=1, help_text="Of this record."), False
        ),
        migrations.AddField(
            "dayinputs", "edition", models.SmallIntegerField(default=1, help_text="Of its rule set's formulas."), False
        ),
        migrations.AlterField(
            "dayinputs",
            "code_version",
            models.CharField(max_length=100, help_text="The release that first pinned these inputs."),
        ),
        migrations.AddField(
            "settledday",
            "computed_by",
            models.CharField(max_length=100, default="0.1.0", help_text="The release."),
            False,
        ),
        migrations.AddField("pricefigureseries", "own_rolling_average", models.BinaryField(default=NULLS), False),
    ]
