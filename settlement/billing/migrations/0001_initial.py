import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
from django.conf import settings
from django.db import migrations, models

import wesm.registry.base
from wesm.database.migrating import CreateModels

MODELS = [
    migrations.CreateModel(
        name="BillingPeriod",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "name",
                models.CharField(
                    help_text="The month it ends in, as in 2026-06.",
                    max_length=7,
                    unique=True,
                    validators=[wesm.registry.base.check_period_name],
                ),
            ),
            ("notice", models.TextField(blank=True, help_text="Printed on the period's statements.", max_length=1000)),
        ],
        options={
            "ordering": ["-name"],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_billingperiodevent" ("id", "name", "notice", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."id", NEW."name", NEW."notice", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="0fe48f652d4aad9ecbddf59fcd22d03f3e4198b1",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_b2b30",
                        table="billing_billingperiod",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "billing_billingperiodevent" ("id", "name", "notice", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."id", NEW."name", NEW."notice", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="9a1a60118eb61a6336b7f3e5075515f56b905301",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_febcf",
                        table="billing_billingperiod",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_billingperiodevent" ("id", "name", "notice", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."id", OLD."name", OLD."notice", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="4bdc9bd5f791e79b68a2dcf57e82c21ec7a37894",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_2d8fe",
                        table="billing_billingperiod",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="BillingPeriodEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "name",
                models.CharField(
                    help_text="The month it ends in, as in 2026-06.",
                    max_length=7,
                    validators=[wesm.registry.base.check_period_name],
                ),
            ),
            ("notice", models.TextField(blank=True, help_text="Printed on the period's statements.", max_length=1000)),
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
                    to="billing.billingperiod",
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
                        hash="2c3e93a5ef013daf6deb49c50a6e7de664390fb2",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_523dd",
                        table="billing_billingperiodevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Filing",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "subject",
                models.CharField(
                    help_text="2026-06 for a monthly report, 2026-Q2 for an audit, 2026 for an annual report.",
                    max_length=7,
                    unique=True,
                    validators=[
                        django.core.validators.RegexValidator(
                            "^\\d{4}(-(0[1-9]|1[0-2]|Q[1-4]))?$", "Write it as 2026-06, 2026-Q2 or 2026."
                        )
                    ],
                ),
            ),
            ("filed_on", models.DateField()),
            ("reference", models.CharField(blank=True, help_text="The ERC's, on receipt.", max_length=100)),
        ],
        options={
            "ordering": ["-subject"],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_filingevent" ("filed_on", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "subject") VALUES (NEW."filed_on", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reference", NEW."subject"); RETURN NULL;',
                        hash="719a402403651a391052955754fad7920115b4dd",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_9418a",
                        table="billing_filing",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "billing_filingevent" ("filed_on", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "subject") VALUES (NEW."filed_on", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reference", NEW."subject"); RETURN NULL;',
                        hash="6aec8a161383f91774e23b1d00d983bc90a8b61f",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_b7508",
                        table="billing_filing",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_filingevent" ("filed_on", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "subject") VALUES (OLD."filed_on", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reference", OLD."subject"); RETURN NULL;',
                        hash="c1a32fd64ad67a7b5d0ba587861dc03a39083491",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_6bafd",
                        table="billing_filing",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="FilingEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "subject",
                models.CharField(
                    help_text="2026-06 for a monthly report, 2026-Q2 for an audit, 2026 for an annual report.",
                    max_length=7,
                    validators=[
                        django.core.validators.RegexValidator(
                            "^\\d{4}(-(0[1-9]|1[0-2]|Q[1-4]))?$", "Write it as 2026-06, 2026-Q2 or 2026."
                        )
                    ],
                ),
            ),
            ("filed_on", models.DateField()),
            ("reference", models.CharField(blank=True, help_text="The ERC's, on receipt.", max_length=100)),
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
                    to="billing.filing",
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
                        hash="a27f2e6ef2fd098dcfddacb00b6809e2f2930605",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_1444e",
                        table="billing_filingevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="FlowBack",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "period",
                models.CharField(
                    help_text="As in 2026-06.", max_length=7, validators=[wesm.registry.base.check_period_name]
                ),
            ),
            ("flowed_back_on", models.DateField()),
            (
                "amount",
                models.DecimalField(
                    blank=True,
                    decimal_places=2,
                    help_text="Empty: all that the period's other flow-backs leave.",
                    max_digits=16,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="amount (₱)",
                ),
            ),
            (
                "due_on",
                models.DateField(blank=True, help_text="Empty: when the final statement is to be paid.", null=True),
            ),
        ],
        options={
            "verbose_name": "flow-back",
            "ordering": ["period", "flowed_back_on"],
            "constraints": [models.UniqueConstraint(fields=("period", "flowed_back_on"), name="one_flow_back_a_day")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_flowbackevent" ("amount", "due_on", "flowed_back_on", "id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."amount", NEW."due_on", NEW."flowed_back_on", NEW."id", NEW."period", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="3abc61d3a9b2014392bed04bf9daf6a26be9393a",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_941c8",
                        table="billing_flowback",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "billing_flowbackevent" ("amount", "due_on", "flowed_back_on", "id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."amount", NEW."due_on", NEW."flowed_back_on", NEW."id", NEW."period", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="03b0e98be392aa60c1dae6da504ef0c8eba2e831",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_cb86c",
                        table="billing_flowback",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_flowbackevent" ("amount", "due_on", "flowed_back_on", "id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."amount", OLD."due_on", OLD."flowed_back_on", OLD."id", OLD."period", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="69c40b306a67ac74d81844b858dfe38fa151ef55",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_3388d",
                        table="billing_flowback",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="FlowBackEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "period",
                models.CharField(
                    help_text="As in 2026-06.", max_length=7, validators=[wesm.registry.base.check_period_name]
                ),
            ),
            ("flowed_back_on", models.DateField()),
            (
                "amount",
                models.DecimalField(
                    blank=True,
                    decimal_places=2,
                    help_text="Empty: all that the period's other flow-backs leave.",
                    max_digits=16,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="amount (₱)",
                ),
            ),
            (
                "due_on",
                models.DateField(blank=True, help_text="Empty: when the final statement is to be paid.", null=True),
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
                    to="billing.flowback",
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
                        hash="98b2b4aead0c3b5f9d931a649c090d91e920190b",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_a59ac",
                        table="billing_flowbackevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Holiday",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("day", models.DateField(unique=True)),
            ("name", models.CharField(max_length=200)),
        ],
        options={
            "ordering": ["-day"],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_holidayevent" ("day", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."day", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="bef9935fff1c0cb2f6ef204f0476d0b040ad8546",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_357c0",
                        table="billing_holiday",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "billing_holidayevent" ("day", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."day", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="a10bd5fed1276952c3ee2efd1eccbe6959200f7b",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_1f18d",
                        table="billing_holiday",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_holidayevent" ("day", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."day", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="101f65df7afc3edeff33acbd5139ea94093c04e2",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_3f74f",
                        table="billing_holiday",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="HolidayEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("day", models.DateField()),
            ("name", models.CharField(max_length=200)),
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
                    to="billing.holiday",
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
                        hash="0d7decdee3402bf9f614082c36312604ec32f2f0",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_2cfad",
                        table="billing_holidayevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Issue",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("sequence", models.PositiveIntegerField(help_text="Its place among the period's issues.")),
            (
                "stage",
                models.CharField(
                    choices=[("preliminary", "Preliminary"), ("final", "Final"), ("adjustment", "Adjustment")],
                    max_length=12,
                ),
            ),
            ("issued_by", models.TextField()),
            ("issued_at", models.DateTimeField()),
            (
                "approved_by",
                models.TextField(blank=True, help_text="Empty for a preliminary issue, and on the command line."),
            ),
            ("sealed", models.BooleanField(default=False, editable=False)),
            ("operator", models.JSONField()),
            ("notice", models.TextField(blank=True)),
            ("cautions", models.JSONField()),
            ("vat_rate", models.DecimalField(decimal_places=4, max_digits=5, verbose_name="VAT rate")),
            ("query_by", models.DateField(null=True)),
            ("collect_by", models.DateField(null=True)),
            ("pay_by", models.DateField(null=True)),
            ("fee_account", models.DecimalField(decimal_places=2, max_digits=20)),
            ("unallocated_account", models.DecimalField(decimal_places=2, max_digits=20)),
            ("rounding_account", models.DecimalField(decimal_places=2, max_digits=20)),
            (
                "period",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="issues", to="billing.billingperiod"
                ),
            ),
            ("run", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.run")),
        ],
        options={
            "ordering": ["period", "sequence"],
            "constraints": [
                models.UniqueConstraint(fields=("period", "sequence"), name="issues_in_sequence"),
                models.UniqueConstraint(
                    condition=models.Q(("stage", "final")), fields=("period",), name="one_final_issue"
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition='WHEN (OLD."sealed")',
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="6c093bcecc7716ae10f158a5d58f301998e6a923",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_fbd1f",
                        table="billing_issue",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="58aa6317a1c25fe8fde7f6aa9609fa834f96719b",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_5e4a0",
                        table="billing_issue",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="IssueRequest",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "stage",
                models.CharField(
                    choices=[("preliminary", "Preliminary"), ("final", "Final"), ("adjustment", "Adjustment")],
                    max_length=12,
                ),
            ),
            (
                "amounts",
                models.JSONField(
                    encoder=django.core.serializers.json.DjangoJSONEncoder,
                    help_text="Each direct member's code, name and amount.",
                ),
            ),
            ("digest", models.CharField(help_text="Of all that the statements would say.", max_length=64)),
            ("requested_at", models.DateTimeField()),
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
            (
                "issue",
                models.OneToOneField(
                    null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="billing.issue"
                ),
            ),
            (
                "period",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="requests", to="billing.billingperiod"
                ),
            ),
            (
                "requested_by",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                ),
            ),
            ("run", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.run")),
        ],
        options={
            "verbose_name": "approval",
            "ordering": ["-pk"],
            "permissions": [("approve_issue", "Can approve final and adjustment statements")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (NOT (OLD.\"status\" = 'waiting'))",
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="e2544bcf3b8e2843240a186fc2993dfd53fe01df",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_9d12e",
                        table="billing_issuerequest",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="fe4f255db1afb07fc95a084826646542d4cffb7c",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_6a830",
                        table="billing_issuerequest",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ManualAdjustment",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            (
                "period",
                models.CharField(
                    help_text="As in 2026-06.", max_length=7, validators=[wesm.registry.base.check_period_name]
                ),
            ),
            (
                "amount",
                models.DecimalField(
                    decimal_places=2,
                    help_text="Positive is paid to the participant.",
                    max_digits=16,
                    verbose_name="amount (₱)",
                ),
            ),
            ("reason", models.CharField(max_length=300)),
            (
                "counterparty",
                models.ForeignKey(
                    blank=True,
                    help_text="Who gets the counter-entry. Empty: the operator's unallocated account.",
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.participant",
                ),
            ),
            (
                "participant",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
                ),
            ),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="manualadjustment_code_is_unique",
                    violation_error_message="This code is already taken.",
                )
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_manualadjustmentevent" ("amount", "code", "counterparty_id", "id", "participant_id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason") VALUES (NEW."amount", NEW."code", NEW."counterparty_id", NEW."id", NEW."participant_id", NEW."period", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason"); RETURN NULL;',
                        hash="e84e85a35d5e5c34c91f6294f2d31826087e6b5f",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_b20b1",
                        table="billing_manualadjustment",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "billing_manualadjustmentevent" ("amount", "code", "counterparty_id", "id", "participant_id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason") VALUES (NEW."amount", NEW."code", NEW."counterparty_id", NEW."id", NEW."participant_id", NEW."period", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason"); RETURN NULL;',
                        hash="db1d4d835fe1815a81eaa4e53d7f013b5cf66445",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_f91f1",
                        table="billing_manualadjustment",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_manualadjustmentevent" ("amount", "code", "counterparty_id", "id", "participant_id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason") VALUES (OLD."amount", OLD."code", OLD."counterparty_id", OLD."id", OLD."participant_id", OLD."period", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason"); RETURN NULL;',
                        hash="e9d30b9763a7c017ca98432d65b4c08abb9480be",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_9b19b",
                        table="billing_manualadjustment",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ManualAdjustmentEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            (
                "period",
                models.CharField(
                    help_text="As in 2026-06.", max_length=7, validators=[wesm.registry.base.check_period_name]
                ),
            ),
            (
                "amount",
                models.DecimalField(
                    decimal_places=2,
                    help_text="Positive is paid to the participant.",
                    max_digits=16,
                    verbose_name="amount (₱)",
                ),
            ),
            ("reason", models.CharField(max_length=300)),
            (
                "counterparty",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    help_text="Who gets the counter-entry. Empty: the operator's unallocated account.",
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.participant",
                ),
            ),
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
                    to="billing.manualadjustment",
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
                        hash="e49eb9535f136fdf75ffb6085c12ee399bec8046",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_390d4",
                        table="billing_manualadjustmentevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Payment",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("paid_on", models.DateField()),
            (
                "amount",
                models.DecimalField(
                    decimal_places=2, help_text="Signed as on the statement.", max_digits=16, verbose_name="amount (₱)"
                ),
            ),
            ("reference", models.CharField(blank=True, max_length=100)),
            (
                "statement",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="payments", to="billing.statement"
                ),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_paymentevent" ("amount", "id", "paid_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "statement_id") VALUES (NEW."amount", NEW."id", NEW."paid_on", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reference", NEW."statement_id"); RETURN NULL;',
                        hash="aafa1a929e3ea6244aa5f4990508c2cd5387b912",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_ed1ff",
                        table="billing_payment",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "billing_paymentevent" ("amount", "id", "paid_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "statement_id") VALUES (NEW."amount", NEW."id", NEW."paid_on", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reference", NEW."statement_id"); RETURN NULL;',
                        hash="2602db7d633537c56b819e152fd7980259ce20da",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_7902f",
                        table="billing_payment",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_paymentevent" ("amount", "id", "paid_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "statement_id") VALUES (OLD."amount", OLD."id", OLD."paid_on", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reference", OLD."statement_id"); RETURN NULL;',
                        hash="420b20c78b14f4982e65a0516776b6f4b171d121",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_996db",
                        table="billing_payment",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="PaymentEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("paid_on", models.DateField()),
            (
                "amount",
                models.DecimalField(
                    decimal_places=2, help_text="Signed as on the statement.", max_digits=16, verbose_name="amount (₱)"
                ),
            ),
            ("reference", models.CharField(blank=True, max_length=100)),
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
                    to="billing.payment",
                ),
            ),
            (
                "statement",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="billing.statement",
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
                        hash="8ea5cd0ca7c46f8af4d9531e66e7a4f9cffd4304",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_3be5a",
                        table="billing_paymentevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="PublishedReport",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("subject", models.CharField(help_text="A billing period, or a year.", max_length=7)),
            ("pdf", models.BinaryField()),
            ("xlsx", models.BinaryField()),
            ("published_by", models.TextField()),
            ("published_at", models.DateTimeField()),
        ],
        options={
            "ordering": ["-subject", "-pk"],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="51f5f1cac1dac409a06c68b7b9dae58c40b2c8dc",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_12d1c",
                        table="billing_publishedreport",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="a30dbc5150292fee6890164703584a95be2ea8b7",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_dc232",
                        table="billing_publishedreport",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="Statement",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("number", models.PositiveIntegerField(unique=True)),
            ("party", models.JSONField(help_text="The member's details when it was issued.")),
            ("members", models.JSONField(help_text="The names of those it carries, itself included, by code.")),
            ("amount", models.DecimalField(decimal_places=2, max_digits=20, verbose_name="amount (₱)")),
            (
                "vat_base",
                models.DecimalField(
                    decimal_places=2, max_digits=20, verbose_name="net sale or purchase of the whole period (₱)"
                ),
            ),
            ("manual_adjustments", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
            ("changes", models.JSONField(help_text="For an adjustment: why the amounts moved.")),
            (
                "issue",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="statements", to="billing.issue"
                ),
            ),
            (
                "participant",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
                ),
            ),
        ],
        options={
            "ordering": ["number"],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="a66eba09287d840f94c48c3b21f7480df95dd338",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_fa12c",
                        table="billing_statement",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="edf5f6131f41374c0641590bdd7bce1dde93c544",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_313e9",
                        table="billing_statement",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="closed",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="IF (SELECT sealed FROM billing_issue WHERE id = NEW.issue_id) THEN RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP; END IF; RETURN NEW;",
                        hash="4bcbb1694f93de3d25b2c1ff14994abe2c1b1381",
                        operation="INSERT",
                        pgid="pgtrigger_closed_8c4f8",
                        table="billing_statement",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="StatementItem",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("charge", models.CharField(max_length=30)),
            ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
            ("billed_before", models.DecimalField(decimal_places=2, max_digits=20)),
            (
                "member",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
                ),
            ),
            (
                "statement",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="items", to="billing.statement"
                ),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="f48af2e5b4e2cd3e5a8bcc457c4d1ee3c45c54c7",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_bc974",
                        table="billing_statementitem",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="5254fae7079099a865611fbb67287c5d0d21fa20",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_40955",
                        table="billing_statementitem",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="closed",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="IF (SELECT sealed FROM billing_issue JOIN billing_statement s ON s.issue_id = billing_issue.id WHERE s.id = NEW.statement_id) THEN RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP; END IF; RETURN NEW;",
                        hash="6192776701d2f0f1a20c66c71e2e5972a58648f8",
                        operation="INSERT",
                        pgid="pgtrigger_closed_65880",
                        table="billing_statementitem",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="TreasuryRate",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("day", models.DateField(unique=True)),
            ("percent", models.DecimalField(decimal_places=4, max_digits=7)),
        ],
        options={
            "verbose_name": "T-bill rate",
            "ordering": ["-day"],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_treasuryrateevent" ("day", "id", "percent", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."day", NEW."id", NEW."percent", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="528ac970dc2512c5f921d07852aed3027808921e",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_ce43a",
                        table="billing_treasuryrate",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "billing_treasuryrateevent" ("day", "id", "percent", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."day", NEW."id", NEW."percent", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="2a3d2c40d54d0c1a204ba82c28872ddc9a8e4e91",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_eefa4",
                        table="billing_treasuryrate",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "billing_treasuryrateevent" ("day", "id", "percent", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."day", OLD."id", OLD."percent", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="21360ef0d69a546c8cdeeb0820a0f668bfe954fe",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_90f15",
                        table="billing_treasuryrate",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="TreasuryRateEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("day", models.DateField()),
            ("percent", models.DecimalField(decimal_places=4, max_digits=7)),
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
                    to="billing.treasuryrate",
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
                        hash="c4deed86a6b520c0c664e96215a0f679d249ee50",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_4d5b2",
                        table="billing_treasuryrateevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
]


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "__first__"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0001_initial"),
        ("runs", "0001_initial"),
    ]

    operations = [CreateModels(MODELS)]
