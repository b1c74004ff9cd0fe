from decimal import Decimal

import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
from django.db import migrations, models

import wesm.registry.base
import wesm.registry.models.parameters
from wesm.database.migrating import CreateModels

MODELS = [
    migrations.CreateModel(
        name="ApprovedPrice",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
            ("price", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="price (PHP/MWh)")),
            ("source", models.CharField(blank=True, max_length=300)),
            (
                "resource",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
        ],
        options={
            "verbose_name": "ERC-approved price",
            "ordering": ["-first_interval"],
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_approvedpriceevent" ("first_interval", "id", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "price", "resource_id", "source") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."price", NEW."resource_id", NEW."source"); RETURN NULL;',
                        hash="e1dbac9ded5ea922005bb20213474cface910616",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_f077a",
                        table="registry_approvedprice",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_approvedpriceevent" ("first_interval", "id", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "price", "resource_id", "source") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."price", NEW."resource_id", NEW."source"); RETURN NULL;',
                        hash="abf33303a5ce51cad8880093c92101b808366d45",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_d31f7",
                        table="registry_approvedprice",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_approvedpriceevent" ("first_interval", "id", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "price", "resource_id", "source") VALUES (OLD."first_interval", OLD."id", OLD."last_interval", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."price", OLD."resource_id", OLD."source"); RETURN NULL;',
                        hash="7286457f8ff4ffed8416cac4adab5f4296c6c3ac",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_a2878",
                        table="registry_approvedprice",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="Contract",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "valid_to",
                models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
            ),
            ("title", models.CharField(blank=True, max_length=200)),
            (
                "buyer",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
            (
                "seller",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
        ],
        options={
            "ordering": ["seller__code", "buyer__code"],
            "abstract": False,
            "constraints": [
                models.CheckConstraint(
                    condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                    name="contract_ends_after_it_starts",
                    violation_error_message="The last day is before the first.",
                ),
                models.UniqueConstraint(fields=("seller", "buyer"), name="one_contract_a_pair"),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_contractevent" ("buyer_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "seller_id", "title", "valid_from", "valid_to") VALUES (NEW."buyer_id", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."seller_id", NEW."title", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="438058c95cb8362cee2bc85fa0a5c66099e25460",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_e2dda",
                        table="registry_contract",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_contractevent" ("buyer_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "seller_id", "title", "valid_from", "valid_to") VALUES (NEW."buyer_id", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."seller_id", NEW."title", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="a6cc1eee7d23590145d8c85e71aa0cfddaf31bc1",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_8c793",
                        table="registry_contract",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_contractevent" ("buyer_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "seller_id", "title", "valid_from", "valid_to") VALUES (OLD."buyer_id", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."seller_id", OLD."title", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                        hash="e3386c01c38c7cca02d53ef07240a68a2ab1893d",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_4b7c6",
                        table="registry_contract",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="DirectMemberChange",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("valid_from", models.DateField(help_text="Statements issued from this day on follow it.")),
            ("reason", models.CharField(max_length=200)),
            ("applied", models.BooleanField(default=False, editable=False)),
            (
                "billed_through",
                models.ForeignKey(
                    blank=True,
                    help_text="Empty: it becomes a direct member.",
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
            "verbose_name": "change of direct member",
            "verbose_name_plural": "changes of direct member",
            "ordering": ["-valid_from"],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_directmemberchangeevent" ("applied", "billed_through_id", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "valid_from") VALUES (NEW."applied", NEW."billed_through_id", NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason", NEW."valid_from"); RETURN NULL;',
                        hash="8400cca564a14c455d1ce93de76892e6fbbd5a73",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_52fe3",
                        table="registry_directmemberchange",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_directmemberchangeevent" ("applied", "billed_through_id", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "valid_from") VALUES (NEW."applied", NEW."billed_through_id", NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason", NEW."valid_from"); RETURN NULL;',
                        hash="188edda63b0a5e8c2cf09b19402e26ddbc35c153",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_b1a8c",
                        table="registry_directmemberchange",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_directmemberchangeevent" ("applied", "billed_through_id", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "valid_from") VALUES (OLD."applied", OLD."billed_through_id", OLD."id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason", OLD."valid_from"); RETURN NULL;',
                        hash="c68bb1410af582b16b283827999ade38058d974e",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_91478",
                        table="registry_directmemberchange",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="FuelRate",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "period",
                models.CharField(
                    help_text="As in 2026-06.", max_length=7, validators=[wesm.registry.base.check_period_name]
                ),
            ),
            ("rate", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="rate (PHP/MWh)")),
            (
                "resource",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
        ],
        options={
            "constraints": [models.UniqueConstraint(fields=("resource", "period"), name="one_rate_a_period")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_fuelrateevent" ("id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rate", "resource_id") VALUES (NEW."id", NEW."period", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."rate", NEW."resource_id"); RETURN NULL;',
                        hash="9aa090e3addedd663b8da29a8790184133d88b5a",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_4050d",
                        table="registry_fuelrate",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_fuelrateevent" ("id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rate", "resource_id") VALUES (NEW."id", NEW."period", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."rate", NEW."resource_id"); RETURN NULL;',
                        hash="823ab1d26a730c5e452329206c731bb9002301f3",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_5d6df",
                        table="registry_fuelrate",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_fuelrateevent" ("id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rate", "resource_id") VALUES (OLD."id", OLD."period", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."rate", OLD."resource_id"); RETURN NULL;',
                        hash="4b1dfc8a7581c91d7b0823118430c52b9e5cfc2c",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_4f160",
                        table="registry_fuelrate",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="Intervention",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                "region",
                models.CharField(
                    choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                ),
            ),
            (
                "kind",
                models.CharField(
                    choices=[
                        ("intervention", "Intervention"),
                        ("suspension", "Suspension"),
                        ("prolonged", "Prolonged"),
                    ],
                    default="intervention",
                    help_text="A prolonged one takes ERC-approved prices.",
                    max_length=15,
                ),
            ),
            ("reason", models.CharField(blank=True, max_length=200)),
            (
                "island",
                models.ForeignKey(
                    blank=True,
                    help_text="Empty: the whole region.",
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    to="registry.island",
                ),
            ),
        ],
        options={
            "ordering": ["-first_interval"],
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_interventionevent" ("first_interval", "id", "island_id", "kind", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "region") VALUES (NEW."first_interval", NEW."id", NEW."island_id", NEW."kind", NEW."last_interval", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason", NEW."region"); RETURN NULL;',
                        hash="4ac877d1728a9542886aec19337d1bd61aaf20af",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_862f8",
                        table="registry_intervention",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_interventionevent" ("first_interval", "id", "island_id", "kind", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "region") VALUES (NEW."first_interval", NEW."id", NEW."island_id", NEW."kind", NEW."last_interval", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason", NEW."region"); RETURN NULL;',
                        hash="47326d6036104d82e05f8a2649be128e2b015c34",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_00b47",
                        table="registry_intervention",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_interventionevent" ("first_interval", "id", "island_id", "kind", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "region") VALUES (OLD."first_interval", OLD."id", OLD."island_id", OLD."kind", OLD."last_interval", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason", OLD."region"); RETURN NULL;',
                        hash="9fed55106419229ef506f7e1db1f48eebc213358",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_c4db8",
                        table="registry_intervention",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="IslandEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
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
                    to="registry.island",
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
                        hash="27820f7b5505c0ede2e8dd5364232d648fe56d3f",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_0e629",
                        table="registry_islandevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="IslandMember",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "island",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.CASCADE, related_name="members", to="registry.island"
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
        ],
        options={
            "constraints": [models.UniqueConstraint(fields=("island", "resource"), name="a_resource_once_an_island")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_islandmemberevent" ("id", "island_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (NEW."id", NEW."island_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."resource_id"); RETURN NULL;',
                        hash="2cbd1d8a0fdd41342ee57bba1ab7a32e66e1c906",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_79512",
                        table="registry_islandmember",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_islandmemberevent" ("id", "island_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (NEW."id", NEW."island_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."resource_id"); RETURN NULL;',
                        hash="34c61d0fa0839f128fc212ca06cb552a814e52f3",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_148d5",
                        table="registry_islandmember",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_islandmemberevent" ("id", "island_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (OLD."id", OLD."island_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."resource_id"); RETURN NULL;',
                        hash="c604300d7196a9219f68f90e2016bfbe8abc1d81",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_71a20",
                        table="registry_islandmember",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="IslandMemberEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "island",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.island",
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
                    to="registry.islandmember",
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
                        hash="89c1f3c066d513de3d4d63e60105ae2576261adb",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_7282f",
                        table="registry_islandmemberevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Meter",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ("name", models.CharField(blank=True, max_length=200)),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="meter_code_is_unique",
                    violation_error_message="This code is already taken.",
                )
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_meterevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="f595b8e91b20f34b7050657153c3cf49ef4a3cdf",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_b04c3",
                        table="registry_meter",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_meterevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="2cb39fd9b56437b0812e39ed41cee3ae0c2783b6",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_eb4bf",
                        table="registry_meter",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_meterevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."code", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="76dddd4b5b0c173856ea787ed475e0ab67151a3c",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_1bead",
                        table="registry_meter",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="MeterEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ("name", models.CharField(blank=True, max_length=200)),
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
                    to="registry.meter",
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
                        hash="18ad807383bde44f36512c6c226ae5504fb64f1b",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_5f11c",
                        table="registry_meterevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="MeterMapping",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "valid_to",
                models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
            ),
            (
                "direction",
                models.CharField(
                    choices=[("delivered", "Delivered is injection"), ("received", "Received is injection")],
                    help_text="The other channel is withdrawal.",
                    max_length=10,
                ),
            ),
            (
                "loss_factor",
                models.DecimalField(
                    decimal_places=9,
                    default=Decimal("1"),
                    help_text="It multiplies the net energy: 0.98 takes off 2%. Readings already loaded do not change.",
                    max_digits=12,
                    validators=[
                        django.core.validators.MinValueValidator(Decimal("0.8")),
                        django.core.validators.MaxValueValidator(Decimal("1.2")),
                    ],
                ),
            ),
            (
                "minutes",
                models.PositiveSmallIntegerField(
                    blank=True,
                    choices=[(5, "5"), (15, "15")],
                    help_text="The time that one reading covers. Empty: decided from the readings.",
                    null=True,
                ),
            ),
            (
                "meter",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="mappings", to="registry.meter"
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
        ],
        options={
            "ordering": ["meter__code", models.OrderBy(models.F("valid_from"), nulls_first=True)],
            "abstract": False,
            "constraints": [
                models.CheckConstraint(
                    condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                    name="metermapping_ends_after_it_starts",
                    violation_error_message="The last day is before the first.",
                ),
                django.contrib.postgres.constraints.ExclusionConstraint(
                    expressions=[
                        (
                            models.Func(
                                "meter",
                                "meter",
                                models.Value("[]"),
                                function="int8range",
                                output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                            ),
                            "&&",
                        ),
                        (
                            models.Func(
                                "valid_from",
                                "valid_to",
                                models.Value("[]"),
                                function="daterange",
                                output_field=django.contrib.postgres.fields.ranges.DateRangeField(),
                            ),
                            "&&",
                        ),
                    ],
                    name="one_mapping_at_a_time",
                    violation_error_message="These days overlap another mapping of the meter. End that one first.",
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_metermappingevent" ("direction", "id", "loss_factor", "meter_id", "minutes", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id", "valid_from", "valid_to") VALUES (NEW."direction", NEW."id", NEW."loss_factor", NEW."meter_id", NEW."minutes", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."resource_id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="9c4ac243bf95d0fc282855c3c3f733d61e53d0bc",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_97348",
                        table="registry_metermapping",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_metermappingevent" ("direction", "id", "loss_factor", "meter_id", "minutes", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id", "valid_from", "valid_to") VALUES (NEW."direction", NEW."id", NEW."loss_factor", NEW."meter_id", NEW."minutes", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."resource_id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="9dcd283fa9134b373ee23f1e61d78ea9610f72c9",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_3172a",
                        table="registry_metermapping",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_metermappingevent" ("direction", "id", "loss_factor", "meter_id", "minutes", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id", "valid_from", "valid_to") VALUES (OLD."direction", OLD."id", OLD."loss_factor", OLD."meter_id", OLD."minutes", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."resource_id", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                        hash="2a64bfbe17ea25af48f1da3202038d393cd73265",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_5cf7c",
                        table="registry_metermapping",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="MeterMappingEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "valid_to",
                models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
            ),
            (
                "direction",
                models.CharField(
                    choices=[("delivered", "Delivered is injection"), ("received", "Received is injection")],
                    help_text="The other channel is withdrawal.",
                    max_length=10,
                ),
            ),
            (
                "loss_factor",
                models.DecimalField(
                    decimal_places=9,
                    default=Decimal("1"),
                    help_text="It multiplies the net energy: 0.98 takes off 2%. Readings already loaded do not change.",
                    max_digits=12,
                    validators=[
                        django.core.validators.MinValueValidator(Decimal("0.8")),
                        django.core.validators.MaxValueValidator(Decimal("1.2")),
                    ],
                ),
            ),
            (
                "minutes",
                models.PositiveSmallIntegerField(
                    blank=True,
                    choices=[(5, "5"), (15, "15")],
                    help_text="The time that one reading covers. Empty: decided from the readings.",
                    null=True,
                ),
            ),
            (
                "meter",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.meter",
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
                    to="registry.metermapping",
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
                        hash="8586387ab156e4972c51fb32f60e5431ec9eb6f9",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_dce91",
                        table="registry_metermappingevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Node",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            (
                "region",
                models.CharField(
                    choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                ),
            ),
            (
                "voltage",
                models.DecimalField(
                    blank=True,
                    decimal_places=6,
                    help_text="Per unit, if generators hold it. This and the rest are for the AC power flow.",
                    max_digits=7,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(Decimal("0.5"))],
                ),
            ),
            (
                "min_mvar",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="least MVAr of its generators"
                ),
            ),
            (
                "max_mvar",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="most MVAr of its generators"
                ),
            ),
            (
                "shunt_mvar",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="shunt (MVAr)"
                ),
            ),
            (
                "load_mvar",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="fixed reactive load (MVAr)"
                ),
            ),
            (
                "load_mvar_per_mw",
                models.DecimalField(
                    blank=True, decimal_places=12, max_digits=16, null=True, verbose_name="MVAr for each MW of load"
                ),
            ),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="node_code_is_unique",
                    violation_error_message="This code is already taken.",
                )
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_nodeevent" ("code", "id", "load_mvar", "load_mvar_per_mw", "max_mvar", "min_mvar", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "region", "shunt_mvar", "voltage") VALUES (NEW."code", NEW."id", NEW."load_mvar", NEW."load_mvar_per_mw", NEW."max_mvar", NEW."min_mvar", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."region", NEW."shunt_mvar", NEW."voltage"); RETURN NULL;',
                        hash="7f5719a99ab93e19a9ba1864da0dccd2af41bdda",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_54ad2",
                        table="registry_node",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_nodeevent" ("code", "id", "load_mvar", "load_mvar_per_mw", "max_mvar", "min_mvar", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "region", "shunt_mvar", "voltage") VALUES (NEW."code", NEW."id", NEW."load_mvar", NEW."load_mvar_per_mw", NEW."max_mvar", NEW."min_mvar", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."region", NEW."shunt_mvar", NEW."voltage"); RETURN NULL;',
                        hash="310c830bbbef11096999d61e69f51e242a83c023",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_49c24",
                        table="registry_node",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_nodeevent" ("code", "id", "load_mvar", "load_mvar_per_mw", "max_mvar", "min_mvar", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "region", "shunt_mvar", "voltage") VALUES (OLD."code", OLD."id", OLD."load_mvar", OLD."load_mvar_per_mw", OLD."max_mvar", OLD."min_mvar", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."region", OLD."shunt_mvar", OLD."voltage"); RETURN NULL;',
                        hash="ba2336e3047501c80b7d4ecc127056ee719cfa9b",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_d8751",
                        table="registry_node",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="NodeEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            (
                "region",
                models.CharField(
                    choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                ),
            ),
            (
                "voltage",
                models.DecimalField(
                    blank=True,
                    decimal_places=6,
                    help_text="Per unit, if generators hold it. This and the rest are for the AC power flow.",
                    max_digits=7,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(Decimal("0.5"))],
                ),
            ),
            (
                "min_mvar",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="least MVAr of its generators"
                ),
            ),
            (
                "max_mvar",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="most MVAr of its generators"
                ),
            ),
            (
                "shunt_mvar",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="shunt (MVAr)"
                ),
            ),
            (
                "load_mvar",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="fixed reactive load (MVAr)"
                ),
            ),
            (
                "load_mvar_per_mw",
                models.DecimalField(
                    blank=True, decimal_places=12, max_digits=16, null=True, verbose_name="MVAr for each MW of load"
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
                    to="registry.node",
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
                        hash="24975abf611af903ad9784587b4600ad7a4f6ffc",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_c99af",
                        table="registry_nodeevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="OverridingLimit",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                "reason",
                models.CharField(
                    choices=[("must-run", "Must-run"), ("security", "Security"), ("testing", "Testing")], max_length=10
                ),
            ),
            (
                "min_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="minimum (MW)"
                ),
            ),
            (
                "max_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="maximum (MW)"
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
        ],
        options={
            "ordering": ["-first_interval"],
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_overridinglimitevent" ("first_interval", "id", "last_interval", "max_mw", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", NEW."max_mw", NEW."min_mw", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason", NEW."resource_id"); RETURN NULL;',
                        hash="c31ab9694d49609b879b5b16fa4f7171a112cd2e",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_555be",
                        table="registry_overridinglimit",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_overridinglimitevent" ("first_interval", "id", "last_interval", "max_mw", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", NEW."max_mw", NEW."min_mw", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason", NEW."resource_id"); RETURN NULL;',
                        hash="22107147dcb7d60a61e4483ce0ee16a0302f3a5c",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_80eaa",
                        table="registry_overridinglimit",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_overridinglimitevent" ("first_interval", "id", "last_interval", "max_mw", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (OLD."first_interval", OLD."id", OLD."last_interval", OLD."max_mw", OLD."min_mw", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason", OLD."resource_id"); RETURN NULL;',
                        hash="d65f17af0c3715c1f9bbe6eea5eaa3278ff03e46",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_5e596",
                        table="registry_overridinglimit",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="OverridingLimitEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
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
                "reason",
                models.CharField(
                    choices=[("must-run", "Must-run"), ("security", "Security"), ("testing", "Testing")], max_length=10
                ),
            ),
            (
                "min_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="minimum (MW)"
                ),
            ),
            (
                "max_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="maximum (MW)"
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
                    to="registry.overridinglimit",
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
                        hash="f7ffc03cd43f5668ba81a9fae10fda1d75bf2a3e",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_2dbe5",
                        table="registry_overridinglimitevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Parameter",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("name", models.CharField(choices=wesm.registry.models.parameters.parameter_names, max_length=60)),
            ("value", models.CharField(max_length=200)),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "source",
                models.CharField(blank=True, help_text="The rule, order or decision that sets it.", max_length=300),
            ),
        ],
        options={
            "ordering": ["name", models.OrderBy(models.F("valid_from"), nulls_first=True)],
            "constraints": [
                models.UniqueConstraint(fields=("name", "valid_from"), name="one_value_a_day", nulls_distinct=False)
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_parameterevent" ("id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "valid_from", "value") VALUES (NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."source", NEW."valid_from", NEW."value"); RETURN NULL;',
                        hash="714b2e6ef33d2c60292054b7527217776b7cf643",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_927c5",
                        table="registry_parameter",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_parameterevent" ("id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "valid_from", "value") VALUES (NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."source", NEW."valid_from", NEW."value"); RETURN NULL;',
                        hash="9ad2f9e14d07472a6c101647232f52c4ab64205e",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_12ec9",
                        table="registry_parameter",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_parameterevent" ("id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "valid_from", "value") VALUES (OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."source", OLD."valid_from", OLD."value"); RETURN NULL;',
                        hash="703976dd9542546c60ae6ee98b3a8ee1016630e7",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_30ea8",
                        table="registry_parameter",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ParameterEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("name", models.CharField(choices=wesm.registry.models.parameters.parameter_names, max_length=60)),
            ("value", models.CharField(max_length=200)),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "source",
                models.CharField(blank=True, help_text="The rule, order or decision that sets it.", max_length=300),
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
                    to="registry.parameter",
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
                        hash="2aff30402f23397907c0b23fa27313a9a5b71042",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_92b1e",
                        table="registry_parameterevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Participant",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ("name", models.CharField(max_length=200)),
            (
                "vat",
                models.CharField(
                    choices=[("standard", "Standard"), ("zero-rated", "Zero-rated")],
                    default="standard",
                    max_length=10,
                    verbose_name="VAT status",
                ),
            ),
            ("address", models.TextField(blank=True, max_length=500)),
            ("tin", models.CharField(blank=True, max_length=30, verbose_name="TIN")),
            (
                "billed_through",
                models.ForeignKey(
                    blank=True,
                    help_text="For an indirect member, the direct member whose statement carries its amounts.",
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="indirect_members",
                    to="registry.participant",
                ),
            ),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="participant_code_is_unique",
                    violation_error_message="This code is already taken.",
                )
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tin", "vat") VALUES (NEW."address", NEW."billed_through_id", NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."tin", NEW."vat"); RETURN NULL;',
                        hash="b22c19984831002a578f1bfb63669b4d6eb728ca",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_49a02",
                        table="registry_participant",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tin", "vat") VALUES (NEW."address", NEW."billed_through_id", NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."tin", NEW."vat"); RETURN NULL;',
                        hash="6871e2880ca9e5dd86f3bbb44f4be33d7e896760",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_4ed6e",
                        table="registry_participant",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tin", "vat") VALUES (OLD."address", OLD."billed_through_id", OLD."code", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."tin", OLD."vat"); RETURN NULL;',
                        hash="deff4f45fe32f527f72f92fea893c143e51c10c7",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_e93fb",
                        table="registry_participant",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ParticipantEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ("name", models.CharField(max_length=200)),
            (
                "vat",
                models.CharField(
                    choices=[("standard", "Standard"), ("zero-rated", "Zero-rated")],
                    default="standard",
                    max_length=10,
                    verbose_name="VAT status",
                ),
            ),
            ("address", models.TextField(blank=True, max_length=500)),
            ("tin", models.CharField(blank=True, max_length=30, verbose_name="TIN")),
            (
                "billed_through",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    help_text="For an indirect member, the direct member whose statement carries its amounts.",
                    null=True,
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
                    to="registry.participant",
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
                        hash="c2c70e1df71e4040356d7c774f0455adecc2a57a",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_7e7ca",
                        table="registry_participantevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="PinnedCopy",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("digest", models.CharField(max_length=64, unique=True)),
            ("content", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="02e60d1e6339210d06e14628fa88abc525cfe49e",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_56a4f",
                        table="registry_pinnedcopy",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="df716dbdacdef5960142fd3b5197be37517fbdd8",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_c6904",
                        table="registry_pinnedcopy",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="Registration",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "valid_to",
                models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
            ),
            (
                "kind",
                models.CharField(
                    choices=[("generator", "generator"), ("customer", "customer"), ("storage", "storage")],
                    max_length=10,
                ),
            ),
            (
                "region",
                models.CharField(
                    choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                ),
            ),
            (
                "scheduling",
                models.CharField(
                    choices=[
                        ("scheduled", "scheduled"),
                        ("non-scheduled", "non-scheduled"),
                        ("priority", "priority"),
                        ("must-dispatch", "must-dispatch"),
                    ],
                    default="scheduled",
                    max_length=15,
                    verbose_name="class",
                ),
            ),
            (
                "min_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="minimum (MW)"
                ),
            ),
            (
                "max_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="maximum (MW)"
                ),
            ),
            (
                "ramp_up",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="ramp up (MW/min)",
                ),
            ),
            (
                "ramp_down",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="ramp down (MW/min)",
                ),
            ),
            (
                "regulating_min_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="least while regulating (MW)"
                ),
            ),
            (
                "regulating_max_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="most while regulating (MW)"
                ),
            ),
            (
                "governor_response_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="governor response (MW)",
                ),
            ),
            (
                "governor_breakpoint_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="governor breakpoint (MW)"
                ),
            ),
            (
                "droop_capacity_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="droop capacity (MW)"
                ),
            ),
            (
                "mandatory_response_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="mandatory response (MW)",
                ),
            ),
            (
                "capacity_mwh",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="capacity (MWh)",
                ),
            ),
            (
                "efficiency_percent",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[
                        django.core.validators.MinValueValidator(1),
                        django.core.validators.MaxValueValidator(100),
                    ],
                    verbose_name="round-trip efficiency (%)",
                ),
            ),
            ("pro_rata_group", models.CharField(blank=True, max_length=64)),
            (
                "fuel",
                models.CharField(blank=True, help_text="For Mindanao's interim administered prices.", max_length=64),
            ),
            (
                "node",
                models.ForeignKey(
                    blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, to="registry.node"
                ),
            ),
            (
                "participant",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="registrations", to="registry.participant"
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="registrations", to="registry.resource"
                ),
            ),
            (
                "zone",
                models.ForeignKey(
                    blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, to="registry.zone"
                ),
            ),
        ],
        options={
            "ordering": ["resource__code", models.OrderBy(models.F("valid_from"), nulls_first=True)],
            "abstract": False,
            "constraints": [
                models.CheckConstraint(
                    condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                    name="registration_ends_after_it_starts",
                    violation_error_message="The last day is before the first.",
                ),
                django.contrib.postgres.constraints.ExclusionConstraint(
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
                                "valid_from",
                                "valid_to",
                                models.Value("[]"),
                                function="daterange",
                                output_field=django.contrib.postgres.fields.ranges.DateRangeField(),
                            ),
                            "&&",
                        ),
                    ],
                    name="one_owner_at_a_time",
                    violation_error_message="These days overlap another registration of the resource. End that one first.",
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_registrationevent" ("capacity_mwh", "droop_capacity_mw", "efficiency_percent", "fuel", "governor_breakpoint_mw", "governor_response_mw", "id", "kind", "mandatory_response_mw", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "regulating_max_mw", "regulating_min_mw", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (NEW."capacity_mwh", NEW."droop_capacity_mw", NEW."efficiency_percent", NEW."fuel", NEW."governor_breakpoint_mw", NEW."governor_response_mw", NEW."id", NEW."kind", NEW."mandatory_response_mw", NEW."max_mw", NEW."min_mw", NEW."node_id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."pro_rata_group", NEW."ramp_down", NEW."ramp_up", NEW."region", NEW."regulating_max_mw", NEW."regulating_min_mw", NEW."resource_id", NEW."scheduling", NEW."valid_from", NEW."valid_to", NEW."zone_id"); RETURN NULL;',
                        hash="e7d7cea064326f46fb6e0e83132ffcf330072d0c",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_55670",
                        table="registry_registration",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_registrationevent" ("capacity_mwh", "droop_capacity_mw", "efficiency_percent", "fuel", "governor_breakpoint_mw", "governor_response_mw", "id", "kind", "mandatory_response_mw", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "regulating_max_mw", "regulating_min_mw", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (NEW."capacity_mwh", NEW."droop_capacity_mw", NEW."efficiency_percent", NEW."fuel", NEW."governor_breakpoint_mw", NEW."governor_response_mw", NEW."id", NEW."kind", NEW."mandatory_response_mw", NEW."max_mw", NEW."min_mw", NEW."node_id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."pro_rata_group", NEW."ramp_down", NEW."ramp_up", NEW."region", NEW."regulating_max_mw", NEW."regulating_min_mw", NEW."resource_id", NEW."scheduling", NEW."valid_from", NEW."valid_to", NEW."zone_id"); RETURN NULL;',
                        hash="184154d68b85a1b556f81fe43e4e537e08c25750",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_48f4b",
                        table="registry_registration",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_registrationevent" ("capacity_mwh", "droop_capacity_mw", "efficiency_percent", "fuel", "governor_breakpoint_mw", "governor_response_mw", "id", "kind", "mandatory_response_mw", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "regulating_max_mw", "regulating_min_mw", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (OLD."capacity_mwh", OLD."droop_capacity_mw", OLD."efficiency_percent", OLD."fuel", OLD."governor_breakpoint_mw", OLD."governor_response_mw", OLD."id", OLD."kind", OLD."mandatory_response_mw", OLD."max_mw", OLD."min_mw", OLD."node_id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."pro_rata_group", OLD."ramp_down", OLD."ramp_up", OLD."region", OLD."regulating_max_mw", OLD."regulating_min_mw", OLD."resource_id", OLD."scheduling", OLD."valid_from", OLD."valid_to", OLD."zone_id"); RETURN NULL;',
                        hash="568e002f9b55270843bf26cdd1a2496523225e2a",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_afa03",
                        table="registry_registration",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="RegistrationEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "valid_to",
                models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
            ),
            (
                "kind",
                models.CharField(
                    choices=[("generator", "generator"), ("customer", "customer"), ("storage", "storage")],
                    max_length=10,
                ),
            ),
            (
                "region",
                models.CharField(
                    choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                ),
            ),
            (
                "scheduling",
                models.CharField(
                    choices=[
                        ("scheduled", "scheduled"),
                        ("non-scheduled", "non-scheduled"),
                        ("priority", "priority"),
                        ("must-dispatch", "must-dispatch"),
                    ],
                    default="scheduled",
                    max_length=15,
                    verbose_name="class",
                ),
            ),
            (
                "min_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="minimum (MW)"
                ),
            ),
            (
                "max_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="maximum (MW)"
                ),
            ),
            (
                "ramp_up",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="ramp up (MW/min)",
                ),
            ),
            (
                "ramp_down",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="ramp down (MW/min)",
                ),
            ),
            (
                "regulating_min_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="least while regulating (MW)"
                ),
            ),
            (
                "regulating_max_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="most while regulating (MW)"
                ),
            ),
            (
                "governor_response_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="governor response (MW)",
                ),
            ),
            (
                "governor_breakpoint_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="governor breakpoint (MW)"
                ),
            ),
            (
                "droop_capacity_mw",
                models.DecimalField(
                    blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="droop capacity (MW)"
                ),
            ),
            (
                "mandatory_response_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="mandatory response (MW)",
                ),
            ),
            (
                "capacity_mwh",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="capacity (MWh)",
                ),
            ),
            (
                "efficiency_percent",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    max_digits=12,
                    null=True,
                    validators=[
                        django.core.validators.MinValueValidator(1),
                        django.core.validators.MaxValueValidator(100),
                    ],
                    verbose_name="round-trip efficiency (%)",
                ),
            ),
            ("pro_rata_group", models.CharField(blank=True, max_length=64)),
            (
                "fuel",
                models.CharField(blank=True, help_text="For Mindanao's interim administered prices.", max_length=64),
            ),
            (
                "node",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.node",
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
                    to="registry.registration",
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
            (
                "zone",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.zone",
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
                        hash="f3d632d40ce503f53f6f856109540599df2e6e5d",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_45b07",
                        table="registry_registrationevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Resource",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ("name", models.CharField(blank=True, max_length=200)),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="resource_code_is_unique",
                    violation_error_message="This code is already taken.",
                )
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_resourceevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="5308b8182169bc58a4041603c538dad91f068a7f",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_adcfb",
                        table="registry_resource",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_resourceevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="eaad5befb8b81c9e579a0ff3baac3267583a396c",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_b6cca",
                        table="registry_resource",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_resourceevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."code", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="0f5f55ae2a08fc4649b4907bc689cf132601f02c",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_e58da",
                        table="registry_resource",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ResourceEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ("name", models.CharField(blank=True, max_length=200)),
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
                        hash="b55b27e8cc3f78b7f9729c46c8e581173a42f0d2",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_f5992",
                        table="registry_resourceevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="TransmissionRight",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "valid_to",
                models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
            ),
            (
                "mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="capacity (MW)",
                ),
            ),
            (
                "loss_percent",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=7,
                    validators=[
                        django.core.validators.MinValueValidator(0),
                        django.core.validators.MaxValueValidator(100),
                    ],
                ),
            ),
            (
                "holder",
                models.ForeignKey(
                    blank=True,
                    help_text="Empty: the sending resource's owner.",
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.participant",
                ),
            ),
            (
                "receiving",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
                ),
            ),
            (
                "sending",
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
                    name="transmissionright_code_is_unique",
                    violation_error_message="This code is already taken.",
                ),
                models.CheckConstraint(
                    condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                    name="transmissionright_ends_after_it_starts",
                    violation_error_message="The last day is before the first.",
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_transmissionrightevent" ("code", "holder_id", "id", "loss_percent", "mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "receiving_id", "sending_id", "valid_from", "valid_to") VALUES (NEW."code", NEW."holder_id", NEW."id", NEW."loss_percent", NEW."mw", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."receiving_id", NEW."sending_id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="e11ba99236dd8a57e8cc64f20cc2e0690a713bb8",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_0a28c",
                        table="registry_transmissionright",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_transmissionrightevent" ("code", "holder_id", "id", "loss_percent", "mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "receiving_id", "sending_id", "valid_from", "valid_to") VALUES (NEW."code", NEW."holder_id", NEW."id", NEW."loss_percent", NEW."mw", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."receiving_id", NEW."sending_id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="c3894ea880c986563a40e858890defeabc618c9c",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_20064",
                        table="registry_transmissionright",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_transmissionrightevent" ("code", "holder_id", "id", "loss_percent", "mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "receiving_id", "sending_id", "valid_from", "valid_to") VALUES (OLD."code", OLD."holder_id", OLD."id", OLD."loss_percent", OLD."mw", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."receiving_id", OLD."sending_id", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                        hash="27e23b3b04723fed816968c74b767070bbd09d44",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_8f5a7",
                        table="registry_transmissionright",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="TransmissionRightEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "valid_to",
                models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
            ),
            (
                "mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="capacity (MW)",
                ),
            ),
            (
                "loss_percent",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=7,
                    validators=[
                        django.core.validators.MinValueValidator(0),
                        django.core.validators.MaxValueValidator(100),
                    ],
                ),
            ),
            (
                "holder",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    help_text="Empty: the sending resource's owner.",
                    null=True,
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
                    to="registry.transmissionright",
                ),
            ),
            (
                "receiving",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "sending",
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
                        hash="3c56e4d6aba6b9d3cf5b793bdc8a498a13866cd8",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_0dcf5",
                        table="registry_transmissionrightevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Zone",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ("name", models.CharField(blank=True, max_length=200)),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="zone_code_is_unique",
                    violation_error_message="This code is already taken.",
                )
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_zoneevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="bfa6944506d4d95a9f73ce7f7877e3f93596f669",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_e47cd",
                        table="registry_zone",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_zoneevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="945573cbaae451eb3b049ccaedefb88c39e75144",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_0f05f",
                        table="registry_zone",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_zoneevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."code", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="93e90c2d9b1248d87b803e5e7a7c0b52f375a2d2",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_cddc2",
                        table="registry_zone",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ZoneEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ("name", models.CharField(blank=True, max_length=200)),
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
                    to="registry.zone",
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
                        hash="0f2dcb5359f97dc10ec23c6f3cae910dc7fca9d8",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_ba204",
                        table="registry_zoneevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="ApprovedPriceEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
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
            ("price", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="price (PHP/MWh)")),
            ("source", models.CharField(blank=True, max_length=300)),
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
                    to="registry.approvedprice",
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
                        hash="a11c4998cba17502e80314cc0a9138f51271084f",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_78ab0",
                        table="registry_approvedpriceevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="ContractEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "valid_from",
                models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
            ),
            (
                "valid_to",
                models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
            ),
            ("title", models.CharField(blank=True, max_length=200)),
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
                    to="registry.contract",
                ),
            ),
            (
                "buyer",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "seller",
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
                        hash="1eacf24b545e1071bc3502315b74d5b0118ad6fa",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_a4a90",
                        table="registry_contractevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="DirectMemberChangeEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            ("valid_from", models.DateField(help_text="Statements issued from this day on follow it.")),
            ("reason", models.CharField(max_length=200)),
            ("applied", models.BooleanField(default=False, editable=False)),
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
                    to="registry.directmemberchange",
                ),
            ),
            (
                "billed_through",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    help_text="Empty: it becomes a direct member.",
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
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="append_only",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                        hash="4dc7cf81e4a8097bb9e37cf9c0e38e93b06c9813",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_b3087",
                        table="registry_directmemberchangeevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="FuelRateEvent",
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
            ("rate", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="rate (PHP/MWh)")),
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
                    to="registry.fuelrate",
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
                        hash="867a120257aa9bd4df0831768a6b23c7ae431e32",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_0533b",
                        table="registry_fuelrateevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Island",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="island_code_is_unique",
                    violation_error_message="This code is already taken.",
                )
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_islandevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="f49f9fc6bc947852df39ce0d3da72e19b1fe5e7a",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_ac7ce",
                        table="registry_island",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "registry_islandevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="20d4adf53ae1793e1f016d399e7d0b49b3e9add3",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_7362c",
                        table="registry_island",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "registry_islandevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."code", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="c381805aced521d4cccdf86b7a0abef3c4685b44",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_4cf5b",
                        table="registry_island",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="InterventionEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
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
                "region",
                models.CharField(
                    choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                ),
            ),
            (
                "kind",
                models.CharField(
                    choices=[
                        ("intervention", "Intervention"),
                        ("suspension", "Suspension"),
                        ("prolonged", "Prolonged"),
                    ],
                    default="intervention",
                    help_text="A prolonged one takes ERC-approved prices.",
                    max_length=15,
                ),
            ),
            ("reason", models.CharField(blank=True, max_length=200)),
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
                    to="registry.intervention",
                ),
            ),
            (
                "island",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    help_text="Empty: the whole region.",
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.island",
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
                        hash="820a3e02cf4652de36444a1949bec23336176ac8",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_e5fd6",
                        table="registry_interventionevent",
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
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [CreateModels(MODELS)]
