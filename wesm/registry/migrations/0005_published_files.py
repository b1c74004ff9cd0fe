import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import wesm.registry.base


class Migration(migrations.Migration):
    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0004_empty_parameters"),
    ]

    operations = [
        migrations.CreateModel(
            name="ListedCapacity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("resource", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                (
                    "owner",
                    models.CharField(
                        blank=True,
                        help_text="Empty: it is listed as inactive.",
                        max_length=64,
                        validators=[wesm.registry.base.check_code],
                    ),
                ),
                (
                    "max_mw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="maximum (MW)",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "listed capacities",
                "ordering": ["-day", "resource"],
            },
        ),
        migrations.CreateModel(
            name="ListedCapacityEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField()),
                ("resource", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                (
                    "owner",
                    models.CharField(
                        blank=True,
                        help_text="Empty: it is listed as inactive.",
                        max_length=64,
                        validators=[wesm.registry.base.check_code],
                    ),
                ),
                (
                    "max_mw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="maximum (MW)",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Sighting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "region",
                    models.CharField(
                        choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                    ),
                ),
                ("injects", models.BooleanField(default=False)),
                ("withdraws", models.BooleanField(default=False)),
                ("first_priced", models.DateField(null=True)),
                ("last_priced", models.DateField(null=True)),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="participant",
            name="added_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="participant",
            name="changed_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="participant",
            name="deleted_delete",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="registration",
            name="added_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="registration",
            name="changed_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="registration",
            name="deleted_delete",
        ),
        migrations.AddField(
            model_name="participant",
            name="placeholder",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It stands in for an owner that the market operator's files do not name.",
            ),
        ),
        migrations.AddField(
            model_name="participantevent",
            name="placeholder",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It stands in for an owner that the market operator's files do not name.",
            ),
        ),
        migrations.AddField(
            model_name="registration",
            name="inferred",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                help_text="It follows the market operator's files, until someone edits it or loads one in its place.",
            ),
        ),
        migrations.AddField(
            model_name="registrationevent",
            name="inferred",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                help_text="It follows the market operator's files, until someone edits it or loads one in its place.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="participant",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "placeholder", "tin", "valid_to", "vat") VALUES (NEW."address", NEW."billed_through_id", NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."placeholder", NEW."tin", NEW."valid_to", NEW."vat"); RETURN NULL;',
                    hash="01e34f471b526a5736344e49d8dd67570b4a643f",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_49a02",
                    table="registry_participant",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="participant",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "placeholder", "tin", "valid_to", "vat") VALUES (NEW."address", NEW."billed_through_id", NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."placeholder", NEW."tin", NEW."valid_to", NEW."vat"); RETURN NULL;',
                    hash="bdd0998fc0ffcb5cb39c545cc8f63a2f298bf1ad",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_4ed6e",
                    table="registry_participant",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="participant",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "placeholder", "tin", "valid_to", "vat") VALUES (OLD."address", OLD."billed_through_id", OLD."code", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."placeholder", OLD."tin", OLD."valid_to", OLD."vat"); RETURN NULL;',
                    hash="287a59120aef3d00587e2a429f3ea115741346a2",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_e93fb",
                    table="registry_participant",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="registration",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_registrationevent" ("capacity_mwh", "droop_capacity_mw", "efficiency_percent", "fuel", "governor_breakpoint_mw", "governor_response_mw", "id", "inferred", "kind", "mandatory_response_mw", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "regulating_max_mw", "regulating_min_mw", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (NEW."capacity_mwh", NEW."droop_capacity_mw", NEW."efficiency_percent", NEW."fuel", NEW."governor_breakpoint_mw", NEW."governor_response_mw", NEW."id", NEW."inferred", NEW."kind", NEW."mandatory_response_mw", NEW."max_mw", NEW."min_mw", NEW."node_id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."pro_rata_group", NEW."ramp_down", NEW."ramp_up", NEW."region", NEW."regulating_max_mw", NEW."regulating_min_mw", NEW."resource_id", NEW."scheduling", NEW."valid_from", NEW."valid_to", NEW."zone_id"); RETURN NULL;',
                    hash="f82b0b48cb197b1560b58aa7bd54911c8084ec02",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_55670",
                    table="registry_registration",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="registration",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_registrationevent" ("capacity_mwh", "droop_capacity_mw", "efficiency_percent", "fuel", "governor_breakpoint_mw", "governor_response_mw", "id", "inferred", "kind", "mandatory_response_mw", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "regulating_max_mw", "regulating_min_mw", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (NEW."capacity_mwh", NEW."droop_capacity_mw", NEW."efficiency_percent", NEW."fuel", NEW."governor_breakpoint_mw", NEW."governor_response_mw", NEW."id", NEW."inferred", NEW."kind", NEW."mandatory_response_mw", NEW."max_mw", NEW."min_mw", NEW."node_id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."pro_rata_group", NEW."ramp_down", NEW."ramp_up", NEW."region", NEW."regulating_max_mw", NEW."regulating_min_mw", NEW."resource_id", NEW."scheduling", NEW."valid_from", NEW."valid_to", NEW."zone_id"); RETURN NULL;',
                    hash="a8975d606743bca2104b6f566f25e544fd454d13",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_48f4b",
                    table="registry_registration",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="registration",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_registrationevent" ("capacity_mwh", "droop_capacity_mw", "efficiency_percent", "fuel", "governor_breakpoint_mw", "governor_response_mw", "id", "inferred", "kind", "mandatory_response_mw", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "regulating_max_mw", "regulating_min_mw", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (OLD."capacity_mwh", OLD."droop_capacity_mw", OLD."efficiency_percent", OLD."fuel", OLD."governor_breakpoint_mw", OLD."governor_response_mw", OLD."id", OLD."inferred", OLD."kind", OLD."mandatory_response_mw", OLD."max_mw", OLD."min_mw", OLD."node_id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."pro_rata_group", OLD."ramp_down", OLD."ramp_up", OLD."region", OLD."regulating_max_mw", OLD."regulating_min_mw", OLD."resource_id", OLD."scheduling", OLD."valid_from", OLD."valid_to", OLD."zone_id"); RETURN NULL;',
                    hash="4ffc74880e77cdeef3998e75798f2a6f2b79e632",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_afa03",
                    table="registry_registration",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="listedcapacity",
            constraint=models.UniqueConstraint(fields=("day", "resource"), name="listed_once_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="listedcapacity",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_listedcapacityevent" ("day", "id", "max_mw", "owner", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource") VALUES (NEW."day", NEW."id", NEW."max_mw", NEW."owner", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."resource"); RETURN NULL;',
                    hash="f4d80749164c4d98adb3b080079d1e60ee478160",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_6281c",
                    table="registry_listedcapacity",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="listedcapacity",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_listedcapacityevent" ("day", "id", "max_mw", "owner", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource") VALUES (NEW."day", NEW."id", NEW."max_mw", NEW."owner", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."resource"); RETURN NULL;',
                    hash="6e37aa77e32c9910109268d87e68dfb6823f6c90",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_e6bfa",
                    table="registry_listedcapacity",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="listedcapacity",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_listedcapacityevent" ("day", "id", "max_mw", "owner", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource") VALUES (OLD."day", OLD."id", OLD."max_mw", OLD."owner", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."resource"); RETURN NULL;',
                    hash="e1faca2da41d351c2f1d6b9e24640c11e03fb655",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_8a7ef",
                    table="registry_listedcapacity",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="listedcapacityevent",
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
            model_name="listedcapacityevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.listedcapacity",
            ),
        ),
        migrations.AddField(
            model_name="sighting",
            name="resource",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="registry.resource"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="listedcapacityevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="6086abedf72cb54f76167a15bbe9233b6138fb30",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_1414e",
                    table="registry_listedcapacityevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
