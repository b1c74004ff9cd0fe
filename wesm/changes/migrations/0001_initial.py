import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from wesm.changes.migrating import CREATE_FUNCTIONS


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="RecordApproval",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("requested_at", models.DateTimeField()),
                (
                    "revision",
                    models.BigIntegerField(
                        db_default=0, default=0, help_text="Of the change log, when it was asked for."
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("replaced", "Replaced"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("decided_by", models.TextField(blank=True)),
                ("decided_at", models.DateTimeField(null=True)),
                ("note", models.TextField(blank=True)),
                ("kind", models.CharField(max_length=60)),
                ("record", models.BigIntegerField()),
                ("requested_by", models.TextField()),
                ("terms", models.JSONField(help_text="Each one's name and value, in words.")),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "revision",
                    models.BigIntegerField(
                        db_index=True, help_text="The same for all changes of one commit.", null=True
                    ),
                ),
                (
                    "kind",
                    models.CharField(help_text="The model of the record, or of the interval data.", max_length=60),
                ),
                (
                    "record",
                    models.BigIntegerField(help_text="Its id. For interval data, the number of the submission."),
                ),
                ("action", models.CharField(max_length=10)),
                (
                    "event",
                    models.BigIntegerField(
                        help_text="The id of the record's new version in its audit trail.", null=True
                    ),
                ),
                (
                    "first_day",
                    models.DateField(db_index=True, help_text="Of those that it can affect. Null: none.", null=True),
                ),
                ("last_day", models.DateField(null=True)),
                ("who", models.TextField(blank=True)),
                ("why", models.TextField(blank=True)),
                (
                    "made_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now(), verbose_name="when"),
                ),
            ],
            options={
                "verbose_name_plural": "change log",
                "default_permissions": ("view",),
                "indexes": [
                    models.Index(fields=["kind", "record"], name="changes_of_a_record"),
                    models.Index(fields=["kind", "revision"], name="changes_of_a_kind"),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="change",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."revision" IS NOT NULL)',
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="75b930f4b3041422e20dc9a287a1af17a6a0a9fa",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_e791f",
                    table="changes_change",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="change",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="0c625579a2f8ce7b0565dc76f8a9df0f48ec005a",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_6b6fd",
                    table="changes_change",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="recordapproval",
            index=models.Index(fields=["kind", "record"], name="approvals_of_a_record"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="recordapproval",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (NOT (OLD.\"status\" = 'waiting'))",
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="2959db1558bf4d267a1f5600a8e45dddd6a488b3",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_f9f99",
                    table="changes_recordapproval",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="recordapproval",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="c4a7fbd3bcffe6f74c04b9731a2b098d7cd86c02",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_fbbaa",
                    table="changes_recordapproval",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.RunSQL([CREATE_FUNCTIONS]),
    ]
