import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import wesm.database.days
from wesm.changes.migrating import log_audit_trails


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0012_earlier_changes"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0007_after_squash"),
    ]

    operations = [
        migrations.CreateModel(
            name="MemberCategory",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "valid_from",
                    models.DateField(
                        help_text="A period takes the one of its last day.", validators=[wesm.database.days.check_day]
                    ),
                ),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("utility", "Distribution utility"),
                            ("supplier", "Retail supplier"),
                            ("other", "Other"),
                        ],
                        max_length=10,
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
                "verbose_name_plural": "member categories",
                "ordering": ["participant__code", "valid_from"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MemberCategoryEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "valid_from",
                    models.DateField(
                        help_text="A period takes the one of its last day.", validators=[wesm.database.days.check_day]
                    ),
                ),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("utility", "Distribution utility"),
                            ("supplier", "Retail supplier"),
                            ("other", "Other"),
                        ],
                        max_length=10,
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
                        to="registry.membercategory",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="WithholdingStatus",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "valid_from",
                    models.DateField(
                        help_text="A period takes the one of its last day.", validators=[wesm.database.days.check_day]
                    ),
                ),
                (
                    "withholding_agent",
                    models.BooleanField(default=False, help_text="As a buyer, it keeps back tax and remits it."),
                ),
                (
                    "withholding_exempt",
                    models.BooleanField(default=False, help_text="As a seller, it has no tax kept back."),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "withholding statuses",
                "ordering": ["participant__code", "valid_from"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="WithholdingStatusEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "valid_from",
                    models.DateField(
                        help_text="A period takes the one of its last day.", validators=[wesm.database.days.check_day]
                    ),
                ),
                (
                    "withholding_agent",
                    models.BooleanField(default=False, help_text="As a buyer, it keeps back tax and remits it."),
                ),
                (
                    "withholding_exempt",
                    models.BooleanField(default=False, help_text="As a seller, it has no tax kept back."),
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
                        to="registry.withholdingstatus",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="membercategory",
            constraint=models.UniqueConstraint(
                fields=("participant", "valid_from"),
                name="one_membercategory_a_day",
                violation_error_message="The participant has one from this day already. Edit that one.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="membercategory",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_membercategoryevent" ("category", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from") VALUES (NEW."category", NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."valid_from"); RETURN NULL;',
                    hash="a36d48b40ca94e64677f0e480e03406c153cc170",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_61624",
                    table="registry_membercategory",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="membercategory",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_membercategoryevent" ("category", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from") VALUES (NEW."category", NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."valid_from"); RETURN NULL;',
                    hash="0e1ef6c0ba0d1540395f633ef53e9e8b85a0652e",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_22486",
                    table="registry_membercategory",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="membercategory",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_membercategoryevent" ("category", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from") VALUES (OLD."category", OLD."id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."valid_from"); RETURN NULL;',
                    hash="b9eeb16ee4bce422efbc829a9601b2751187c3bd",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_810f6",
                    table="registry_membercategory",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="membercategoryevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0764cc9a32598912bf08cf0970db07906144b28f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ab1f7",
                    table="registry_membercategoryevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="withholdingstatus",
            constraint=models.UniqueConstraint(
                fields=("participant", "valid_from"),
                name="one_withholdingstatus_a_day",
                violation_error_message="The participant has one from this day already. Edit that one.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withholdingstatus",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_withholdingstatusevent" ("id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "withholding_agent", "withholding_exempt") VALUES (NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."valid_from", NEW."withholding_agent", NEW."withholding_exempt"); RETURN NULL;',
                    hash="a7b6232119d3b3c6258858dc7f9d82e19bb8bdc7",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_ac59d",
                    table="registry_withholdingstatus",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withholdingstatus",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_withholdingstatusevent" ("id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "withholding_agent", "withholding_exempt") VALUES (NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."valid_from", NEW."withholding_agent", NEW."withholding_exempt"); RETURN NULL;',
                    hash="4f9e764b20a52554f46cf2ccbea525ee39de18f8",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_8f559",
                    table="registry_withholdingstatus",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withholdingstatus",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_withholdingstatusevent" ("id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "withholding_agent", "withholding_exempt") VALUES (OLD."id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."valid_from", OLD."withholding_agent", OLD."withholding_exempt"); RETURN NULL;',
                    hash="0cd40653b129c955c4b1531b1daddeac393bd61f",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_066a3",
                    table="registry_withholdingstatus",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withholdingstatusevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="26aa2b12ebb2e129c544dda21cc6a239ef00ae2d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_08530",
                    table="registry_withholdingstatusevent",
                    when="BEFORE",
                ),
            ),
        ),
        log_audit_trails(
            {
                "registry_membercategoryevent": "registry.membercategory",
                "registry_withholdingstatusevent": "registry.withholdingstatus",
            }
        ),
    ]
