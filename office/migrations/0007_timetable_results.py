import django.db.models.deletion
from django.db import migrations, models

LAST_TASKS = """
UPDATE operations_timetable SET last_task_id = (
    SELECT max(id) FROM operations_task WHERE user_id IS NULL AND started_by = 'timetable ' || operations_timetable.name
)
"""


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0006_superseded_declarations"),
    ]

    operations = [
        migrations.AddField(
            model_name="timetable",
            name="last_task",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="operations.task",
            ),
        ),
        migrations.RunSQL(LAST_TASKS, migrations.RunSQL.noop),
    ]
