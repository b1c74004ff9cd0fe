import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from wesm.series.migrating import store_uncompressed

VIEWS = """
CREATE FUNCTION method_name(method bigint) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN (ARRAY['other', 'check-meter', 'interpolation', 'snapshot', 'like-day', 'schedule'])[method + 1];

CREATE FUNCTION quality_name(method bigint) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN method IS NULL THEN 'actual' ELSE 'estimated' END;

CREATE OR REPLACE VIEW submitted_meter AS
SELECT s.submission_id AS submission, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    r.code AS resource, v.metered * 1e-9 AS mwh, quality_name(v.method) AS quality, method_name(v.method) AS method
FROM marketdata_meterseries s
JOIN registry_resource r ON r.id = s.resource_id,
unnest(series_values(s.metered, s.length), series_values(s.method, s.length)) WITH ORDINALITY AS v(metered, method, n)
WHERE s.submission_id NOT IN (SELECT id FROM marketdata_submission WHERE overlay);
"""


class Migration(migrations.Migration):
    dependencies = [
        ("marketdata", "0007_after_squash"),
        ("registry", "0009_after_squash"),
    ]

    operations = [
        migrations.CreateModel(
            name="CheckMeterSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_interval", models.IntegerField()),
                ("length", models.SmallIntegerField()),
                ("checked", models.BinaryField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="meterseries",
            name="method",
            field=models.BinaryField(db_default=b"\x01\x80"),
        ),
        migrations.AddIndex(
            model_name="meterseries",
            index=models.Index(
                condition=models.Q(("method", b"\x01\x80"), _negated=True),
                fields=["first_interval"],
                name="estimated_meter_values",
            ),
        ),
        migrations.AddField(
            model_name="checkmeterseries",
            name="resource",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.resource",
            ),
        ),
        migrations.AddField(
            model_name="checkmeterseries",
            name="submission",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="marketdata.submission",
            ),
        ),
        migrations.AddIndex(
            model_name="checkmeterseries",
            index=models.Index(fields=["first_interval", "submission", "length"], name="checkmeterseries_by_time"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="checkmeterseries",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="539cd880bf9efaa4095f5a1c96e8e5e4d6a7ab7e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_8050b",
                    table="marketdata_checkmeterseries",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="checkmeterseries",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="d935e14834210282f2d0760a07ad29c9b4f53950",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_15bc2",
                    table="marketdata_checkmeterseries",
                    when="BEFORE",
                ),
            ),
        ),
        store_uncompressed("marketdata", "CheckMeterSeries"),
        migrations.RunSQL(VIEWS),
    ]
