import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_change_log"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="bankline",
            name="added_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="bankline",
            name="changed_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="bankline",
            name="deleted_delete",
        ),
        migrations.AddField(
            model_name="bankline",
            name="account",
            field=models.TextField(
                blank=True,
                db_default="",
                default="",
                help_text="Empty: its file named none.",
                verbose_name="bank account",
            ),
        ),
        migrations.AddField(
            model_name="bankline",
            name="time",
            field=models.TimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="bankline",
            name="transaction_number",
            field=models.TextField(
                blank=True, db_default="", default="", help_text="The bank's own, if its file has one."
            ),
        ),
        migrations.AddField(
            model_name="banklineevent",
            name="account",
            field=models.TextField(
                blank=True,
                db_default="",
                default="",
                help_text="Empty: its file named none.",
                verbose_name="bank account",
            ),
        ),
        migrations.AddField(
            model_name="banklineevent",
            name="time",
            field=models.TimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="banklineevent",
            name="transaction_number",
            field=models.TextField(
                blank=True, db_default="", default="", help_text="The bank's own, if its file has one."
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankline",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_banklineevent" ("account", "amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "set_aside", "submission_id", "time", "transaction_number") VALUES (NEW."account", NEW."amount", NEW."balance", NEW."cause", NEW."day", NEW."description", NEW."file_line", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reference", NEW."set_aside", NEW."submission_id", NEW."time", NEW."transaction_number"); RETURN NULL;',
                    hash="c943d2f7ccf32724ffb56081daac3e97a0046e3c",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_0f5c2",
                    table="accounts_bankline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankline",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "accounts_banklineevent" ("account", "amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "set_aside", "submission_id", "time", "transaction_number") VALUES (NEW."account", NEW."amount", NEW."balance", NEW."cause", NEW."day", NEW."description", NEW."file_line", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reference", NEW."set_aside", NEW."submission_id", NEW."time", NEW."transaction_number"); RETURN NULL;',
                    hash="20793ac4cc6dc5734e809ea24833a86e03825f91",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_4b65e",
                    table="accounts_bankline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankline",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_banklineevent" ("account", "amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "set_aside", "submission_id", "time", "transaction_number") VALUES (OLD."account", OLD."amount", OLD."balance", OLD."cause", OLD."day", OLD."description", OLD."file_line", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reference", OLD."set_aside", OLD."submission_id", OLD."time", OLD."transaction_number"); RETURN NULL;',
                    hash="ffa32655429669d81a13b937f30e0f976ab9d307",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_11665",
                    table="accounts_bankline",
                    when="AFTER",
                ),
            ),
        ),
    ]
