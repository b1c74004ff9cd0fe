import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("marketdata", "0003_withdrawals"),
        ("registry", "0003_aliases"),
    ]

    operations = [
        migrations.CreateModel(
            name="ReserveContractSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_interval", models.IntegerField()),
                ("length", models.SmallIntegerField()),
                ("product", models.CharField(max_length=20)),
                ("contracted", models.BinaryField()),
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
                "indexes": [
                    models.Index(
                        fields=["first_interval", "submission", "length"], name="reservecontractseries_by_time"
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reservecontractseries",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="62269bbb6f00f3b4ca6cbda88e5675a64cc1634e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_9be38",
                    table="marketdata_reservecontractseries",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reservecontractseries",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="c71693af39ae26ebe8ffa445f8b59bab72cef9ec",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_53149",
                    table="marketdata_reservecontractseries",
                    when="BEFORE",
                ),
            ),
        ),
    ]
