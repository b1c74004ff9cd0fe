from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("marketdata", "0005_overlays"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="coverage",
            name="one_coverage_a_day",
        ),
        migrations.AddField(
            model_name="coverage",
            name="rehearsed",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="A what-if's own copy, which is rolled back. It locks no real row.",
            ),
        ),
        migrations.AddConstraint(
            model_name="coverage",
            constraint=models.UniqueConstraint(
                condition=models.Q(("rehearsed", False)), fields=("day", "series"), name="one_coverage_a_day"
            ),
        ),
    ]
