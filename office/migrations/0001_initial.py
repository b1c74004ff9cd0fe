import django.db.models.deletion
import pgtrigger.compiler
from django.conf import settings
from django.db import migrations, models

from wesm.database.migrating import CreateModels

MODELS = [
    migrations.CreateModel(
        name="QueueKey",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("key", models.TextField()),
        ],
    ),
    migrations.CreateModel(
        name="Timetable",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("name", models.CharField(max_length=100, unique=True)),
            (
                "every",
                models.IntegerField(
                    choices=[(5, "Five minutes"), (60, "Hour"), (1440, "Day"), (10080, "Week")], default=1440
                ),
            ),
            ("next_start", models.DateTimeField(help_text="In Philippine time.")),
            (
                "covers",
                models.CharField(
                    choices=[
                        ("next-interval", "The next interval"),
                        ("next-hour", "The next twelve intervals"),
                        ("next-day", "The next 24 whole hours"),
                        ("next-week", "The seven days from tomorrow"),
                        ("yesterday", "Yesterday"),
                        ("period-so-far", "The billing period up to yesterday"),
                        ("last-period", "The last whole billing period"),
                    ],
                    default="yesterday",
                    max_length=20,
                ),
            ),
            ("dispatch", models.BooleanField(default=False)),
            (
                "kind",
                models.CharField(
                    choices=[
                        ("real-time", "Real-time or ex-ante"),
                        ("ex-post", "Ex-post"),
                        ("hour-ahead", "Hour-ahead projection"),
                        ("day-ahead", "Day-ahead projection"),
                        ("week-ahead", "Week-ahead projection"),
                    ],
                    default="real-time",
                    max_length=12,
                    verbose_name="kind of dispatch",
                ),
            ),
            ("settle", models.BooleanField(default=True)),
            ("estimate_meters", models.BooleanField(default=False)),
            ("active", models.BooleanField(default=True)),
        ],
    ),
    migrations.CreateModel(
        name="Declaration",
        fields=[
            ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
            ("content", models.TextField(help_text="As a BCQ file.")),
            (
                "summary",
                models.JSONField(help_text="For each contract: its resources, first and last intervals, and MWh."),
            ),
            ("declared_by", models.TextField()),
            ("declared_at", models.DateTimeField()),
            (
                "status",
                models.CharField(
                    choices=[
                        ("waiting", "Waiting"),
                        ("confirmed", "Confirmed"),
                        ("rejected", "Rejected"),
                        ("withdrawn", "Withdrawn"),
                    ],
                    default="waiting",
                    max_length=10,
                ),
            ),
            ("decided_by", models.TextField(blank=True)),
            ("decided_at", models.DateTimeField(null=True)),
            (
                "buyer",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
                ),
            ),
            (
                "seller",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
                ),
            ),
        ],
        options={
            "verbose_name": "BCQ declaration",
            "ordering": ["-pk"],
        },
    ),
    migrations.CreateModel(
        name="Membership",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "participant",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
                ),
            ),
            (
                "user",
                models.OneToOneField(
                    on_delete=django.db.models.deletion.CASCADE, related_name="membership", to=settings.AUTH_USER_MODEL
                ),
            ),
        ],
        options={
            "permissions": [("act_as_member", "Can act for its participant")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "operations_membershipevent" ("id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "user_id") VALUES (NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."user_id"); RETURN NULL;',
                        hash="647eda47db87af93dc8f2c3f44c427bf2b73555d",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_42a8d",
                        table="operations_membership",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "operations_membershipevent" ("id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "user_id") VALUES (NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."user_id"); RETURN NULL;',
                        hash="5e5bb7b66aa05040fb3128dbed1cc34e9e9e9e88",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_44dcd",
                        table="operations_membership",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "operations_membershipevent" ("id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "user_id") VALUES (OLD."id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."user_id"); RETURN NULL;',
                        hash="0bd6fad45618a26c9268bdf0b27779e6308f6750",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_00fdc",
                        table="operations_membership",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="MembershipEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "participant",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.participant",
                ),
            ),
            (
                "pgh_context",
                models.ForeignKey(
                    db_constraint=False,
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    to="pghistory.context",
                ),
            ),
            (
                "pgh_obj",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="events",
                    to="operations.membership",
                ),
            ),
            (
                "user",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to=settings.AUTH_USER_MODEL,
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="append_only",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                        hash="9b9f003f32ab1a29a8d74169f9b3c879ca7d2114",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_6a8b6",
                        table="operations_membershipevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Task",
        fields=[
            ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
            (
                "kind",
                models.CharField(
                    choices=[("upload", "Upload"), ("runs", "Runs"), ("documents", "Documents")], max_length=10
                ),
            ),
            ("title", models.TextField()),
            ("details", models.JSONField(default=dict, help_text="What was asked for.")),
            (
                "status",
                models.CharField(
                    choices=[
                        ("working", "Working"),
                        ("ready", "Ready to confirm"),
                        ("done", "Done"),
                        ("failed", "Failed"),
                        ("cancelled", "Cancelled"),
                    ],
                    db_index=True,
                    default="working",
                    max_length=10,
                ),
            ),
            ("outcome", models.JSONField(default=dict)),
            ("failure", models.TextField(blank=True)),
            (
                "dismissed",
                models.BooleanField(default=False, help_text="A failure that the home page no longer shows."),
            ),
            ("started_by", models.TextField()),
            ("started_at", models.DateTimeField()),
            (
                "dispatch_run",
                models.ForeignKey(
                    null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.dispatchrun"
                ),
            ),
            (
                "settlement_run",
                models.ForeignKey(
                    null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.run"
                ),
            ),
            (
                "user",
                models.ForeignKey(
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to=settings.AUTH_USER_MODEL,
                ),
            ),
        ],
        options={
            "ordering": ["-pk"],
            "permissions": [("upload_files", "Can upload files"), ("start_runs", "Can start, cancel and retry runs")],
        },
    ),
    migrations.CreateModel(
        name="TaskFilePart",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("name", models.TextField()),
            ("size", models.IntegerField()),
            ("content", models.BinaryField()),
            (
                "task",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="operations.task"
                ),
            ),
        ],
    ),
]


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "__first__"),
        ("dispatch", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0001_initial"),
        ("runs", "0001_initial"),
    ]

    operations = [CreateModels(MODELS)]
