import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
from django.db import migrations, models

from wesm.database.migrating import CreateModels

MODELS = [
    migrations.CreateModel(
        name="Submission",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("file_name", models.TextField()),
            ("holds", models.TextField()),
            (
                "rank",
                models.SmallIntegerField(
                    choices=[
                        (0, "provisional (hour-ahead)"),
                        (1, "provisional (RTD)"),
                        (2, "provisional (DIPCER)"),
                        (3, "final"),
                    ],
                    default=3,
                ),
            ),
            ("submitted_by", models.TextField()),
            ("submitted_at", models.DateTimeField()),
            ("size", models.BigIntegerField(verbose_name="size (bytes)")),
            ("checksum", models.CharField(max_length=64, verbose_name="SHA-256")),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="1ffde1eb77497eea158f5692a8dd1d9fd5cce7ca",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_451a4",
                        table="marketdata_submission",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="11feb33ecd5552d22ec4e6b54967dd3b0f1c92f9",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_2c3fb",
                        table="marketdata_submission",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="Coverage",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("series", models.CharField(max_length=60)),
            ("day", models.DateField()),
            (
                "whole",
                django.contrib.postgres.fields.ArrayField(
                    base_field=models.TextField(),
                    default=list,
                    help_text="The resources with every interval.",
                    size=None,
                ),
            ),
            (
                "partial",
                models.JSONField(default=dict, help_text="For the others, a bit for each interval, in hexadecimal."),
            ),
            ("changed_at", models.DateTimeField()),
        ],
        options={
            "constraints": [models.UniqueConstraint(fields=("day", "series"), name="one_coverage_a_day")],
        },
    ),
    migrations.CreateModel(
        name="SnapshotSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("snapshot", models.BinaryField()),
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
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="snapshotseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="55b2e3434affc64dbc1ee9f2266d16c70dee05e1",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_c199f",
                        table="marketdata_snapshotseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="8d4b75e531d6281125ad91630761e3c6855b5cad",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_9daaf",
                        table="marketdata_snapshotseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="Seal",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("series", models.CharField(max_length=60)),
            ("first_interval", models.IntegerField(db_index=True)),
            ("columns", models.JSONField()),
            ("checksum", models.CharField(max_length=40)),
            (
                "submission",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="seals", to="marketdata.submission"
                ),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="7b3c80fb08a6585f6e895df096efcebda980eb31",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_2fad0",
                        table="marketdata_seal",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="634a37eda611c8d7114917bb044e33254a14ae07",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_a66f2",
                        table="marketdata_seal",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="PriceSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("price", models.BinaryField()),
            ("schedule", models.BinaryField()),
            ("loss", models.BinaryField()),
            ("congestion", models.BinaryField()),
            ("flag", models.BinaryField()),
            ("unconstrained_price", models.BinaryField()),
            ("constrained_on", models.BinaryField()),
            ("bid", models.BinaryField()),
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
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="priceseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="24f8cb550609ac9169cf582c863f53588f2b13bf",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_6507b",
                        table="marketdata_priceseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="87f6ac2d11fc53ec942d141e5e3efee9bb0b4ff8",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_a057c",
                        table="marketdata_priceseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="OriginalPart",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("size", models.IntegerField()),
            ("content", models.BinaryField()),
            (
                "submission",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="parts", to="marketdata.submission"
                ),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="f53e696a0a9f83bf565bd448bbc7fed02f174ac1",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_934a1",
                        table="marketdata_originalpart",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="8f384434081e150b8623fe059fe184333cdd46f2",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_ba38f",
                        table="marketdata_originalpart",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="MeterSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("metered", models.BinaryField()),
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
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="meterseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="b7392a8a5d1db41c89a10441965320d2f5ad1df6",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_390fc",
                        table="marketdata_meterseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="d01089f0a0e9afeb677cd410d698b02fbf82eb2d",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_6974d",
                        table="marketdata_meterseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="IncidentalSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("incidental", models.BinaryField()),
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
                models.Index(fields=["first_interval", "submission", "length"], name="incidentalseries_by_time")
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="264fe6359dc6578cae607c8416cc0baf3a1b95a0",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_f75d7",
                        table="marketdata_incidentalseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="9fff4c8a3302a9a049017ff81e16508741444853",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_622f2",
                        table="marketdata_incidentalseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ExPostPriceSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("price", models.BinaryField()),
            ("schedule", models.BinaryField()),
            ("flag", models.BinaryField()),
            ("bid", models.BinaryField()),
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
                models.Index(fields=["first_interval", "submission", "length"], name="expostpriceseries_by_time")
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="3c99aadb72451b5f6928033db2b076e3a3612565",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_a168f",
                        table="marketdata_expostpriceseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="62b32ff2ccfe54d7b8acc11abb8c4dfdc9da080e",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_7b674",
                        table="marketdata_expostpriceseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ExchangeSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("from_region", models.CharField(max_length=10)),
            ("to_region", models.CharField(max_length=10)),
            ("mw", models.BinaryField()),
            (
                "submission",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="marketdata.submission"
                ),
            ),
        ],
        options={
            "abstract": False,
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="exchangeseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="a39fd6d71764b8936e9ac11a101a7c4705be668c",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_74f67",
                        table="marketdata_exchangeseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="6971896ec219a41b94546094918eb5b0c24ddfe7",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_410b5",
                        table="marketdata_exchangeseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="BindingLineSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("line", models.TextField()),
            ("limit", models.BinaryField()),
            ("shadow_price", models.BinaryField()),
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
                models.Index(fields=["first_interval", "submission", "length"], name="bindinglineseries_by_time")
            ],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="61cfdf814ec91a2b19f0c11470145c59b30476bf",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_99d66",
                        table="marketdata_bindinglineseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="032ee7f48cc7cba3e95ed72403e83c44509ba0ca",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_e20f7",
                        table="marketdata_bindinglineseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="BcqSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("quantity", models.BinaryField()),
            ("line_rental_payer", models.BinaryField()),
            (
                "buyer",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "reference",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "seller",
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
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="bcqseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="b9d329042ea1efbeb1c8a64ac7d6c87c38453092",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_4d646",
                        table="marketdata_bcqseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="987960c1064b318bd60df0e3e6a0501a4bee7a56",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_7fe5e",
                        table="marketdata_bcqseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="AwardSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("product", models.CharField(max_length=20)),
            ("awarded", models.BinaryField()),
            ("clearing_price", models.BinaryField()),
            ("delivered", models.BinaryField()),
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
            "indexes": [models.Index(fields=["first_interval", "submission", "length"], name="awardseries_by_time")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="eda8463b1e1d13b924187c801a3a814d9e24eee8",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_558cb",
                        table="marketdata_awardseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="993be0fb8f238a94192b3121f5978d0fb337d6aa",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_8280f",
                        table="marketdata_awardseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
]


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("registry", "0001_initial"),
    ]

    operations = [CreateModels(MODELS)]
