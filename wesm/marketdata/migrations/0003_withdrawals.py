import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("marketdata", "0002_views"),
    ]

    operations = [
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                (
                    "submission",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="marketdata.submission",
                    ),
                ),
                ("withdrawn_by", models.TextField()),
                ("withdrawn_at", models.DateTimeField()),
                ("why", models.TextField()),
            ],
        ),
        migrations.AddField(
            model_name="submission",
            name="repeats_of",
            field=models.ForeignKey(
                help_text="It holds values which that one repeated from a file since withdrawn, and ranks as that one does.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="marketdata.submission",
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="repeats_recorded",
            field=models.BooleanField(default=False, help_text="Release 0.1.0 kept no note of them."),
        ),
        migrations.AddField(
            model_name="submission",
            name="why",
            field=models.TextField(blank=True),
        ),
        migrations.CreateModel(
            name="Repeat",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("series", models.CharField(max_length=60)),
                ("first_interval", models.IntegerField()),
                ("spans", models.JSONField(help_text="By column: the key, and its first and last intervals.")),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.submission"
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.submission"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withdrawal",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="31968a4f00577ef855239b0d4ecb73fa1b1de66a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_6ac3e",
                    table="marketdata_withdrawal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withdrawal",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="df62fcd29d642eab00eeca96d8d72aae95a01b7f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_d0690",
                    table="marketdata_withdrawal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="repeat",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="ec35783cc46fac02804901b83d7e0e88b48672b1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_abb0f",
                    table="marketdata_repeat",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="repeat",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="03418fb18cabc59d72716816385cf39e83705615",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_b6340",
                    table="marketdata_repeat",
                    when="BEFORE",
                ),
            ),
        ),
    ]
