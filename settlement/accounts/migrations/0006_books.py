import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from wesm.changes.migrating import log_audit_trails


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0012_earlier_changes"),
        ("accounts", "0005_change_log"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0007_after_squash"),
    ]

    operations = [
        migrations.CreateModel(
            name="BankAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("bank", models.CharField(max_length=100)),
                ("holder", models.CharField(max_length=200, verbose_name="account name")),
                (
                    "number",
                    models.CharField(
                        max_length=50,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][0-9A-Za-z -]*\\Z", "Use only digits, letters, spaces and hyphens."
                            )
                        ],
                        verbose_name="account number",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("filed", "Filed"), ("approved", "Approved"), ("rejected", "Rejected")],
                        default="filed",
                        max_length=10,
                    ),
                ),
                (
                    "decision",
                    models.TextField(
                        blank=True, help_text="How it was checked, or why it was rejected.", max_length=1000
                    ),
                ),
            ],
            options={
                "ordering": ["participant__code"],
            },
        ),
        migrations.CreateModel(
            name="BankAccountEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("bank", models.CharField(max_length=100)),
                ("holder", models.CharField(max_length=200, verbose_name="account name")),
                (
                    "number",
                    models.CharField(
                        max_length=50,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][0-9A-Za-z -]*\\Z", "Use only digits, letters, spaces and hyphens."
                            )
                        ],
                        verbose_name="account number",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("filed", "Filed"), ("approved", "Approved"), ("rejected", "Rejected")],
                        default="filed",
                        max_length=10,
                    ),
                ),
                (
                    "decision",
                    models.TextField(
                        blank=True, help_text="How it was checked, or why it was rejected.", max_length=1000
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DefaultNotice",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
                ("day", models.DateField(help_text="As at its end.")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20, verbose_name="demanded (₱)")),
                ("pdf", models.BinaryField()),
                ("sent_to", models.TextField()),
                ("sent_by", models.TextField()),
                ("sent_at", models.DateTimeField()),
            ],
            options={
                "verbose_name": "notice of default",
                "verbose_name_plural": "notices of default",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="RequiredSecurity",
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
                    "amount",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=16,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="amount (₱)",
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "verbose_name_plural": "required securities",
                "ordering": ["participant__code", models.OrderBy(models.F("valid_from"), nulls_first=True)],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="RequiredSecurityEvent",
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
                    "amount",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=16,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="amount (₱)",
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "abstract": False,
            },
        ),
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
            name="posted_to",
            field=models.CharField(
                blank=True,
                choices=[
                    ("bank_charges", "Bank Charges"),
                    ("bank_income", "Interest from the bank"),
                    ("fee", "Fee"),
                    ("suspense", "Suspense"),
                ],
                db_default="",
                default="",
                help_text="What is set aside.",
                max_length=12,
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
            name="posted_to",
            field=models.CharField(
                blank=True,
                choices=[
                    ("bank_charges", "Bank Charges"),
                    ("bank_income", "Interest from the bank"),
                    ("fee", "Fee"),
                    ("suspense", "Suspense"),
                ],
                db_default="",
                default="",
                help_text="What is set aside.",
                max_length=12,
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
        migrations.AddField(
            model_name="entry",
            name="bank_line_number",
            field=models.BigIntegerField(db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="payoutline",
            name="payee",
            field=models.JSONField(
                db_default={}, default=dict, help_text="The member's name and bank account, as they were."
            ),
        ),
        migrations.AlterField(
            model_name="entry",
            name="kind",
            field=models.CharField(
                choices=[
                    ("issue", "Issue"),
                    ("payment", "Payment"),
                    ("draw", "Draw on a security"),
                    ("reversal", "Reversal"),
                    ("interest", "Interest"),
                    ("bank-line", "Bank line"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="posting",
            name="account",
            field=models.CharField(
                choices=[
                    ("members", "Members"),
                    ("bank", "Bank"),
                    ("securities", "Drawn from securities"),
                    ("fee", "Fee"),
                    ("unallocated", "Unallocated"),
                    ("rounding", "Rounding"),
                    ("interest", "Default interest that is owed to no member"),
                    ("bank_charges", "Bank Charges"),
                    ("bank_income", "Interest from the bank"),
                    ("suspense", "Suspense"),
                ],
                max_length=12,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankline",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_banklineevent" ("account", "amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "posted_to", "reference", "set_aside", "submission_id", "time", "transaction_number") VALUES (NEW."account", NEW."amount", NEW."balance", NEW."cause", NEW."day", NEW."description", NEW."file_line", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."posted_to", NEW."reference", NEW."set_aside", NEW."submission_id", NEW."time", NEW."transaction_number"); RETURN NULL;',
                    hash="50dab21efb2c3fd2fc70a207e9d4bb3d0e6af1c5",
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
                    func='INSERT INTO "accounts_banklineevent" ("account", "amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "posted_to", "reference", "set_aside", "submission_id", "time", "transaction_number") VALUES (NEW."account", NEW."amount", NEW."balance", NEW."cause", NEW."day", NEW."description", NEW."file_line", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."posted_to", NEW."reference", NEW."set_aside", NEW."submission_id", NEW."time", NEW."transaction_number"); RETURN NULL;',
                    hash="bf70fd856b0dd5e402d3123fc80fd6e9a792f8a4",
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
                    func='INSERT INTO "accounts_banklineevent" ("account", "amount", "balance", "cause", "day", "description", "file_line", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "posted_to", "reference", "set_aside", "submission_id", "time", "transaction_number") VALUES (OLD."account", OLD."amount", OLD."balance", OLD."cause", OLD."day", OLD."description", OLD."file_line", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."posted_to", OLD."reference", OLD."set_aside", OLD."submission_id", OLD."time", OLD."transaction_number"); RETURN NULL;',
                    hash="d66d8f82b186356bff29ad270af19768683296bb",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_11665",
                    table="accounts_bankline",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="bankaccount",
            name="participant",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="bank_account", to="registry.participant"
            ),
        ),
        migrations.AddField(
            model_name="bankaccountevent",
            name="participant",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.participant",
            ),
        ),
        migrations.AddField(
            model_name="bankaccountevent",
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
            model_name="bankaccountevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="accounts.bankaccount",
            ),
        ),
        migrations.AddField(
            model_name="defaultnotice",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
            ),
        ),
        migrations.AddField(
            model_name="requiredsecurity",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
            ),
        ),
        migrations.AddField(
            model_name="requiredsecurityevent",
            name="participant",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.participant",
            ),
        ),
        migrations.AddField(
            model_name="requiredsecurityevent",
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
            model_name="requiredsecurityevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="accounts.requiredsecurity",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_bankaccountevent" ("bank", "decision", "holder", "id", "number", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "status") VALUES (NEW."bank", NEW."decision", NEW."holder", NEW."id", NEW."number", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."status"); RETURN NULL;',
                    hash="8cce35f397d74bd598012e50ee4955126708c08d",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_fe3f3",
                    table="accounts_bankaccount",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "accounts_bankaccountevent" ("bank", "decision", "holder", "id", "number", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "status") VALUES (NEW."bank", NEW."decision", NEW."holder", NEW."id", NEW."number", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."status"); RETURN NULL;',
                    hash="e5009d4783ce911d5e262eaaccf365ca5017e23d",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_765b7",
                    table="accounts_bankaccount",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_bankaccountevent" ("bank", "decision", "holder", "id", "number", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "status") VALUES (OLD."bank", OLD."decision", OLD."holder", OLD."id", OLD."number", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."status"); RETURN NULL;',
                    hash="50b2b7a9cc1b1ae2d875da54930a8b82c96405f6",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_02459",
                    table="accounts_bankaccount",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankaccountevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="9ed111e931b3f4c265aad388038b59f44d24eacd",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e2dbc",
                    table="accounts_bankaccountevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="defaultnotice",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="e5876b12866dd71d633bf6e270e67f9f83b96502",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_bfe90",
                    table="accounts_defaultnotice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="defaultnotice",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="352b394709bf1855256009ec9b160c2390554be3",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_920a0",
                    table="accounts_defaultnotice",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="requiredsecurity",
            constraint=models.CheckConstraint(
                condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                name="requiredsecurity_ends_after_it_starts",
                violation_error_message="The last day is before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="requiredsecurity",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    (
                        models.Func(
                            "participant",
                            "participant",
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
                name="one_requirement_at_a_time",
                violation_error_message="These days overlap another of the member. End that one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="requiredsecurity",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_requiredsecurityevent" ("amount", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "valid_from", "valid_to") VALUES (NEW."amount", NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="154eb721202d5bf96e82c7b22c6d1f7fa82f8d56",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_552e7",
                    table="accounts_requiredsecurity",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="requiredsecurity",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "accounts_requiredsecurityevent" ("amount", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "valid_from", "valid_to") VALUES (NEW."amount", NEW."id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="de8c9f65a29465e8f9afeb687ae92cccd8a663de",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_29618",
                    table="accounts_requiredsecurity",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="requiredsecurity",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_requiredsecurityevent" ("amount", "id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "valid_from", "valid_to") VALUES (OLD."amount", OLD."id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                    hash="81e1aea72a7e62f6ee88388e5005b023d9843bb7",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_200c0",
                    table="accounts_requiredsecurity",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="requiredsecurityevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="562a8c34e432c8aa7a6a97504c04037d692c6145",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_fc8f8",
                    table="accounts_requiredsecurityevent",
                    when="BEFORE",
                ),
            ),
        ),
        log_audit_trails(
            {
                "accounts_bankaccountevent": "accounts.bankaccount",
                "accounts_requiredsecurityevent": "accounts.requiredsecurity",
            }
        ),
    ]
