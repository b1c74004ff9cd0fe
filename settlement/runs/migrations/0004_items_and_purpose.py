import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from wesm.series.migrating import store_uncompressed


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0001_initial"),
        ("runs", "0003_editions"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="purpose",
            field=models.CharField(
                choices=[("billing", "Billing"), ("daily", "Daily")], default="billing", max_length=10
            ),
        ),
        migrations.CreateModel(
            name="ItemSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_interval", models.IntegerField()),
                ("length", models.SmallIntegerField()),
                ("charge", models.TextField()),
                (
                    "resource",
                    models.TextField(help_text="Its code, or empty where the participant as a whole has the charge."),
                ),
                ("item", models.TextField()),
                ("price", models.BinaryField()),
                ("quantity", models.BinaryField()),
                ("amount", models.BinaryField()),
                (
                    "day",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="runs.settledday",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ItemTotal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("charge", models.TextField()),
                ("amount", models.DecimalField(decimal_places=6, max_digits=30)),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.settledday"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="itemseries",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="7a06c97cbcea9237c7fdf880e879a86266cfb445",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_1210d",
                    table="runs_itemseries",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="itemseries",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="e0e2de76a5858593acfe3e942f0ff826795cc476",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_7c312",
                    table="runs_itemseries",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="itemtotal",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="ee29a6664da6aba597b3149c38bb8c71baaf18c9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_b9976",
                    table="runs_itemtotal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="itemtotal",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="0852187c3811796b9a397c63bed8b2fa70622877",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_a788b",
                    table="runs_itemtotal",
                    when="BEFORE",
                ),
            ),
        ),
        store_uncompressed("runs", "ItemSeries"),
    ]
