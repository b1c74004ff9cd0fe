import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

DATE_EARLIER_ISSUES = """
ALTER TABLE billing_issue DISABLE TRIGGER USER;
UPDATE billing_issue SET dated = (issued_at AT TIME ZONE INTERVAL '+08:00')::date,
    due_days = array_remove(ARRAY[collect_by], NULL);
ALTER TABLE billing_issue ENABLE TRIGGER USER;
"""


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("billing", "0003_struck_out_holidays"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="payment",
            name="added_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="payment",
            name="changed_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="payment",
            name="deleted_delete",
        ),
        migrations.AddField(
            model_name="issue",
            name="dated",
            field=models.DateField(
                help_text="The statements' date: the day of issue, unless earlier bills were brought in.", null=True
            ),
        ),
        migrations.AddField(
            model_name="issue",
            name="due_days",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.DateField(),
                default=list,
                help_text="Of each instalment. The first is `collect_by`.",
                size=None,
            ),
        ),
        migrations.AddField(
            model_name="issuerequest",
            name="dated",
            field=models.DateField(help_text="Null: the day of approval.", null=True),
        ),
        migrations.AddField(
            model_name="issuerequest",
            name="due",
            field=models.DateField(help_text="The collection day. Null: the usual business days later.", null=True),
        ),
        migrations.AddField(
            model_name="issuerequest",
            name="instalments",
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name="payment",
            name="security",
            field=models.ForeignKey(
                blank=True,
                help_text="If it was drawn from one.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="draws",
                to="accounts.security",
            ),
        ),
        migrations.AddField(
            model_name="paymentevent",
            name="security",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                help_text="If it was drawn from one.",
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="accounts.security",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_paymentevent" ("amount", "id", "paid_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "security_id", "statement_id") VALUES (NEW."amount", NEW."id", NEW."paid_on", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reference", NEW."security_id", NEW."statement_id"); RETURN NULL;',
                    hash="7837cee84c75ae667e71d10f35d573c17c567c7a",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_ed1ff",
                    table="billing_payment",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "billing_paymentevent" ("amount", "id", "paid_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "security_id", "statement_id") VALUES (NEW."amount", NEW."id", NEW."paid_on", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reference", NEW."security_id", NEW."statement_id"); RETURN NULL;',
                    hash="4e4dc6db4f93a8d5457cec9fe1620865e549fdf3",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_7902f",
                    table="billing_payment",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_paymentevent" ("amount", "id", "paid_on", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "security_id", "statement_id") VALUES (OLD."amount", OLD."id", OLD."paid_on", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reference", OLD."security_id", OLD."statement_id"); RETURN NULL;',
                    hash="101ea187d3d01e98b60cb66f680cb85400c30ef4",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_996db",
                    table="billing_payment",
                    when="AFTER",
                ),
            ),
        ),
        migrations.RunSQL(DATE_EARLIER_ISSUES),
        migrations.AlterField(
            "issue",
            "dated",
            models.DateField(help_text="The statements' date: the day of issue, unless earlier bills were brought in."),
        ),
    ]
