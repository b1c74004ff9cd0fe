import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import wesm.registry.base
from wesm.changes.migrating import log_audit_trails


class Migration(migrations.Migration):
    dependencies = [
        ("changes", "0002_after_squash"),
        ("dispatch", "0009_after_squash"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="ContingencyEvent",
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
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ContingencyLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
        ),
        migrations.CreateModel(
            name="ContingencyLineEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LinkRating",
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
                    "forward_mw",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=12,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="forward rating (MW)",
                    ),
                ),
                (
                    "reverse_mw",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=12,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reverse rating (MW)",
                    ),
                ),
                (
                    "ex_post_only",
                    models.BooleanField(
                        default=False, help_text="It was not known ex ante.", verbose_name="ex-post only"
                    ),
                ),
            ],
            options={
                "ordering": ["-first_interval"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LinkRatingEvent",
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
                    "forward_mw",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=12,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="forward rating (MW)",
                    ),
                ),
                (
                    "reverse_mw",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=12,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reverse rating (MW)",
                    ),
                ),
                (
                    "ex_post_only",
                    models.BooleanField(
                        default=False, help_text="It was not known ex ante.", verbose_name="ex-post only"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Contingency",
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
            ],
            options={
                "verbose_name_plural": "contingencies",
                "ordering": ["code"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Upper("code"),
                        name="contingency_code_is_unique",
                        violation_error_message="This code is already taken.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                        name="contingency_ends_after_it_starts",
                        violation_error_message="The last day is before the first.",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contingency",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_contingencyevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "valid_to") VALUES (NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="236475dfd4eece2745a9c792527761decff324c9",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_c3fce",
                    table="dispatch_contingency",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contingency",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "dispatch_contingencyevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "valid_to") VALUES (NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="30619f8916328fb90a2ddef24670744877c37bdd",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_d9305",
                    table="dispatch_contingency",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contingency",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_contingencyevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "valid_to") VALUES (OLD."code", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                    hash="137dc03213c53bee375411a5c6fe02a973e5e9a3",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_a1287",
                    table="dispatch_contingency",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="contingencyevent",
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
            model_name="contingencyevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="dispatch.contingency",
            ),
        ),
        migrations.AddField(
            model_name="contingencyline",
            name="contingency",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="members", to="dispatch.contingency"
            ),
        ),
        migrations.AddField(
            model_name="contingencyline",
            name="line",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.line"),
        ),
        migrations.AddField(
            model_name="contingencylineevent",
            name="contingency",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="dispatch.contingency",
            ),
        ),
        migrations.AddField(
            model_name="contingencylineevent",
            name="line",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="dispatch.line",
            ),
        ),
        migrations.AddField(
            model_name="contingencylineevent",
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
            model_name="contingencylineevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="dispatch.contingencyline",
            ),
        ),
        migrations.AddField(
            model_name="linkrating",
            name="link",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dispatch.link"),
        ),
        migrations.AddField(
            model_name="linkratingevent",
            name="link",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="dispatch.link",
            ),
        ),
        migrations.AddField(
            model_name="linkratingevent",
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
            model_name="linkratingevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="dispatch.linkrating",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contingencyevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="8642226a80958cae083a66c26f46154fe52369f5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_70817",
                    table="dispatch_contingencyevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="contingencyline",
            constraint=models.UniqueConstraint(fields=("contingency", "line"), name="a_line_once_a_contingency"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contingencyline",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_contingencylineevent" ("contingency_id", "id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."contingency_id", NEW."id", NEW."line_id", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                    hash="e88fd993cbda15eca20cd853c787874e4166b9fe",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_298e2",
                    table="dispatch_contingencyline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contingencyline",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "dispatch_contingencylineevent" ("contingency_id", "id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."contingency_id", NEW."id", NEW."line_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                    hash="def3e06e70366277841543300f7696aee1c9823f",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_093ac",
                    table="dispatch_contingencyline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contingencyline",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_contingencylineevent" ("contingency_id", "id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."contingency_id", OLD."id", OLD."line_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                    hash="83f641fa1d02d459a6c383e94b4d675aed72c404",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_62ec1",
                    table="dispatch_contingencyline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contingencylineevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="bf144a9eed69ab7456d735658a357fd7bd704615",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_cd082",
                    table="dispatch_contingencylineevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="linkrating",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_linkratingevent" ("ex_post_only", "first_interval", "forward_mw", "id", "last_interval", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw") VALUES (NEW."ex_post_only", NEW."first_interval", NEW."forward_mw", NEW."id", NEW."last_interval", NEW."link_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reverse_mw"); RETURN NULL;',
                    hash="2e74a29a43400fd3f55c0a60a310cadccd74f5c1",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_6301a",
                    table="dispatch_linkrating",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="linkrating",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "dispatch_linkratingevent" ("ex_post_only", "first_interval", "forward_mw", "id", "last_interval", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw") VALUES (NEW."ex_post_only", NEW."first_interval", NEW."forward_mw", NEW."id", NEW."last_interval", NEW."link_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reverse_mw"); RETURN NULL;',
                    hash="b65bfd998aaa90cea791bc31ba4c3830c38b49fc",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_7489c",
                    table="dispatch_linkrating",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="linkrating",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "dispatch_linkratingevent" ("ex_post_only", "first_interval", "forward_mw", "id", "last_interval", "link_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reverse_mw") VALUES (OLD."ex_post_only", OLD."first_interval", OLD."forward_mw", OLD."id", OLD."last_interval", OLD."link_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reverse_mw"); RETURN NULL;',
                    hash="e375c0c0f5b2cfb1d6086347576096acfeea6aa7",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_7a045",
                    table="dispatch_linkrating",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="linkratingevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e11aa022f7d27e3d465a2560e9e8f0c957850322",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c5e18",
                    table="dispatch_linkratingevent",
                    when="BEFORE",
                ),
            ),
        ),
        log_audit_trails(
            {f"dispatch_{name}event": f"dispatch.{name}" for name in ("contingency", "contingencyline", "linkrating")}
        ),
    ]
