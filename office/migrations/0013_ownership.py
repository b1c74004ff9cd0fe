from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0012_earlier_changes"),
    ]

    operations = [
        migrations.AddField(
            model_name="declaration",
            name="direct_members",
            field=models.JSONField(
                db_default=[], default=list, help_text="The ids of its parties' direct members, when it was decided."
            ),
        ),
    ]
