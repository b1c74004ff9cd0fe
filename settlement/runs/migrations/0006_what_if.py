import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from wesm.database.migrating import narrow_views


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0005_reserve_lines"),
    ]

    operations = [
        migrations.AlterField(
            model_name="run",
            name="purpose",
            field=models.CharField(
                choices=[("billing", "Billing"), ("daily", "Daily"), ("what-if", "What-if")],
                default="billing",
                max_length=10,
            ),
        ),
        migrations.CreateModel(
            name="WhatIf",
            fields=[
                (
                    "after",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="what_if",
                        serialize=False,
                        to="runs.run",
                    ),
                ),
                ("name", models.TextField()),
                (
                    "files",
                    models.JSONField(
                        help_text="The name of each, what it holds, and its submission if it changed anything."
                    ),
                ),
                ("dispatched", models.BooleanField()),
                ("notes", models.JSONField(help_text="What can have no effect and why, and other warnings.")),
                (
                    "before",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.run"),
                ),
            ],
            options={
                "verbose_name": "what-if",
                "ordering": ["-pk"],
                "default_permissions": (),
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="whatif",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="2779f45467eefb7bb9670ac3df297bd728b2de2f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_80030",
                    table="runs_whatif",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="whatif",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="491b8466a67f7564b7933ed4633fb959bd06f262",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_3cfae",
                    table="runs_whatif",
                    when="BEFORE",
                ),
            ),
        ),
        narrow_views(
            "run NOT IN (SELECT id FROM runs_run WHERE purpose = 'what-if')",
            "line_items",
            "contract_items",
            "surplus_items",
            "reserve_lines",
        ),
    ]
