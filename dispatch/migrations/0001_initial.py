from decimal import Decimal

import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
from django.db import migrations, models

import wesm.registry.base
from wesm.database.migrating import CreateModels

MODELS = [
    migrations.CreateModel(
        name="BindingSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("constraint", models.CharField(max_length=20)),
            ("place", models.TextField()),
            ("limit_mw", models.BinaryField()),
            ("shadow_price", models.BinaryField()),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="e26e2447421dacf9e2014b6f66027ca0282431ec",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_e9f5c",
                        table="dispatch_bindingseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="f8646c6467a60ea6f928aea3b9d393f0d3517b46",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_b397c",
                        table="dispatch_bindingseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="BranchGroupEvent",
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
                "limit_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="limit (MW)",
                ),
            ),
            (
                "reverse_limit_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    help_text="Empty: the same.",
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="reverse limit (MW)",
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
                    to="dispatch.branchgroup",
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
                        hash="bfbacab4b5bf0497c4c57096c57d8f8fe9ed51ac",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_76826",
                        table="dispatch_branchgroupevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="CapMember",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "participant",
                models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.participant",
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "cap",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.CASCADE, related_name="members", to="dispatch.providercap"
                ),
            ),
        ],
        options={
            "verbose_name": "provider cap member",
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_capmemberevent" ("cap_id", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (NEW."cap_id", NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."resource_id"); RETURN NULL;',
                        hash="8f6a69ee45cd72c0525093078ee5072745f842e4",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_c0a71",
                        table="dispatch_capmember",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_capmemberevent" ("cap_id", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (NEW."cap_id", NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."resource_id"); RETURN NULL;',
                        hash="25625f42ed87e7790224fab1e4a03f18052b6435",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_34168",
                        table="dispatch_capmember",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_capmemberevent" ("cap_id", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (OLD."cap_id", OLD."id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."resource_id"); RETURN NULL;',
                        hash="66ee10b85f96c54aaa604f951ba0597efd671dc6",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_72ff8",
                        table="dispatch_capmember",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="CapMemberEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "participant",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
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
                    to="dispatch.capmember",
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "cap",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.providercap",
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
                        hash="948dc15914faa87a07f8e9cfeb56d0335c48a5d4",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_a468d",
                        table="dispatch_capmemberevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="ChargeSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("stored", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "submission",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.submission"
                ),
            ),
        ],
        options={
            "abstract": False,
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="chargeseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="f97e88355701bdf1818adb489fbc7a610d567168",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_82d98",
                        table="dispatch_chargeseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="269177ab8e8da9f8df95361de50dcf78ab0e429a",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_ed138",
                        table="dispatch_chargeseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="DispatchDay",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("last_interval", models.IntegerField()),
            ("timed", models.JSONField(help_text="Outages and overriding limits.")),
            ("submissions", models.JSONField(help_text="For each kind of data, the submissions used, weakest first.")),
            (
                "standing",
                models.ForeignKey(
                    help_text="Network and registration.",
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.pinnedcopy",
                ),
            ),
            (
                "run",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="days", to="dispatch.dispatchrun"
                ),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="54404ae159be85406f39f11af5668489c374b965",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_5cdad",
                        table="dispatch_dispatchday",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="b754a60cc275df7ac7b1fb702aaf2d25cb4673f8",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_ae6b2",
                        table="dispatch_dispatchday",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="DispatchRun",
        fields=[
            ("first_interval", models.IntegerField()),
            ("last_interval", models.IntegerField()),
            ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
            (
                "status",
                models.CharField(
                    choices=[
                        ("running", "Running"),
                        ("finished", "Finished"),
                        ("failed", "Failed"),
                        ("cancelled", "Cancelled"),
                    ],
                    default="running",
                    max_length=10,
                ),
            ),
            ("started_by", models.TextField()),
            ("started_at", models.DateTimeField()),
            ("ended_at", models.DateTimeField(null=True)),
            ("failure", models.TextField(blank=True)),
            (
                "attended",
                models.BooleanField(default=False, help_text="A command waits for it, and it fails if that dies."),
            ),
            (
                "kind",
                models.CharField(
                    choices=[
                        ("real-time", "Real-time or ex-ante"),
                        ("ex-post", "Ex-post"),
                        ("hour-ahead", "Hour-ahead projection"),
                        ("day-ahead", "Day-ahead projection"),
                        ("week-ahead", "Week-ahead projection"),
                    ],
                    default="real-time",
                    max_length=12,
                ),
            ),
            ("losses", models.BooleanField(default=True)),
            (
                "pricing_error",
                models.TextField(
                    blank=True,
                    help_text="Why the prices were in error (§5.3). Such a run replaces prices, and keeps the schedules.",
                    verbose_name="pricing error notice",
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.\"status\" = 'finished')",
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="e4f6128951630c090b1373b4f17185f70ec51055",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_fa87e",
                        table="dispatch_dispatchrun",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="4f1763a03ee7ce165a3c4dc0b5f92670f14ec594",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_231e3",
                        table="dispatch_dispatchrun",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ErroneousConstraint",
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
            ("reason", models.CharField(max_length=200)),
            (
                "group",
                models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="dispatch.branchgroup",
                ),
            ),
            (
                "line",
                models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="dispatch.line",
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
                        func='INSERT INTO "dispatch_erroneousconstraintevent" ("first_interval", "group_id", "id", "last_interval", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason") VALUES (NEW."first_interval", NEW."group_id", NEW."id", NEW."last_interval", NEW."line_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason"); RETURN NULL;',
                        hash="6690b310562311b0cc68871c5d79754209572265",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_703a2",
                        table="dispatch_erroneousconstraint",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_erroneousconstraintevent" ("first_interval", "group_id", "id", "last_interval", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason") VALUES (NEW."first_interval", NEW."group_id", NEW."id", NEW."last_interval", NEW."line_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason"); RETURN NULL;',
                        hash="20a99ea4ad29f69b60d07bf38bfee88233674afc",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_f405c",
                        table="dispatch_erroneousconstraint",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_erroneousconstraintevent" ("first_interval", "group_id", "id", "last_interval", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason") VALUES (OLD."first_interval", OLD."group_id", OLD."id", OLD."last_interval", OLD."line_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason"); RETURN NULL;',
                        hash="c24103cf8a7e1fc0f4f9d9f315769b9010b08037",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_8c1bb",
                        table="dispatch_erroneousconstraint",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ErroneousConstraintEvent",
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
            ("reason", models.CharField(max_length=200)),
            (
                "group",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.branchgroup",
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
                    to="dispatch.erroneousconstraint",
                ),
            ),
            (
                "line",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.line",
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
                        hash="e26ea020a5514e1757a586b4d191c047186b7610",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_17b6e",
                        table="dispatch_erroneousconstraintevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="FlowSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("line", models.TextField(help_text="The code of a line or a link.")),
            ("mw", models.BinaryField()),
            ("loss_mw", models.BinaryField()),
            ("shadow_price", models.BinaryField()),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="e932a8584b36d7e5307ea31eab7405f3f1fbeb01",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_7b08a",
                        table="dispatch_flowseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="d99a907efbd1ac6e4ede9a0c535eb8cefb2ec980",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_cd135",
                        table="dispatch_flowseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ForecastSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("forecast", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "submission",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.submission"
                ),
            ),
        ],
        options={
            "abstract": False,
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="forecastseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="568ce80d363adcd26320792778e23b90e1694163",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_936cb",
                        table="dispatch_forecastseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="583f52e6dcbd7890e4bcf22b1831a36a4e9c199b",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_e685b",
                        table="dispatch_forecastseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="GroupLine",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "factor",
                models.DecimalField(
                    decimal_places=12,
                    default=1,
                    help_text="−1 for a line drawn against the group's direction.",
                    max_digits=16,
                ),
            ),
            (
                "group",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.CASCADE, related_name="members", to="dispatch.branchgroup"
                ),
            ),
            (
                "line",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.line"),
            ),
        ],
        options={
            "verbose_name": "branch group line",
            "constraints": [models.UniqueConstraint(fields=("group", "line"), name="a_line_once_a_group")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_grouplineevent" ("factor", "group_id", "id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."factor", NEW."group_id", NEW."id", NEW."line_id", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="1467e1da5a72d469ca4d73baf1420b3f2ccd08aa",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_0ec40",
                        table="dispatch_groupline",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_grouplineevent" ("factor", "group_id", "id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."factor", NEW."group_id", NEW."id", NEW."line_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="d635286deb0fce5e4172a9f99919e77f13f6133b",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_a1756",
                        table="dispatch_groupline",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_grouplineevent" ("factor", "group_id", "id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."factor", OLD."group_id", OLD."id", OLD."line_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="871e00a9b1335e0b4f2094588b11b9ef9a87f14d",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_d0054",
                        table="dispatch_groupline",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="GroupLineEvent",
        fields=[
            ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
            ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
            ("pgh_label", models.TextField(help_text="The event label.")),
            ("id", models.BigIntegerField()),
            (
                "factor",
                models.DecimalField(
                    decimal_places=12,
                    default=1,
                    help_text="−1 for a line drawn against the group's direction.",
                    max_digits=16,
                ),
            ),
            (
                "group",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.branchgroup",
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
                    to="dispatch.groupline",
                ),
            ),
            (
                "line",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.line",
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
                        hash="76074be0318c898481cb3180650c1efa20eaea7c",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_e78a2",
                        table="dispatch_grouplineevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Line",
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
                "r",
                models.DecimalField(
                    decimal_places=12,
                    help_text="Per unit on 100 MVA.",
                    max_digits=16,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="resistance",
                ),
            ),
            (
                "x",
                models.DecimalField(
                    decimal_places=12, help_text="Per unit on 100 MVA.", max_digits=16, verbose_name="reactance"
                ),
            ),
            (
                "limit_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    help_text="Empty: no limit.",
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="limit (MW)",
                ),
            ),
            (
                "contingency_limit_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    help_text="Empty: the normal limit.",
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="contingency limit (MW)",
                ),
            ),
            ("contingency", models.BooleanField(default=False, help_text="Its loss must be survived.")),
            (
                "shift_degrees",
                models.DecimalField(decimal_places=12, default=0, max_digits=16, verbose_name="phase shift (degrees)"),
            ),
            (
                "local",
                models.BooleanField(default=False, help_text="Its limit never counts as congestion for substitution."),
            ),
            (
                "charging",
                models.DecimalField(
                    decimal_places=12, default=0, help_text="Per unit, for the AC power flow.", max_digits=16
                ),
            ),
            (
                "tap",
                models.DecimalField(
                    decimal_places=12,
                    default=1,
                    help_text="The reactance above is multiplied by it already.",
                    max_digits=16,
                    validators=[django.core.validators.MinValueValidator(Decimal("0.1"))],
                ),
            ),
            (
                "from_node",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.node"),
            ),
            (
                "to_node",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.node"),
            ),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="line_code_is_unique",
                    violation_error_message="This code is already taken.",
                ),
                models.CheckConstraint(
                    condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                    name="line_ends_after_it_starts",
                    violation_error_message="The last day is before the first.",
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_lineevent" ("charging", "code", "contingency", "contingency_limit_mw", "from_node_id", "id", "limit_mw", "local", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "r", "shift_degrees", "tap", "to_node_id", "valid_from", "valid_to", "x") VALUES (NEW."charging", NEW."code", NEW."contingency", NEW."contingency_limit_mw", NEW."from_node_id", NEW."id", NEW."limit_mw", NEW."local", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."r", NEW."shift_degrees", NEW."tap", NEW."to_node_id", NEW."valid_from", NEW."valid_to", NEW."x"); RETURN NULL;',
                        hash="3be697697b244867c39aba4dc1029198a97faa8e",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_98d40",
                        table="dispatch_line",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_lineevent" ("charging", "code", "contingency", "contingency_limit_mw", "from_node_id", "id", "limit_mw", "local", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "r", "shift_degrees", "tap", "to_node_id", "valid_from", "valid_to", "x") VALUES (NEW."charging", NEW."code", NEW."contingency", NEW."contingency_limit_mw", NEW."from_node_id", NEW."id", NEW."limit_mw", NEW."local", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."r", NEW."shift_degrees", NEW."tap", NEW."to_node_id", NEW."valid_from", NEW."valid_to", NEW."x"); RETURN NULL;',
                        hash="27d971a31add995b6a83398172fe8fc13d9012d0",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_de6b9",
                        table="dispatch_line",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_lineevent" ("charging", "code", "contingency", "contingency_limit_mw", "from_node_id", "id", "limit_mw", "local", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "r", "shift_degrees", "tap", "to_node_id", "valid_from", "valid_to", "x") VALUES (OLD."charging", OLD."code", OLD."contingency", OLD."contingency_limit_mw", OLD."from_node_id", OLD."id", OLD."limit_mw", OLD."local", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."r", OLD."shift_degrees", OLD."tap", OLD."to_node_id", OLD."valid_from", OLD."valid_to", OLD."x"); RETURN NULL;',
                        hash="0227135247290d2f030682735d307f0d5283a2f8",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_3a423",
                        table="dispatch_line",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="LineEvent",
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
                "r",
                models.DecimalField(
                    decimal_places=12,
                    help_text="Per unit on 100 MVA.",
                    max_digits=16,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="resistance",
                ),
            ),
            (
                "x",
                models.DecimalField(
                    decimal_places=12, help_text="Per unit on 100 MVA.", max_digits=16, verbose_name="reactance"
                ),
            ),
            (
                "limit_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    help_text="Empty: no limit.",
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="limit (MW)",
                ),
            ),
            (
                "contingency_limit_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    help_text="Empty: the normal limit.",
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="contingency limit (MW)",
                ),
            ),
            ("contingency", models.BooleanField(default=False, help_text="Its loss must be survived.")),
            (
                "shift_degrees",
                models.DecimalField(decimal_places=12, default=0, max_digits=16, verbose_name="phase shift (degrees)"),
            ),
            (
                "local",
                models.BooleanField(default=False, help_text="Its limit never counts as congestion for substitution."),
            ),
            (
                "charging",
                models.DecimalField(
                    decimal_places=12, default=0, help_text="Per unit, for the AC power flow.", max_digits=16
                ),
            ),
            (
                "tap",
                models.DecimalField(
                    decimal_places=12,
                    default=1,
                    help_text="The reactance above is multiplied by it already.",
                    max_digits=16,
                    validators=[django.core.validators.MinValueValidator(Decimal("0.1"))],
                ),
            ),
            (
                "from_node",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.node",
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
                    to="dispatch.line",
                ),
            ),
            (
                "to_node",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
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
                        hash="cd02ca9c04dff91f59687c651b7713c0b2c579da",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_1ce3b",
                        table="dispatch_lineevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="LineRating",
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
                "limit_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="rating (MW)",
                ),
            ),
            (
                "ex_post_only",
                models.BooleanField(default=False, help_text="It was not known ex ante.", verbose_name="ex-post only"),
            ),
            (
                "line",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.line"),
            ),
        ],
        options={
            "ordering": ["-first_interval"],
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_lineratingevent" ("ex_post_only", "first_interval", "id", "last_interval", "limit_mw", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."ex_post_only", NEW."first_interval", NEW."id", NEW."last_interval", NEW."limit_mw", NEW."line_id", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="7cffa5749c1c3466c69ff9a6177f7f033096c292",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_4945c",
                        table="dispatch_linerating",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_lineratingevent" ("ex_post_only", "first_interval", "id", "last_interval", "limit_mw", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."ex_post_only", NEW."first_interval", NEW."id", NEW."last_interval", NEW."limit_mw", NEW."line_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="3ec549140787afda9680d3416cd54d0eae51e9c9",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_88fca",
                        table="dispatch_linerating",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_lineratingevent" ("ex_post_only", "first_interval", "id", "last_interval", "limit_mw", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."ex_post_only", OLD."first_interval", OLD."id", OLD."last_interval", OLD."limit_mw", OLD."line_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="41c4d0213a5f8a0af0b57474a0167addf44658d4",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_30e29",
                        table="dispatch_linerating",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="LineRatingEvent",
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
                "limit_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="rating (MW)",
                ),
            ),
            (
                "ex_post_only",
                models.BooleanField(default=False, help_text="It was not known ex ante.", verbose_name="ex-post only"),
            ),
            (
                "line",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.line",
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
                    to="dispatch.linerating",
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
                        hash="b1e36bdf821867a3070a6f1db21e819d1777c989",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_6668b",
                        table="dispatch_lineratingevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="Link",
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
                "forward_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="forward limit (MW)",
                ),
            ),
            (
                "reverse_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="reverse limit (MW)",
                ),
            ),
            (
                "loss_percent",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=6,
                    validators=[
                        django.core.validators.MinValueValidator(0),
                        django.core.validators.MaxValueValidator(50),
                    ],
                ),
            ),
            (
                "min_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    help_text="Either way, while it carries anything.",
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="minimum flow (MW)",
                ),
            ),
            (
                "idle_minutes",
                models.PositiveSmallIntegerField(
                    default=0,
                    help_text="Before it can reverse.",
                    validators=[django.core.validators.MaxValueValidator(1440)],
                ),
            ),
            (
                "from_node",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.node"),
            ),
            (
                "to_node",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.node"),
            ),
        ],
        options={
            "verbose_name": "HVDC link",
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="link_code_is_unique",
                    violation_error_message="This code is already taken.",
                ),
                models.CheckConstraint(
                    condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                    name="link_ends_after_it_starts",
                    violation_error_message="The last day is before the first.",
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_linkevent" ("code", "forward_mw", "from_node_id", "id", "idle_minutes", "loss_percent", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw", "to_node_id", "valid_from", "valid_to") VALUES (NEW."code", NEW."forward_mw", NEW."from_node_id", NEW."id", NEW."idle_minutes", NEW."loss_percent", NEW."min_mw", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reverse_mw", NEW."to_node_id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="e84bcbe6ae3075f396f1d10ae95028c333f9697e",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_ba4e0",
                        table="dispatch_link",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_linkevent" ("code", "forward_mw", "from_node_id", "id", "idle_minutes", "loss_percent", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw", "to_node_id", "valid_from", "valid_to") VALUES (NEW."code", NEW."forward_mw", NEW."from_node_id", NEW."id", NEW."idle_minutes", NEW."loss_percent", NEW."min_mw", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reverse_mw", NEW."to_node_id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="2c2ac81a27a08c17e165a1dc9057d5c66a6e7946",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_ff857",
                        table="dispatch_link",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_linkevent" ("code", "forward_mw", "from_node_id", "id", "idle_minutes", "loss_percent", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw", "to_node_id", "valid_from", "valid_to") VALUES (OLD."code", OLD."forward_mw", OLD."from_node_id", OLD."id", OLD."idle_minutes", OLD."loss_percent", OLD."min_mw", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reverse_mw", OLD."to_node_id", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                        hash="be0c1a83dce1426cd994fe6aac01dacf296b7e89",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_e7020",
                        table="dispatch_link",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="LinkEvent",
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
                "forward_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="forward limit (MW)",
                ),
            ),
            (
                "reverse_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="reverse limit (MW)",
                ),
            ),
            (
                "loss_percent",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=6,
                    validators=[
                        django.core.validators.MinValueValidator(0),
                        django.core.validators.MaxValueValidator(50),
                    ],
                ),
            ),
            (
                "min_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    help_text="Either way, while it carries anything.",
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="minimum flow (MW)",
                ),
            ),
            (
                "idle_minutes",
                models.PositiveSmallIntegerField(
                    default=0,
                    help_text="Before it can reverse.",
                    validators=[django.core.validators.MaxValueValidator(1440)],
                ),
            ),
            (
                "from_node",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="registry.node",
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
                    to="dispatch.link",
                ),
            ),
            (
                "to_node",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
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
                        hash="3850beb0e757f6d08884f54c5bd07f898c333070",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_44bfa",
                        table="dispatch_linkevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="LinkSchedule",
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
            ("direction", models.CharField(choices=[("forward", "Forward"), ("reverse", "Reverse")], max_length=7)),
            (
                "link",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.link"),
            ),
        ],
        options={
            "ordering": ["-first_interval"],
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_linkscheduleevent" ("direction", "first_interval", "id", "last_interval", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."direction", NEW."first_interval", NEW."id", NEW."last_interval", NEW."link_id", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                        hash="41f8e928ad3ae13ce0879eefa7bfae098137f8e7",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_f0f6a",
                        table="dispatch_linkschedule",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_linkscheduleevent" ("direction", "first_interval", "id", "last_interval", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."direction", NEW."first_interval", NEW."id", NEW."last_interval", NEW."link_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                        hash="383b8403ef4214080fa3a710302704f5d19d2ccc",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_478ce",
                        table="dispatch_linkschedule",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_linkscheduleevent" ("direction", "first_interval", "id", "last_interval", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."direction", OLD."first_interval", OLD."id", OLD."last_interval", OLD."link_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                        hash="0c6d65473544c997c1461531f2b99a6ba4dae963",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_698c6",
                        table="dispatch_linkschedule",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="LinkScheduleEvent",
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
            ("direction", models.CharField(choices=[("forward", "Forward"), ("reverse", "Reverse")], max_length=7)),
            (
                "link",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.link",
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
                    to="dispatch.linkschedule",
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
                        hash="945bd977aebfb6bbb312748ef5e2014644638b7a",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_a2da7",
                        table="dispatch_linkscheduleevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="NodalPriceSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("price", models.BinaryField()),
            ("energy", models.BinaryField()),
            ("loss", models.BinaryField()),
            ("congestion", models.BinaryField()),
            (
                "node",
                models.ForeignKey(
                    db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.node"
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="d752d42d8f50af08981d68e7c66f7ee4c5fc5d96",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_c01bc",
                        table="dispatch_nodalpriceseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="60db4dc72d6efe6e887a28bfe9baaffb573c006e",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_f5799",
                        table="dispatch_nodalpriceseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="OfferSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("product", models.CharField(max_length=20)),
            ("block", models.CharField(max_length=10)),
            ("mw", models.BinaryField()),
            ("price", models.BinaryField()),
            ("ramp_rate", models.BinaryField()),
            ("blocks", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "submission",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.submission"
                ),
            ),
        ],
        options={
            "abstract": False,
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="offerseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="3a5d3471c76d6f30dbd8e5a6248d656bc6c1efe8",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_c955b",
                        table="dispatch_offerseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="364293e7616fd397ffe8d4dc6e211f220de79e5e",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_15408",
                        table="dispatch_offerseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="Outage",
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
            ("reason", models.CharField(blank=True, max_length=200)),
            (
                "line",
                models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="dispatch.line",
                ),
            ),
            (
                "link",
                models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="dispatch.link",
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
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
                        func='INSERT INTO "dispatch_outageevent" ("first_interval", "id", "last_interval", "line_id", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", NEW."line_id", NEW."link_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason", NEW."resource_id"); RETURN NULL;',
                        hash="f6c3965d45d6e65a0a64be772eaa7f159d2e70ac",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_cf34f",
                        table="dispatch_outage",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_outageevent" ("first_interval", "id", "last_interval", "line_id", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", NEW."line_id", NEW."link_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason", NEW."resource_id"); RETURN NULL;',
                        hash="f4b68ac2c2ed1ee81a6ac60c6f467536086ae333",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_cf37d",
                        table="dispatch_outage",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_outageevent" ("first_interval", "id", "last_interval", "line_id", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (OLD."first_interval", OLD."id", OLD."last_interval", OLD."line_id", OLD."link_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason", OLD."resource_id"); RETURN NULL;',
                        hash="7dfa964ad994be441e930b272cf5013dbe49d6e5",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_76da3",
                        table="dispatch_outage",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="OutageEvent",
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
            ("reason", models.CharField(blank=True, max_length=200)),
            (
                "line",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.line",
                ),
            ),
            (
                "link",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    null=True,
                    on_delete=django.db.models.deletion.DO_NOTHING,
                    related_name="+",
                    related_query_name="+",
                    to="dispatch.link",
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
                    to="dispatch.outage",
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    blank=True,
                    db_constraint=False,
                    null=True,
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
                        hash="1c59f8ca506e6ee855754235bd10530c5560d845",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_90fd6",
                        table="dispatch_outageevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="OutcomeSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("cost", models.BinaryField()),
            ("losses_mw", models.BinaryField()),
            ("unserved_mw", models.BinaryField()),
            ("excess_mw", models.BinaryField()),
            ("economic_gain", models.BinaryField()),
            ("converged", models.BinaryField()),
            ("passes", models.BinaryField()),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="f826047399d2db1e35019e35d96bb39d2b44f38b",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_fdc79",
                        table="dispatch_outcomeseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="329f98601a2aea5dc23637248234defacf7eee91",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_f9aef",
                        table="dispatch_outcomeseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ProviderCap",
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
                "product",
                models.CharField(
                    choices=[
                        ("regulation-up", "regulation-up"),
                        ("contingency", "contingency"),
                        ("dispatchable", "dispatchable"),
                        ("regulation-down", "regulation-down"),
                    ],
                    max_length=20,
                ),
            ),
            (
                "cap_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="cap (MW)",
                ),
            ),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="providercap_code_is_unique",
                    violation_error_message="This code is already taken.",
                ),
                models.CheckConstraint(
                    condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                    name="providercap_ends_after_it_starts",
                    violation_error_message="The last day is before the first.",
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_providercapevent" ("cap_mw", "code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "product", "valid_from", "valid_to") VALUES (NEW."cap_mw", NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."product", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="305c0c3574edbfca27359308a4c5a7faae23e381",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_3ade4",
                        table="dispatch_providercap",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_providercapevent" ("cap_mw", "code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "product", "valid_from", "valid_to") VALUES (NEW."cap_mw", NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."product", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="f2588c141cf510a1b08ee515569cd86e5791fe47",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_673a0",
                        table="dispatch_providercap",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_providercapevent" ("cap_mw", "code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "product", "valid_from", "valid_to") VALUES (OLD."cap_mw", OLD."code", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."product", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                        hash="ae42b89a02ac129c1bad9152fa9aab57320e6d30",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_8d974",
                        table="dispatch_providercap",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ProviderCapEvent",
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
                "product",
                models.CharField(
                    choices=[
                        ("regulation-up", "regulation-up"),
                        ("contingency", "contingency"),
                        ("dispatchable", "dispatchable"),
                        ("regulation-down", "regulation-down"),
                    ],
                    max_length=20,
                ),
            ),
            (
                "cap_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="cap (MW)",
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
                    to="dispatch.providercap",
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
                        hash="fd29a7fc8e5e0d9c2f969a7bd38405b6470d3114",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_append_only_b72cf",
                        table="dispatch_providercapevent",
                        when="BEFORE",
                    ),
                )
            ],
        },
    ),
    migrations.CreateModel(
        name="RegionFlowSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("from_region", models.CharField(max_length=10)),
            ("to_region", models.CharField(max_length=10)),
            ("mw", models.BinaryField()),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="aa82c0701a386a3f036a18f3d75526c6e2c5fb27",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_4951b",
                        table="dispatch_regionflowseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="39dec9d7c86155a7ad8a79a9ffa3cde320054148",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_da7da",
                        table="dispatch_regionflowseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="RequirementSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("region", models.CharField(max_length=10)),
            ("product", models.CharField(max_length=20)),
            ("required", models.BinaryField()),
            ("maximum", models.BinaryField()),
            (
                "submission",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.submission"
                ),
            ),
        ],
        options={
            "abstract": False,
            "indexes": [
                models.Index(fields=["first_interval", "submission", "length"], name="requirementseries_by_time")
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="7d7258a6e3385b357b5454638c433530ba06f0d2",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_2309a",
                        table="dispatch_requirementseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="e1caffd6af19134e098878af6b29ab128062929a",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_e295c",
                        table="dispatch_requirementseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ReservePriceSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("region", models.CharField(max_length=10)),
            ("product", models.CharField(max_length=20)),
            ("price", models.BinaryField()),
            ("clearing_price", models.BinaryField()),
            ("opportunity_cost", models.BinaryField()),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="146ec5487e2604a23dae2d6e452dbfdfec505f23",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_82ef8",
                        table="dispatch_reservepriceseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="2bc0c606fd0f1b0f27794f7067d299d2821e61b6",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_abf96",
                        table="dispatch_reservepriceseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ScheduleSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("product", models.CharField(max_length=20)),
            ("mw", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="0dd962dec89a14a0a9dfe053f2127fc6d78d8b75",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_0160f",
                        table="dispatch_scheduleseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="2c55c3cb8f0b85f47e2707cd705dec2970289e32",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_de053",
                        table="dispatch_scheduleseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="StoredEnergySeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("stored_mwh", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="1f0fe7a8a93fca9de2b6a732dd3abbbdaf94b34f",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_753f7",
                        table="dispatch_storedenergyseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="c5f2e813fa06519260a265c22d94215124739850",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_9bd36",
                        table="dispatch_storedenergyseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="UnconstrainedSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("price", models.BinaryField()),
            ("mw", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="79a742c6aa6f95011470b441a3cc60749bbfcc79",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_b80ef",
                        table="dispatch_unconstrainedseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="b2b44dbeb1c072afc6d1d3257e7246ba1a017185",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_fc830",
                        table="dispatch_unconstrainedseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ViolationSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("constraint", models.CharField(max_length=20)),
            ("place", models.TextField()),
            ("mw", models.BinaryField()),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="f2a217dafb4310300f255bd90a0bd95a2323fc60",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_4742f",
                        table="dispatch_violationseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="4b8f5e8c6ac4bb5af1d61e0a50e07ca4517f0242",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_96d68",
                        table="dispatch_violationseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="BidSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("mw", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.clearedday"
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="71bb315a37c03e580b6b6d091c1d1defd219bf6c",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_4702a",
                        table="dispatch_bidseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="2fd4cfe08e2d84031a002b726b6cc4124882c369",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_6f750",
                        table="dispatch_bidseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="BranchGroup",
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
                "limit_mw",
                models.DecimalField(
                    decimal_places=4,
                    max_digits=12,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="limit (MW)",
                ),
            ),
            (
                "reverse_limit_mw",
                models.DecimalField(
                    blank=True,
                    decimal_places=4,
                    help_text="Empty: the same.",
                    max_digits=12,
                    null=True,
                    validators=[django.core.validators.MinValueValidator(0)],
                    verbose_name="reverse limit (MW)",
                ),
            ),
        ],
        options={
            "ordering": ["code"],
            "abstract": False,
            "constraints": [
                models.UniqueConstraint(
                    django.db.models.functions.text.Upper("code"),
                    name="branchgroup_code_is_unique",
                    violation_error_message="This code is already taken.",
                ),
                models.CheckConstraint(
                    condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                    name="branchgroup_ends_after_it_starts",
                    violation_error_message="The last day is before the first.",
                ),
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="added_insert",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_branchgroupevent" ("code", "id", "limit_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_limit_mw", "valid_from", "valid_to") VALUES (NEW."code", NEW."id", NEW."limit_mw", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reverse_limit_mw", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="adab2b42093c97ac2a0f926b2e09feb6e03c2246",
                        operation="INSERT",
                        pgid="pgtrigger_added_insert_1867b",
                        table="dispatch_branchgroup",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="changed_update",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                        func='INSERT INTO "dispatch_branchgroupevent" ("code", "id", "limit_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_limit_mw", "valid_from", "valid_to") VALUES (NEW."code", NEW."id", NEW."limit_mw", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reverse_limit_mw", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                        hash="317e4198d005f44c671d89cc18ef22ff893f42cb",
                        operation="UPDATE",
                        pgid="pgtrigger_changed_update_d8eca",
                        table="dispatch_branchgroup",
                        when="AFTER",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="deleted_delete",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func='INSERT INTO "dispatch_branchgroupevent" ("code", "id", "limit_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_limit_mw", "valid_from", "valid_to") VALUES (OLD."code", OLD."id", OLD."limit_mw", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reverse_limit_mw", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                        hash="1368b4351379e8f3cfa340ccfb136be90aa2fa1b",
                        operation="DELETE",
                        pgid="pgtrigger_deleted_delete_ccddb",
                        table="dispatch_branchgroup",
                        when="AFTER",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ClearedDay",
        fields=[
            (
                "inputs",
                models.OneToOneField(
                    on_delete=django.db.models.deletion.PROTECT,
                    primary_key=True,
                    related_name="cleared",
                    serialize=False,
                    to="dispatch.dispatchday",
                ),
            ),
            ("notes", models.JSONField()),
            (
                "stand_ins",
                models.JSONField(
                    default=list, help_text="Each interval with no result, and the hour-ahead day for it."
                ),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="3761434cc10d4d418e8b280e0730d0769ec4659b",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_5b0f4",
                        table="dispatch_clearedday",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="d362c252e80444ceb74e810b71d40caed6fcedc1",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_4559a",
                        table="dispatch_clearedday",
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
        ("marketdata", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0001_initial"),
    ]

    operations = [CreateModels(MODELS)]
