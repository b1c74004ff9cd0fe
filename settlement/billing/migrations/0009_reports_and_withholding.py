import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import wesm.registry.base
from wesm.changes.migrating import log_audit_trails


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0012_earlier_changes"),
        ("billing", "0008_change_log"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="EarnedInterest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "period",
                    models.CharField(
                        help_text="As in 2026-06.", max_length=7, validators=[wesm.registry.base.check_period_name]
                    ),
                ),
                ("credited_on", models.DateField()),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=16,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="amount (₱)",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=100)),
            ],
            options={
                "verbose_name": "interest earned",
                "verbose_name_plural": "interest earned",
                "ordering": ["period", "credited_on"],
            },
        ),
        migrations.CreateModel(
            name="EarnedInterestEvent",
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
                ("credited_on", models.DateField()),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=16,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="amount (₱)",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=100)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PassThrough",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("passed_on", models.DateField()),
            ],
            options={
                "verbose_name": "pass-through",
                "permissions": [("record_passthrough", "Can record when the surplus on a statement was passed on")],
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="PassThroughEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("passed_on", models.DateField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ReportVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject", models.CharField(help_text="A billing period, or a year.", max_length=7)),
                ("number", models.PositiveSmallIntegerField()),
                ("as_at", models.DateField()),
                (
                    "figures",
                    models.JSONField(help_text="All that it says, as text by label, to compare a later one with."),
                ),
                ("changes", models.JSONField(help_text="From the version before, in words.")),
                ("why", models.TextField(blank=True)),
                ("pdf", models.BinaryField()),
                ("xlsx", models.BinaryField()),
                ("pdf_sha256", models.CharField(max_length=64)),
                ("xlsx_sha256", models.CharField(max_length=64)),
                ("made_by", models.TextField()),
                (
                    "revision",
                    models.BigIntegerField(help_text="Of the change log, when it was last found to be current."),
                ),
            ],
            options={
                "ordering": ["-subject", "-number"],
                "base_manager_name": "objects",
            },
        ),
        migrations.AlterModelOptions(
            name="filing",
            options={"ordering": ["-subject", "pk"]},
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="filing",
            name="added_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="filing",
            name="changed_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="filing",
            name="deleted_delete",
        ),
        migrations.AlterField(
            model_name="filing",
            name="subject",
            field=models.CharField(
                help_text="2026-06 for a monthly report, 2026-Q2 for an audit, 2026 for an annual report.",
                max_length=7,
                validators=[
                    django.core.validators.RegexValidator(
                        "^\\d{4}(-(0[1-9]|1[0-2]|Q[1-4]))?$", "Write it as 2026-06, 2026-Q2 or 2026."
                    )
                ],
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="filing",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_filingevent" ("filed_on", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "subject", "version_id") VALUES (NEW."filed_on", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reference", NEW."subject", NEW."version_id"); RETURN NULL;',
                    hash="1a1b005778623fc5ea93270e7798fe8b8eb53e54",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_9418a",
                    table="billing_filing",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="filing",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "billing_filingevent" ("filed_on", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "subject", "version_id") VALUES (NEW."filed_on", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reference", NEW."subject", NEW."version_id"); RETURN NULL;',
                    hash="989870d6ffd322c564e24d19e2bc510595894c53",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_b7508",
                    table="billing_filing",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="filing",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_filingevent" ("filed_on", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "subject", "version_id") VALUES (OLD."filed_on", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reference", OLD."subject", OLD."version_id"); RETURN NULL;',
                    hash="198aa7dd4df43117e57124508fb0f1a1a3cb28a7",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_6bafd",
                    table="billing_filing",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="earnedinterest",
            constraint=models.UniqueConstraint(fields=("period", "credited_on"), name="interest_earned_once_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="earnedinterest",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_earnedinterestevent" ("amount", "credited_on", "id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference") VALUES (NEW."amount", NEW."credited_on", NEW."id", NEW."period", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reference"); RETURN NULL;',
                    hash="3fbecea6b5329156f05125cd54f61e848adec360",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_fdbaf",
                    table="billing_earnedinterest",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="earnedinterest",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "billing_earnedinterestevent" ("amount", "credited_on", "id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference") VALUES (NEW."amount", NEW."credited_on", NEW."id", NEW."period", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reference"); RETURN NULL;',
                    hash="114b168f63a540e49db31d1946b3067fb5070b32",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_53c52",
                    table="billing_earnedinterest",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="earnedinterest",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_earnedinterestevent" ("amount", "credited_on", "id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference") VALUES (OLD."amount", OLD."credited_on", OLD."id", OLD."period", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reference"); RETURN NULL;',
                    hash="0ff72ecbd133dfa21e4363004bbb3188b5d6b4ff",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_7beb0",
                    table="billing_earnedinterest",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="earnedinterestevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="earnedinterestevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="billing.earnedinterest",
            ),
        ),
        migrations.AddField(
            model_name="passthrough",
            name="statement",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="pass_through", to="billing.statement"
            ),
        ),
        migrations.AddField(
            model_name="passthroughevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="passthroughevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="billing.passthrough",
            ),
        ),
        migrations.AddField(
            model_name="passthroughevent",
            name="statement",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="billing.statement",
            ),
        ),
        migrations.AddField(
            model_name="reportversion",
            name="issue",
            field=models.ForeignKey(
                help_text="That a month's rests on.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="billing.issue",
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="version",
            field=models.ForeignKey(
                blank=True,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="filings",
                to="billing.reportversion",
            ),
        ),
        migrations.AddField(
            model_name="filingevent",
            name="version",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="billing.reportversion",
            ),
        ),
        migrations.AddField(
            model_name="publishedreport",
            name="version",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="publication",
                to="billing.reportversion",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="earnedinterestevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="611c72e560780d2088118a2e6dc83f509ff02fa6",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_43b7d",
                    table="billing_earnedinterestevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="passthrough",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_passthroughevent" ("id", "passed_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "statement_id") VALUES (NEW."id", NEW."passed_on", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."statement_id"); RETURN NULL;',
                    hash="34f7c951cd00eb5df7f59751e60a802afcb617a9",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_931be",
                    table="billing_passthrough",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="passthrough",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "billing_passthroughevent" ("id", "passed_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "statement_id") VALUES (NEW."id", NEW."passed_on", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."statement_id"); RETURN NULL;',
                    hash="70f6f73131df139dac9f8531f1262142c7974576",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_45949",
                    table="billing_passthrough",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="passthrough",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_passthroughevent" ("id", "passed_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "statement_id") VALUES (OLD."id", OLD."passed_on", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."statement_id"); RETURN NULL;',
                    hash="3f3020666f092ba6fc473925b14435b5470921ab",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_95cab",
                    table="billing_passthrough",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="passthroughevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a81c7eb6d1468353deb0539cc50257d1863cb03a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_31136",
                    table="billing_passthroughevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="reportversion",
            constraint=models.UniqueConstraint(fields=("subject", "number"), name="a_report_version_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reportversion",
            trigger=pgtrigger.compiler.Trigger(
                name="as_kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."subject" IS DISTINCT FROM (NEW."subject") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."as_at" IS DISTINCT FROM (NEW."as_at") OR OLD."issue_id" IS DISTINCT FROM (NEW."issue_id") OR OLD."figures" IS DISTINCT FROM (NEW."figures") OR OLD."changes" IS DISTINCT FROM (NEW."changes") OR OLD."why" IS DISTINCT FROM (NEW."why") OR OLD."pdf" IS DISTINCT FROM (NEW."pdf") OR OLD."xlsx" IS DISTINCT FROM (NEW."xlsx") OR OLD."pdf_sha256" IS DISTINCT FROM (NEW."pdf_sha256") OR OLD."xlsx_sha256" IS DISTINCT FROM (NEW."xlsx_sha256") OR OLD."made_by" IS DISTINCT FROM (NEW."made_by"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="f5090f9cbefc0d01a6ba7a3b1d05a614dd2ab7c1",
                    operation="UPDATE",
                    pgid="pgtrigger_as_kept_2b85d",
                    table="billing_reportversion",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reportversion",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="aa774b7d6488a8980821ab425ee7c3a4fcb96c3d",
                    operation="DELETE",
                    pgid="pgtrigger_permanent_76ce3",
                    table="billing_reportversion",
                    when="BEFORE",
                ),
            ),
        ),
        log_audit_trails(
            {"billing_earnedinterestevent": "billing.earnedinterest", "billing_passthroughevent": "billing.passthrough"}
        ),
    ]
