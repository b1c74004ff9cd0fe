"""Submitted data as SQL views, with a row for each interval, in pesos and MWh."""

from django.db import migrations

from wesm.series.migrating import store_uncompressed

FUNCTIONS = """
-- wesm/series/packing.py gives the format. A value is read into the upper bits, and the shift keeps its sign.
CREATE FUNCTION series_value(stored bytea, place integer) RETURNS bigint IMMUTABLE PARALLEL SAFE
RETURN nullif(
    ('x' || encode(substr(stored, 2 + (place - 1) * get_byte(stored, 0), get_byte(stored, 0)), 'hex'))::bit(64)::bigint,
    -9223372036854775808
) >> (64 - 8 * get_byte(stored, 0));

CREATE FUNCTION series_values(stored bytea, length smallint) RETURNS bigint[] IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length(stored) = 1 + get_byte(stored, 0)
    THEN array_fill(series_value(stored, 1), ARRAY[length::integer])
    ELSE ARRAY(SELECT series_value(stored, place) FROM generate_series(1, length) place ORDER BY place)
END;

CREATE FUNCTION interval_end(number bigint) RETURNS timestamptz IMMUTABLE PARALLEL SAFE
RETURN to_timestamp((number + 1) * 300 - 8 * 3600);

CREATE FUNCTION trading_day(number integer) RETURNS date IMMUTABLE PARALLEL SAFE
RETURN date '1970-01-01' + number / 288;
"""

VIEWS = """
CREATE VIEW submitted_prices AS
SELECT s.submission_id AS submission, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    r.code AS resource, v.price * 1e-4 AS price, v.schedule * 1e-4 AS schedule_mw, v.loss * 1e-4 AS loss,
    v.congestion * 1e-4 AS congestion, (ARRAY['OK', 'PSM', 'SEC', 'AP'])[v.flag + 1] AS flag,
    v.unconstrained_price * 1e-4 AS unconstrained_price
FROM marketdata_priceseries s
JOIN registry_resource r ON r.id = s.resource_id,
unnest(
    series_values(s.price, s.length), series_values(s.schedule, s.length), series_values(s.loss, s.length),
    series_values(s.congestion, s.length), series_values(s.flag, s.length),
    series_values(s.unconstrained_price, s.length)
) WITH ORDINALITY AS v(price, schedule, loss, congestion, flag, unconstrained_price, n);

CREATE VIEW submitted_meter AS
SELECT s.submission_id AS submission, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    r.code AS resource, v.metered * 1e-9 AS mwh
FROM marketdata_meterseries s
JOIN registry_resource r ON r.id = s.resource_id,
unnest(series_values(s.metered, s.length)) WITH ORDINALITY AS v(metered, n);

CREATE VIEW submitted_bcqs AS
SELECT s.submission_id AS submission, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    seller.code AS seller, buyer.code AS buyer, v.quantity * 1e-9 AS mwh, reference.code AS reference
FROM marketdata_bcqseries s
JOIN registry_resource seller ON seller.id = s.seller_id
JOIN registry_resource buyer ON buyer.id = s.buyer_id
JOIN registry_resource reference ON reference.id = s.reference_id,
unnest(series_values(s.quantity, s.length)) WITH ORDINALITY AS v(quantity, n);
"""


class Migration(migrations.Migration):
    dependencies = [("marketdata", "0001_initial")]

    operations = [
        store_uncompressed("marketdata", "PriceSeries", "MeterSeries", "SnapshotSeries", "BcqSeries", "ExchangeSeries"),
        migrations.RunSQL(
            "ALTER TABLE marketdata_originalpart ALTER COLUMN content SET STORAGE EXTERNAL", migrations.RunSQL.noop
        ),
        migrations.RunSQL(FUNCTIONS, "DROP FUNCTION series_values, series_value, interval_end, trading_day"),
        migrations.RunSQL(VIEWS, "DROP VIEW submitted_prices, submitted_meter, submitted_bcqs"),
    ]
