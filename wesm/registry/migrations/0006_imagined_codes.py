import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0005_published_files"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="participant",
            name="participant_code_is_unique",
        ),
        migrations.RemoveConstraint(
            model_name="resource",
            name="resource_code_is_unique",
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"),
                condition=models.Q(("id__gt", 0)),
                name="participant_code_is_unique",
                violation_error_message="This code is already taken.",
            ),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"),
                condition=models.Q(("id__gt", 0)),
                name="resource_code_is_unique",
                violation_error_message="This code is already taken.",
            ),
        ),
    ]
