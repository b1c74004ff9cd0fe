import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_earlier_entries"),
        ("billing", "0004_dates_and_draws"),
        ("marketdata", "0003_withdrawals"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="BankLine",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
                ("day", models.DateField(db_index=True)),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2, help_text="A credit is positive.", max_digits=16, verbose_name="amount (₱)"
                    ),
                ),
                ("description", models.TextField(blank=True)),
                ("reference", models.TextField(blank=True)),
                (
                    "balance",
                    models.DecimalField(decimal_places=2, max_digits=16, null=True, verbose_name="balance (₱)"),
                ),
                ("file_line", models.PositiveIntegerField()),
                ("cause", models.TextField(blank=True, help_text="Why it was not matched when it was loaded.")),
                ("set_aside", models.TextField(blank=True, verbose_name="why it is set aside")),
                (
                    "submission",
                    models.ForeignKey(
                        help_text="The first that gave it.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.submission",
                    ),
                ),
            ],
            options={
                "ordering": ["-day", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="BankLineEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField()),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2, help_text="A credit is positive.", max_digits=16, verbose_name="amount (₱)"
                    ),
                ),
                ("description", models.TextField(blank=True)),
                ("reference", models.TextField(blank=True)),
                (
                    "balance",
                    models.DecimalField(decimal_places=2, max_digits=16, null=True, verbose_name="balance (₱)"),
                ),
                ("file_line", models.PositiveIntegerField()),
                ("cause", models.TextField(blank=True, help_text="Why it was not matched when it was loaded.")),
                ("set_aside", models.TextField(blank=True, verbose_name="why it is set aside")),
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
                        to="accounts.bankline",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        db_constraint=False,
                        help_text="The first that gave it.",
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="marketdata.submission",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="BankMatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "recorded",
                    models.BooleanField(help_text="Whether the payment was recorded from the line, and not before it."),
                ),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="matches", to="accounts.bankline"
                    ),
                ),
                (
                    "payment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="bank_match", to="billing.payment"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "bank matches",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="BankMatchEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "recorded",
                    models.BooleanField(help_text="Whether the payment was recorded from the line, and not before it."),
                ),
                (
                    "line",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="accounts.bankline",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="billing.payment",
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
                        to="accounts.bankmatch",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="BankOverlap",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.bankline"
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
                "verbose_name": "overlap",
            },
        ),
        migrations.CreateModel(
            name="BankOverlapEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "line",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="accounts.bankline",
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
                        to="accounts.bankoverlap",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="marketdata.submission",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankline",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_banklineevent" ("amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "set_aside", "submission_id") VALUES (NEW."amount", NEW."balance", NEW."cause", NEW."day", NEW."description", NEW."file_line", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reference", NEW."set_aside", NEW."submission_id"); RETURN NULL;',
                    hash="af0cb1ad9bde81fa3a405c16488c8d7c68447c50",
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
                    func='INSERT INTO "accounts_banklineevent" ("amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "set_aside", "submission_id") VALUES (NEW."amount", NEW."balance", NEW."cause", NEW."day", NEW."description", NEW."file_line", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reference", NEW."set_aside", NEW."submission_id"); RETURN NULL;',
                    hash="fa2919582bac4f7dcd2ee1250f64da10f370b350",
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
                    func='INSERT INTO "accounts_banklineevent" ("amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference", "set_aside", "submission_id") VALUES (OLD."amount", OLD."balance", OLD."cause", OLD."day", OLD."description", OLD."file_line", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reference", OLD."set_aside", OLD."submission_id"); RETURN NULL;',
                    hash="7b433a2155408da452966d171106f0b0144def09",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_11665",
                    table="accounts_bankline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="banklineevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="abe5c30847532d2d07363638fe865f4187264ce9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_be502",
                    table="accounts_banklineevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankmatch",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_bankmatchevent" ("id", "line_id", "payment_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recorded") VALUES (NEW."id", NEW."line_id", NEW."payment_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."recorded"); RETURN NULL;',
                    hash="b1a25e766f3022d51dfc50943d611195d054a147",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_819f8",
                    table="accounts_bankmatch",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankmatch",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "accounts_bankmatchevent" ("id", "line_id", "payment_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recorded") VALUES (NEW."id", NEW."line_id", NEW."payment_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."recorded"); RETURN NULL;',
                    hash="bbe02af4234138f4a0b6051a4201d537d1bb39e0",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_6e6be",
                    table="accounts_bankmatch",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankmatch",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_bankmatchevent" ("id", "line_id", "payment_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recorded") VALUES (OLD."id", OLD."line_id", OLD."payment_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."recorded"); RETURN NULL;',
                    hash="fb3de61cc3041631712943ed467f1407480d539e",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_188c1",
                    table="accounts_bankmatch",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankmatchevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="becab97e9703449fa3a5cfe3f8245a8e61be22b1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b3361",
                    table="accounts_bankmatchevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankoverlap",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_bankoverlapevent" ("id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "submission_id") VALUES (NEW."id", NEW."line_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."submission_id"); RETURN NULL;',
                    hash="c420ada07d4a69714ed69c38f3de596367d6cc73",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_7fb04",
                    table="accounts_bankoverlap",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankoverlap",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "accounts_bankoverlapevent" ("id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "submission_id") VALUES (NEW."id", NEW."line_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."submission_id"); RETURN NULL;',
                    hash="78fa0eb1c60bae5de2e48bcf4ff2083ddb038f33",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_074b2",
                    table="accounts_bankoverlap",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankoverlap",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_bankoverlapevent" ("id", "line_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "submission_id") VALUES (OLD."id", OLD."line_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."submission_id"); RETURN NULL;',
                    hash="584d9cd54be47f1d27c9aa23d017fbc97f4e1c40",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_90121",
                    table="accounts_bankoverlap",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankoverlapevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="01d3f1db0e024ae3c8cc8ab7bcbd9d7a47606ba5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c0eca",
                    table="accounts_bankoverlapevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
