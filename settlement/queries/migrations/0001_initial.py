import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0004_dates_and_draws"),
        ("marketdata", "0003_withdrawals"),
        ("registry", "0003_aliases"),
    ]

    operations = [
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("member", "Member"), ("letter", "Letter"), ("answer", "Answer")], max_length=10
                    ),
                ),
                ("written_by", models.TextField()),
                ("written_at", models.DateTimeField()),
                ("text", models.TextField()),
                (
                    "status",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("open", "Open"),
                            ("upheld", "Upheld"),
                            ("partly_upheld", "Partly upheld"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        help_text="What it changed the query's to.",
                        max_length=15,
                    ),
                ),
                ("digest", models.CharField(help_text="Of all that was sent, to know a repeat by.", max_length=64)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_name", models.TextField()),
                ("size", models.IntegerField(verbose_name="size (bytes)")),
                ("content", models.BinaryField()),
                (
                    "message",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="attachments", to="queries.message"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Query",
            fields=[
                ("number", models.PositiveIntegerField(primary_key=True, serialize=False)),
                ("charge", models.CharField(blank=True, max_length=30)),
                ("first_interval", models.IntegerField(null=True)),
                ("last_interval", models.IntegerField(null=True)),
                (
                    "our_figure",
                    models.DecimalField(
                        decimal_places=6,
                        help_text="What was issued for its subject, in pesos.",
                        max_digits=20,
                        null=True,
                    ),
                ),
                (
                    "their_figure",
                    models.DecimalField(
                        decimal_places=6, help_text="What the member makes it, in pesos.", max_digits=20, null=True
                    ),
                ),
                ("received_on", models.DateField()),
                ("recorded_at", models.DateTimeField()),
                ("by_letter", models.BooleanField(help_text="Staff logged it.")),
                ("late", models.BooleanField(help_text="It came after the statement's last day for queries.")),
                ("due_on", models.DateField(help_text="The day by which it is to be decided.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("upheld", "Upheld"),
                            ("partly_upheld", "Partly upheld"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="open",
                        max_length=15,
                    ),
                ),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "read_up_to",
                    models.BigIntegerField(default=0, help_text="The last message that the member has been shown."),
                ),
                (
                    "about",
                    models.ForeignKey(
                        help_text="Null: all whom the statement carries.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        help_text="Who asks.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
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
                "verbose_name_plural": "queries",
                "ordering": ["due_on", "number"],
            },
        ),
        migrations.AddField(
            model_name="message",
            name="query",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="messages", to="queries.query"
            ),
        ),
        migrations.CreateModel(
            name="Mend",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("adjustment", models.TextField(blank=True)),
                ("otherwise", models.TextField(blank=True)),
                ("linked_by", models.TextField()),
                ("linked_at", models.DateTimeField()),
                ("unlinked_by", models.TextField(blank=True)),
                ("unlinked_at", models.DateTimeField(null=True)),
                (
                    "submission",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.submission",
                    ),
                ),
                (
                    "query",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="mends", to="queries.query"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="attachment",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="c153d123e9d3d0f88cbbcfb28587a20ee5944d27",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_60198",
                    table="queries_attachment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="attachment",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="968b2398753e97a8cf66350f0e0d20b7c012c773",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_ac5bd",
                    table="queries_attachment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="message",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="e1be64c83e132c514383ebd0e3c30a030e331784",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_55806",
                    table="queries_message",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="message",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="4b7ccaa176924720b7a4dc25ca636d7ad9910620",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_6e4f7",
                    table="queries_message",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="mend",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("adjustment", ""), ("otherwise", ""), ("submission__isnull", False)),
                    models.Q(
                        ("submission__isnull", True), models.Q(("adjustment", ""), ("otherwise", ""), _connector="XOR")
                    ),
                    _connector="OR",
                ),
                name="mended_one_way",
            ),
        ),
    ]
