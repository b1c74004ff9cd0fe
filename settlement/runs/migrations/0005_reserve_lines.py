"""Items gain the MW behind a charge on capacity, and reserve payments a SQL view."""

from django.db import migrations, models

from wesm.series.migrating import store_uncompressed

NULLS = b"\x01\x80"  # a packed series with no values

VIEW = """
CREATE VIEW reserve_lines AS
SELECT run.id AS run, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    coalesce(corrected.code, s.resource)::text AS resource, p.code AS participant, s.item AS product,
    v.mw * 1e-4 AS awarded_mw, v.contracted * 1e-4 AS contracted_mw,
    greatest(v.mw - v.contracted, 0) * 1e-4 AS spot_mw, v.price * 1e-4 AS price, v.amount * 1e-6 AS amount
FROM runs_run run
JOIN runs_runday d ON d.run_id = run.id
JOIN runs_itemseries s ON s.day_id = d.inputs_id AND s.charge = 'reserve_payment'
JOIN registry_participant p ON p.id = s.participant_id
LEFT JOIN (
    SELECT DISTINCT a.code AS former, r.code FROM registry_alias a JOIN registry_resource r ON r.id = a.resource_id
) corrected ON corrected.former = s.resource,
unnest(
    series_values(s.mw, s.length), series_values(s.contracted_mw, s.length),
    series_values(s.price, s.length), series_values(s.amount, s.length)
) WITH ORDINALITY AS v(mw, contracted, price, amount, n)
WHERE run.status = 'finished';
"""


class Migration(migrations.Migration):
    dependencies = [("runs", "0004_items_and_purpose"), ("registry", "0003_aliases")]

    operations = [
        migrations.AddField("itemseries", "mw", models.BinaryField(default=NULLS), preserve_default=False),
        migrations.AddField("itemseries", "contracted_mw", models.BinaryField(default=NULLS), preserve_default=False),
        store_uncompressed("runs", "ItemSeries"),
        migrations.RunSQL(VIEW, "DROP VIEW reserve_lines"),
    ]
