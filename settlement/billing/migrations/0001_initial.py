import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import wesm.registry.base


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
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
                (
                    "notice",
                    models.TextField(blank=True, help_text="Printed on the period's statements.", max_length=1000),
                ),
            ],
            options={
                "ordering": ["-name"],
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
                (
                    "notice",
                    models.TextField(blank=True, help_text="Printed on the period's statements.", max_length=1000),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="billingperiod",
            trigger=pgtrigger.compiler.Trigger(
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
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="billingperiod",
            trigger=pgtrigger.compiler.Trigger(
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
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="billingperiod",
            trigger=pgtrigger.compiler.Trigger(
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
        ),
        migrations.AddField(
            model_name="billingperiodevent",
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
            model_name="billingperiodevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="billing.billingperiod",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="billingperiodevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2c3e93a5ef013daf6deb49c50a6e7de664390fb2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_523dd",
                    table="billing_billingperiodevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
