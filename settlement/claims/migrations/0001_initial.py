import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
from django.db import migrations, models

import wesm.registry.base
from wesm.database.migrating import CreateModels

MODELS = [
    migrations.CreateModel(
        name="Claim",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            (
                "first_interval",
                models.DateTimeField(
                    help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                ),
            ),
            (
                "last_interval",
                models.DateTimeField(
                    help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                ),
            ),
            (
                "ground",
                models.CharField(
                    choices=[
                        ("intervention", "intervention"),
                        ("must-run", "must-run"),
                        ("constrained-on", "constrained-on"),
                        ("mitigation", "mitigation"),
                    ],
                    max_length=20,
                ),
            ),
            (
                "fuel_cost",
                models.DecimalField(
                    blank=True,
                    decimal_places=2,
                    max_digits=14,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="fuel cost (₱)",
                ),
            ),
            (
                "operating_cost",
                models.DecimalField(
                    blank=True,
                    decimal_places=2,
                    max_digits=14,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="variable operating and maintenance cost (₱)",
                ),
            ),
            (
                "status",
                models.CharField(
                    choices=[("filed", "Filed"), ("approved", "Approved"), ("rejected", "Rejected")],
                    default="filed",
                    max_length=10,
                ),
            ),
            (
                "approved_cost",
                models.DecimalField(
                    blank=True,
                    decimal_places=2,
                    max_digits=14,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="approved cost (₱)",
                ),
            ),
            ("decision", models.TextField(blank=True, help_text="Why it was approved or rejected.", max_length=1000)),
            (
                "resource",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="claim_code_is_unique",
                    violation_error_message="This code is already taken.",
                ),
                django.contrib.postgres.constraints.ExclusionConstraint(
                    condition=models.Q(("status", "approved")),
                    expressions=[
                        (
                            models.Func(
                                "resource",
                                "resource",
                                models.Value("[]"),
                                function="int8range",
                                output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                            ),
                            "&&",
                        ),
                        (
                            models.Func(
                                "first_interval",
                                "last_interval",
                                models.Value("[]"),
                                function="tstzrange",
                                output_field=django.contrib.postgres.fields.ranges.DateTimeRangeField(),
                            ),
                            "&&",
                        ),
                    ],
                    name="compensated_once",
                    violation_error_message="Another approved claim of this resource covers some of these intervals.",
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "claims_claimevent" ("approved_cost", "code", "decision", "first_interval", "fuel_cost", "ground", "id", "last_interval", "operating_cost", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id", "status") VALUES (NEW."approved_cost", NEW."code", NEW."decision", NEW."first_interval", NEW."fuel_cost", NEW."ground", NEW."id", NEW."last_interval", NEW."operating_cost", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."resource_id", NEW."status"); RETURN NULL;',
                        hash="3f54937983a2c05f35adcdab8a32a33069b3ea45",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_592d5",
                        table="claims_claim",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "claims_claimevent" ("approved_cost", "code", "decision", "first_interval", "fuel_cost", "ground", "id", "last_interval", "operating_cost", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id", "status") VALUES (NEW."approved_cost", NEW."code", NEW."decision", NEW."first_interval", NEW."fuel_cost", NEW."ground", NEW."id", NEW."last_interval", NEW."operating_cost", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."resource_id", NEW."status"); RETURN NULL;',
                        hash="56f65809983182e837123a8c7c9a86411e17b040",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_5dddc",
                        table="claims_claim",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "claims_claimevent" ("approved_cost", "code", "decision", "first_interval", "fuel_cost", "ground", "id", "last_interval", "operating_cost", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id", "status") VALUES (OLD."approved_cost", OLD."code", OLD."decision", OLD."first_interval", OLD."fuel_cost", OLD."ground", OLD."id", OLD."last_interval", OLD."operating_cost", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."resource_id", OLD."status"); RETURN NULL;',
                        hash="abb471504fc65f9aa9a4a1383e1bd91c1074b431",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_67ba9",
                        table="claims_claim",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ClaimEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            (
                "first_interval",
                models.DateTimeField(
                    help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                ),
            ),
            (
                "last_interval",
                models.DateTimeField(
                    help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                ),
            ),
            (
                "ground",
                models.CharField(
                    choices=[
                        ("intervention", "intervention"),
                        ("must-run", "must-run"),
                        ("constrained-on", "constrained-on"),
                        ("mitigation", "mitigation"),
                    ],
                    max_length=20,
                ),
            ),
            (
                "fuel_cost",
                models.DecimalField(
                    blank=True,
                    decimal_places=2,
                    max_digits=14,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="fuel cost (₱)",
                ),
            ),
            (
                "operating_cost",
                models.DecimalField(
                    blank=True,
                    decimal_places=2,
                    max_digits=14,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="variable operating and maintenance cost (₱)",
                ),
            ),
            (
                "status",
                models.CharField(
                    choices=[("filed", "Filed"), ("approved", "Approved"), ("rejected", "Rejected")],
                    default="filed",
                    max_length=10,
                ),
            ),
            (
                "approved_cost",
                models.DecimalField(
                    blank=True,
                    decimal_places=2,
                    max_digits=14,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="approved cost (₱)",
                ),
            ),
            ("decision", models.TextField(blank=True, help_text="Why it was approved or rejected.", max_length=1000)),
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
                    to="claims.claim",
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
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="append_only",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                        hash="0342f9354d975fc258a2169f5a68f2fcb6b672f7",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_aeef3",
                        table="claims_claimevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Evidence",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("description", models.CharField(max_length=200)),
            ("file_name", models.TextField(editable=False)),
            ("content", models.BinaryField()),
            ("added_by", models.TextField(editable=False)),
            ("added_at", models.DateTimeField(auto_now_add=True)),
            (
                "claim",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="evidence", to="claims.claim"
                ),
            ),
        ],
        options={
            "verbose_name_plural": "evidence",
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="1ecd74e7023045c4949c37449409ecdc0a150c01",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_1d25f",
                        table="claims_evidence",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="9731cc3f90a838e963ec586a5e900b863c427160",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_28d11",
                        table="claims_evidence",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
]


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0001_initial"),
    ]

    operations = [CreateModels(MODELS)]
