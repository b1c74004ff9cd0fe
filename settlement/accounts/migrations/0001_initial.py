import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.datetime
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import wesm.registry.base


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0003_struck_out_holidays"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("registry", "0003_aliases"),
        ("runs", "0004_items_and_purpose"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DayNets",
            fields=[
                (
                    "day",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="runs.settledday",
                    ),
                ),
                (
                    "participants",
                    django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                ),
                (
                    "amounts",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), help_text="In millionths of a peso.", size=None
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BroughtForward",
            fields=[
                (
                    "statement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="brought_forward",
                        serialize=False,
                        to="billing.statement",
                    ),
                ),
                ("billed", models.DecimalField(decimal_places=2, max_digits=20)),
                ("interest", models.DecimalField(decimal_places=2, max_digits=20)),
                ("paid", models.DecimalField(decimal_places=2, max_digits=20)),
                ("previous_balance", models.DecimalField(decimal_places=2, max_digits=20)),
                ("interest_since", models.DecimalField(decimal_places=2, max_digits=20)),
                ("paid_since", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "previous",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="billing.statement"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
                (
                    "day",
                    models.DateField(
                        db_index=True, help_text="From when it counts. A reversal has the day of what it reverses."
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("issue", "Issue"),
                            ("payment", "Payment"),
                            ("draw", "Draw on a security"),
                            ("reversal", "Reversal"),
                        ],
                        max_length=10,
                    ),
                ),
                ("reference", models.TextField(blank=True)),
                ("payment_number", models.BigIntegerField(db_index=True, null=True)),
                ("size", models.PositiveIntegerField(help_text="How many postings it has.")),
                ("recorded_by", models.TextField(blank=True)),
                ("recorded_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("why", models.TextField(blank=True)),
                (
                    "issue",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="billing.issue"
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="accounts.entry",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "entries",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="MarginCall",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
                ("raised_on", models.DateField()),
                (
                    "shortfall",
                    models.DecimalField(decimal_places=2, max_digits=20, verbose_name="shortfall when raised (₱)"),
                ),
                ("due_on", models.DateField()),
                ("closed_on", models.DateField(null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.participant"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Payout",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
                ("requested_at", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("replaced", "Replaced"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("decided_by", models.TextField(blank=True)),
                ("decided_at", models.DateTimeField(null=True)),
                ("note", models.TextField(blank=True)),
                (
                    "issue",
                    models.ForeignKey(
                        help_text="Empty: of all issues.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.issue",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "permissions": [("approve_payout", "Can approve payouts")],
            },
        ),
        migrations.CreateModel(
            name="PayoutLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20, verbose_name="amount (₱)")),
                (
                    "payout",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="accounts.payout"
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="billing.statement"
                    ),
                ),
            ],
            options={
                "ordering": ["statement_id"],
            },
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "account",
                    models.CharField(
                        choices=[
                            ("members", "Members"),
                            ("bank", "Bank"),
                            ("securities", "Drawn from securities"),
                            ("fee", "Fee"),
                            ("unallocated", "Unallocated"),
                            ("rounding", "Rounding"),
                        ],
                        max_length=12,
                    ),
                ),
                ("security_number", models.BigIntegerField(null=True)),
                (
                    "debit",
                    models.DecimalField(
                        decimal_places=2, max_digits=20, verbose_name="debit, or a negative credit (₱)"
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="postings", to="accounts.entry"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="billing.statement"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Security",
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
                    "kind",
                    models.CharField(
                        choices=[("cash", "Cash"), ("bond", "Bond"), ("letter-of-credit", "Letter of credit")],
                        max_length=20,
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="Before any draw.",
                        max_digits=16,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="amount (₱)",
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
                "verbose_name_plural": "securities",
                "ordering": ["code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SecurityEvent",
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
                    "kind",
                    models.CharField(
                        choices=[("cash", "Cash"), ("bond", "Bond"), ("letter-of-credit", "Letter of credit")],
                        max_length=20,
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="Before any draw.",
                        max_digits=16,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="amount (₱)",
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
                        to="accounts.security",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="broughtforward",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="6a9fc54da2281ecf9d96cc647eb751100a0ceb53",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_63bde",
                    table="accounts_broughtforward",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="broughtforward",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="274f58e5999a480d165b41b0dc8e91bcec9c49e5",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_f05e9",
                    table="accounts_broughtforward",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="458f301740ba37119a20f69e303099cb99f3540a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_547ee",
                    table="accounts_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="21bed437bcafbd707880e44c93c740b757feeccc",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_b77d5",
                    table="accounts_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="balanced",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    constraint="CONSTRAINT",
                    func="\n            IF (SELECT (count(*), coalesce(sum(debit), 0)) FROM accounts_posting WHERE entry_id = NEW.id)\n                <> (SELECT (size::bigint, 0::numeric) FROM accounts_entry WHERE id = NEW.id)\n            THEN RAISE EXCEPTION 'entry % does not balance, or was added to', NEW.id; END IF;\n            RETURN NULL;",
                    hash="6b144050b7d9b7ab15fb75e9721af0daf22e3ee0",
                    operation="INSERT",
                    pgid="pgtrigger_balanced_86379",
                    table="accounts_entry",
                    timing="DEFERRABLE INITIALLY DEFERRED",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="margincall",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_on", None)), fields=("participant",), name="one_open_call"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="margincall",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."closed_on" IS NOT NULL)',
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="57191333f9892e2cb49fc608dcb3fc25c37b0f23",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_0b3e8",
                    table="accounts_margincall",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="margincall",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="de4cf048646d1dab8ee33e04dcfce80191e5d928",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_429d0",
                    table="accounts_margincall",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payout",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (NOT (OLD.\"status\" = 'waiting'))",
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="32ee08efca63b9980281514fac85911f191c31f7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_3cb7c",
                    table="accounts_payout",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payout",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="869c5a45a211ce7a2f8433f95b7a3f73d88cd5a4",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_45dec",
                    table="accounts_payout",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payoutline",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="c85f708736806c0d1ca57a6da9b0eb3906bf6715",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_21890",
                    table="accounts_payoutline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payoutline",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="70f2869df0b497af75d66b5f6313091437d1bd19",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_84bc8",
                    table="accounts_payoutline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="posting",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="a0a348708cc881e0320699f87d487fb157029c96",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_83220",
                    table="accounts_posting",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="posting",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="5137383a45025a230c95fd00bfb757db2e3397cc",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_edbc2",
                    table="accounts_posting",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="posting",
            trigger=pgtrigger.compiler.Trigger(
                name="balanced",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    constraint="CONSTRAINT",
                    func="\n            IF (SELECT (count(*), coalesce(sum(debit), 0)) FROM accounts_posting WHERE entry_id = NEW.entry_id)\n                <> (SELECT (size::bigint, 0::numeric) FROM accounts_entry WHERE id = NEW.entry_id)\n            THEN RAISE EXCEPTION 'entry % does not balance, or was added to', NEW.entry_id; END IF;\n            RETURN NULL;",
                    hash="4990e1a71571f77eae44ec7732457f5d32d1ccc0",
                    operation="INSERT",
                    pgid="pgtrigger_balanced_aba14",
                    table="accounts_posting",
                    timing="DEFERRABLE INITIALLY DEFERRED",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="security",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"),
                name="security_code_is_unique",
                violation_error_message="This code is already taken.",
            ),
        ),
        migrations.AddConstraint(
            model_name="security",
            constraint=models.CheckConstraint(
                condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                name="security_ends_after_it_starts",
                violation_error_message="The last day is before the first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="security",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_securityevent" ("amount", "code", "id", "kind", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "valid_to") VALUES (NEW."amount", NEW."code", NEW."id", NEW."kind", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="94fa0017516a15c4832498e07b574664f1a274d3",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_cc817",
                    table="accounts_security",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="security",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "accounts_securityevent" ("amount", "code", "id", "kind", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "valid_to") VALUES (NEW."amount", NEW."code", NEW."id", NEW."kind", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="c2077b4a7744bf6b73383928d0c18e504fc809d6",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_832b2",
                    table="accounts_security",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="security",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "accounts_securityevent" ("amount", "code", "id", "kind", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "valid_from", "valid_to") VALUES (OLD."amount", OLD."code", OLD."id", OLD."kind", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                    hash="80ac9230ded148abd04cc18ef5cddcc5336b00f3",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_cb59f",
                    table="accounts_security",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="securityevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="78a273e385900822925dbc73bb03b4ab89a5db2c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f4724",
                    table="accounts_securityevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
