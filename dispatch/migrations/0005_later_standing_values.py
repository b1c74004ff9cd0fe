import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("dispatch", "0004_angles_and_link_terms"),
        ("marketdata", "0003_withdrawals"),
        ("registry", "0003_aliases"),
    ]

    operations = [
        migrations.CreateModel(
            name="LaterOfferSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_interval", models.IntegerField()),
                ("length", models.SmallIntegerField()),
                ("product", models.CharField(max_length=20)),
                ("block", models.CharField(max_length=10)),
                ("mw", models.BinaryField()),
                ("price", models.BinaryField()),
                ("ramp_rate", models.BinaryField()),
                ("blocks", models.BinaryField()),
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
            },
        ),
        migrations.CreateModel(
            name="LaterRequirementSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_interval", models.IntegerField()),
                ("length", models.SmallIntegerField()),
                ("region", models.CharField(max_length=10)),
                ("product", models.CharField(max_length=20)),
                ("required", models.BinaryField()),
                ("maximum", models.BinaryField()),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.submission"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LaterForecastSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_interval", models.IntegerField()),
                ("length", models.SmallIntegerField()),
                ("forecast", models.BinaryField()),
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
                    models.Index(fields=["first_interval", "submission", "length"], name="laterforecastseries_by_time")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="laterforecastseries",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="e695ea329334d237d18cdfac79104b7de62a4f89",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_50e82",
                    table="dispatch_laterforecastseries",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="laterforecastseries",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="6b57c1a47a634947b41325ea6be4b759a7d8f797",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_3e15e",
                    table="dispatch_laterforecastseries",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="laterofferseries",
            index=models.Index(fields=["first_interval", "submission", "length"], name="laterofferseries_by_time"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="laterofferseries",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="9a89e41c3d83dd3d27da30abf9b2abbbfacc1614",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_b899c",
                    table="dispatch_laterofferseries",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="laterofferseries",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="578c4ee73d8ac3fe6b81a66b480fc04ae8ad9229",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_44e51",
                    table="dispatch_laterofferseries",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="laterrequirementseries",
            index=models.Index(
                fields=["first_interval", "submission", "length"], name="laterrequirementseries_by_time"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="laterrequirementseries",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="35fc327220fc27731684145cf90fe67e04f55ee1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_35b70",
                    table="dispatch_laterrequirementseries",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="laterrequirementseries",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="cb904e6e7cd8abb28904887a8c0f2eb9e476be7b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_c578f",
                    table="dispatch_laterrequirementseries",
                    when="BEFORE",
                ),
            ),
        ),
    ]
