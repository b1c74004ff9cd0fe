import django.core.validators
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("dispatch", "0003_scheduled_exchanges"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="line",
            name="added_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="line",
            name="changed_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="line",
            name="deleted_delete",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="link",
            name="added_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="link",
            name="changed_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="link",
            name="deleted_delete",
        ),
        migrations.AddField(
            model_name="line",
            name="max_angle_degrees",
            field=models.DecimalField(
                blank=True,
                decimal_places=12,
                help_text="The from node's, less the to node's. Empty: no limit.",
                max_digits=16,
                null=True,
                verbose_name="maximum angle (degrees)",
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="min_angle_degrees",
            field=models.DecimalField(
                blank=True,
                decimal_places=12,
                help_text="The from node's, less the to node's. Empty: no limit.",
                max_digits=16,
                null=True,
                verbose_name="minimum angle (degrees)",
            ),
        ),
        migrations.AddField(
            model_name="lineevent",
            name="max_angle_degrees",
            field=models.DecimalField(
                blank=True,
                decimal_places=12,
                help_text="The from node's, less the to node's. Empty: no limit.",
                max_digits=16,
                null=True,
                verbose_name="maximum angle (degrees)",
            ),
        ),
        migrations.AddField(
            model_name="lineevent",
            name="min_angle_degrees",
            field=models.DecimalField(
                blank=True,
                decimal_places=12,
                help_text="The from node's, less the to node's. Empty: no limit.",
                max_digits=16,
                null=True,
                verbose_name="minimum angle (degrees)",
            ),
        ),
        migrations.AddField(
            model_name="link",
            name="fixed_loss_mw",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="At the to node, whatever it carries.",
                max_digits=12,
                null=True,
                validators=[django.core.validators.MinValueValidator(0)],
                verbose_name="fixed loss (MW)",
            ),
        ),
        migrations.AddField(
            model_name="link",
            name="flow_prices",
            field=models.CharField(
                blank=True,
                default="",
                help_text="PHP/MWh for one more MW forward. 5 8@100 is 5, and 8 from 100 MW.",
                max_length=500,
            ),
        ),
        migrations.AddField(
            model_name="link",
            name="must_flow_mw",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="The least that it always sends. Negative: in reverse.",
                max_digits=12,
                null=True,
                verbose_name="must flow (MW)",
            ),
        ),
        migrations.AddField(
            model_name="linkevent",
            name="fixed_loss_mw",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="At the to node, whatever it carries.",
                max_digits=12,
                null=True,
                validators=[django.core.validators.MinValueValidator(0)],
                verbose_name="fixed loss (MW)",
            ),
        ),
        migrations.AddField(
            model_name="linkevent",
            name="flow_prices",
            field=models.CharField(
                blank=True,
                default="",
                help_text="PHP/MWh for one more MW forward. 5 8@100 is 5, and 8 from 100 MW.",
                max_length=500,
            ),
        ),
        migrations.AddField(
            model_name="linkevent",
            name="must_flow_mw",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="The least that it always sends. Negative: in reverse.",
                max_digits=12,
                null=True,
                verbose_name="must flow (MW)",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="line",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_lineevent" ("charging", "code", "contingency", "contingency_limit_mw", "from_node_id", "id", "limit_mw", "local", "max_angle_degrees", "min_angle_degrees", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "r", "shift_degrees", "tap", "to_node_id", "valid_from", "valid_to", "x") VALUES (NEW."charging", NEW."code", NEW."contingency", NEW."contingency_limit_mw", NEW."from_node_id", NEW."id", NEW."limit_mw", NEW."local", NEW."max_angle_degrees", NEW."min_angle_degrees", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."r", NEW."shift_degrees", NEW."tap", NEW."to_node_id", NEW."valid_from", NEW."valid_to", NEW."x"); RETURN NULL;',
                    hash="ea658616cb604a50e97c54ead1f0fd552127ff8c",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_98d40",
                    table="dispatch_line",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="line",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "dispatch_lineevent" ("charging", "code", "contingency", "contingency_limit_mw", "from_node_id", "id", "limit_mw", "local", "max_angle_degrees", "min_angle_degrees", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "r", "shift_degrees", "tap", "to_node_id", "valid_from", "valid_to", "x") VALUES (NEW."charging", NEW."code", NEW."contingency", NEW."contingency_limit_mw", NEW."from_node_id", NEW."id", NEW."limit_mw", NEW."local", NEW."max_angle_degrees", NEW."min_angle_degrees", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."r", NEW."shift_degrees", NEW."tap", NEW."to_node_id", NEW."valid_from", NEW."valid_to", NEW."x"); RETURN NULL;',
                    hash="4a0d45f550e8450da296f981c15fa9ac460739b6",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_de6b9",
                    table="dispatch_line",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="line",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_lineevent" ("charging", "code", "contingency", "contingency_limit_mw", "from_node_id", "id", "limit_mw", "local", "max_angle_degrees", "min_angle_degrees", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "r", "shift_degrees", "tap", "to_node_id", "valid_from", "valid_to", "x") VALUES (OLD."charging", OLD."code", OLD."contingency", OLD."contingency_limit_mw", OLD."from_node_id", OLD."id", OLD."limit_mw", OLD."local", OLD."max_angle_degrees", OLD."min_angle_degrees", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."r", OLD."shift_degrees", OLD."tap", OLD."to_node_id", OLD."valid_from", OLD."valid_to", OLD."x"); RETURN NULL;',
                    hash="b0a6c7564526383c3e8658e698439450b82a3d56",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_3a423",
                    table="dispatch_line",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="link",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_linkevent" ("code", "fixed_loss_mw", "flow_prices", "forward_mw", "from_node_id", "id", "idle_minutes", "loss_percent", "min_mw", "must_flow_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw", "to_node_id", "valid_from", "valid_to") VALUES (NEW."code", NEW."fixed_loss_mw", NEW."flow_prices", NEW."forward_mw", NEW."from_node_id", NEW."id", NEW."idle_minutes", NEW."loss_percent", NEW."min_mw", NEW."must_flow_mw", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reverse_mw", NEW."to_node_id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="4e5891a3c3386dc53508a1012f74cee3b97f72d2",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_ba4e0",
                    table="dispatch_link",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="link",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "dispatch_linkevent" ("code", "fixed_loss_mw", "flow_prices", "forward_mw", "from_node_id", "id", "idle_minutes", "loss_percent", "min_mw", "must_flow_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw", "to_node_id", "valid_from", "valid_to") VALUES (NEW."code", NEW."fixed_loss_mw", NEW."flow_prices", NEW."forward_mw", NEW."from_node_id", NEW."id", NEW."idle_minutes", NEW."loss_percent", NEW."min_mw", NEW."must_flow_mw", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reverse_mw", NEW."to_node_id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="c387ae9c2ec7cb47578d753c2ee6138903366965",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_ff857",
                    table="dispatch_link",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="link",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_linkevent" ("code", "fixed_loss_mw", "flow_prices", "forward_mw", "from_node_id", "id", "idle_minutes", "loss_percent", "min_mw", "must_flow_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw", "to_node_id", "valid_from", "valid_to") VALUES (OLD."code", OLD."fixed_loss_mw", OLD."flow_prices", OLD."forward_mw", OLD."from_node_id", OLD."id", OLD."idle_minutes", OLD."loss_percent", OLD."min_mw", OLD."must_flow_mw", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reverse_mw", OLD."to_node_id", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                    hash="899570ea28a7f159d64f964638cf11c040d632a5",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_e7020",
                    table="dispatch_link",
                    when="AFTER",
                ),
            ),
        ),
    ]
