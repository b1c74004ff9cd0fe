import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from wesm.changes.migrating import log_audit_trails


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("changes", "0002_after_squash"),
        ("marketdata", "0008_meter_quality"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0009_after_squash"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CheckedDay",
            fields=[
                ("day", models.DateField(primary_key=True, serialize=False)),
                ("inputs", models.CharField(help_text="Their digest.", max_length=64)),
                ("findings", models.JSONField()),
                ("estimates", models.JSONField(help_text="Those in force, by resource and submission.")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="AcceptedFinding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                (
                    "name",
                    models.CharField(
                        choices=[
                            ("missing", "missing"),
                            ("over-capacity", "over-capacity"),
                            ("spike", "spike"),
                            ("stuck", "stuck"),
                            ("check-meter", "check-meter"),
                            ("snapshot", "snapshot"),
                        ],
                        max_length=20,
                        verbose_name="check",
                    ),
                ),
                ("version", models.CharField(help_text="Of the values.", max_length=16)),
                ("reason", models.CharField(max_length=300)),
                ("accepted_by", models.TextField()),
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                    ),
                ),
            ],
            options={
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="AcceptedFindingEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField()),
                (
                    "name",
                    models.CharField(
                        choices=[
                            ("missing", "missing"),
                            ("over-capacity", "over-capacity"),
                            ("spike", "spike"),
                            ("stuck", "stuck"),
                            ("check-meter", "check-meter"),
                            ("snapshot", "snapshot"),
                        ],
                        max_length=20,
                        verbose_name="check",
                    ),
                ),
                ("version", models.CharField(help_text="Of the values.", max_length=16)),
                ("reason", models.CharField(max_length=300)),
                ("accepted_by", models.TextField()),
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
                        to="metering.acceptedfinding",
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="registry.resource",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="EstimateRequest",
            fields=[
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
                ("first_interval", models.IntegerField()),
                ("last_interval", models.IntegerField()),
                ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
                ("subject", models.TextField(help_text="What was estimated, or the file that was uploaded.")),
                ("why", models.TextField(blank=True)),
                ("content", models.TextField(help_text="The estimates, as a meter file.")),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        help_text="That holds them.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.submission",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "permissions": [("approve_estimaterequest", "Can approve estimates")],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.AddConstraint(
            model_name="acceptedfinding",
            constraint=models.UniqueConstraint(fields=("resource", "day", "name", "version"), name="accepted_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="acceptedfinding",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "metering_acceptedfindingevent" ("accepted_by", "day", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id", "version") VALUES (NEW."accepted_by", NEW."day", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason", NEW."resource_id", NEW."version"); RETURN NULL;',
                    hash="fe42f9b0dace91b1e477e7780bfc012232ae828d",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_f4634",
                    table="metering_acceptedfinding",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="acceptedfinding",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "metering_acceptedfindingevent" ("accepted_by", "day", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id", "version") VALUES (NEW."accepted_by", NEW."day", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason", NEW."resource_id", NEW."version"); RETURN NULL;',
                    hash="065b018d6515dbecd38af2c99f10e29f7709cb7a",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_044ed",
                    table="metering_acceptedfinding",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="acceptedfinding",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "metering_acceptedfindingevent" ("accepted_by", "day", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id", "version") VALUES (OLD."accepted_by", OLD."day", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason", OLD."resource_id", OLD."version"); RETURN NULL;',
                    hash="edc01d0cd94dda1311c2e7b2a521168edd035104",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_489ba",
                    table="metering_acceptedfinding",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="acceptedfindingevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="782d111b5f9e156ba4b9acb65a9e1fd423190dd4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_591bd",
                    table="metering_acceptedfindingevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="estimaterequest",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (NOT (OLD.\"status\" = 'waiting'))",
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="d7859e7d0dab6bb4c7a24d3fca1c2e2db88abc87",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_441ab",
                    table="metering_estimaterequest",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="estimaterequest",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="978e8893289c02520be2849adba0afc15a0beeb6",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_4b41a",
                    table="metering_estimaterequest",
                    when="BEFORE",
                ),
            ),
        ),
        log_audit_trails({"metering_acceptedfindingevent": "metering.acceptedfinding"}),
    ]
