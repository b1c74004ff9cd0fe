import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0002_reasons_and_vat"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="holiday",
            name="added_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="holiday",
            name="changed_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="holiday",
            name="deleted_delete",
        ),
        migrations.AddField(
            model_name="holiday",
            name="observed",
            field=models.BooleanField(
                db_default=True,
                default=True,
                help_text="Untick it to strike out a built-in holiday, national or estimated.",
            ),
        ),
        migrations.AddField(
            model_name="holidayevent",
            name="observed",
            field=models.BooleanField(
                db_default=True,
                default=True,
                help_text="Untick it to strike out a built-in holiday, national or estimated.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holiday",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_holidayevent" ("day", "id", "name", "observed", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."day", NEW."id", NEW."name", NEW."observed", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                    hash="adc037d28f212687a33e152f7ece0547ae43b2c6",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_357c0",
                    table="billing_holiday",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holiday",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "billing_holidayevent" ("day", "id", "name", "observed", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."day", NEW."id", NEW."name", NEW."observed", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                    hash="bcd5d10ddca6ae01ed2bc04bc3acd7bbe41b1dde",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_1f18d",
                    table="billing_holiday",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holiday",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "billing_holidayevent" ("day", "id", "name", "observed", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."day", OLD."id", OLD."name", OLD."observed", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                    hash="e1a308e2e86432e64138ac74af326e169820fe50",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_3f74f",
                    table="billing_holiday",
                    when="AFTER",
                ),
            ),
        ),
    ]
