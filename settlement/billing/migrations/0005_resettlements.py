import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0004_dates_and_draws"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Resettlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_period", models.CharField(max_length=7)),
                ("last_period", models.CharField(max_length=7)),
                ("why", models.TextField(help_text="The order's reference, which the statements print.")),
                ("periods", models.JSONField(help_text="What becomes of each period.")),
                (
                    "changes",
                    models.JSONField(help_text="For each period and direct member: the change, and its causes."),
                ),
                (
                    "unowned_reason",
                    models.TextField(blank=True, help_text="Why to leave out the metered energy that has no owner."),
                ),
                (
                    "due",
                    models.DateField(
                        help_text="The collection day. Null: the usual business days after issue.", null=True
                    ),
                ),
                ("instalments", models.PositiveSmallIntegerField(default=1)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("waiting", "Waiting"),
                            ("issued", "Issued"),
                            ("rejected", "Rejected"),
                            ("replaced", "Replaced"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("drawn_by", models.TextField()),
                ("drawn_at", models.DateTimeField()),
                ("requested_at", models.DateTimeField(null=True)),
                ("decided_by", models.TextField(blank=True)),
                ("decided_at", models.DateTimeField(null=True)),
                ("note", models.TextField(blank=True, help_text="Why it was rejected.")),
                (
                    "requested_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "re-settlement",
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="issue",
            name="resettlement",
            field=models.ForeignKey(
                help_text="The one that it is a part of.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="issues",
                to="billing.resettlement",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="resettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (NOT (OLD.\"status\" = 'draft') AND NOT (OLD.\"status\" = 'waiting'))",
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="ff6c2d426d2dad89919f1716b5db1f0125ab124f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_92e82",
                    table="billing_resettlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="resettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="8ceab5b80e73893190751b982e731be5b69a67bf",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_5801b",
                    table="billing_resettlement",
                    when="BEFORE",
                ),
            ),
        ),
    ]
