from django.db import migrations

from wesm.series.migrating import add_label_lists, nullable_key, protect_from_label_lists

BY_RESOURCE = (
    *("awardseries", "checkmeterseries", "expostpriceseries", "incidentalseries", "meterseries", "priceseries"),
    *("reservecontractseries", "snapshotseries"),
)
SIDES = ("seller", "buyer", "reference")
KEYS = [*((name, "resource") for name in BY_RESOURCE), *(("bcqseries", side) for side in SIDES)]


def rows_by_key(table: str, labels: tuple[str, ...], series: tuple[str, ...]) -> str:
    """Return a subquery of the table in which each key of a wide row has a row of its own.

    `|| ''` and `OFFSET 0` have a wide row's series fetched once, and not once for each key.
    """
    return f"""(
        SELECT submission_id, first_interval, length, {", ".join([*(f"{each}_id" for each in labels), *series])}
        FROM {table} WHERE label_list_id IS NULL
        UNION ALL
        SELECT s.submission_id, s.first_interval, s.length, {", ".join(f"k.{each}::bigint" for each in labels)},
            {", ".join(f"series_of_key(w.{each}, k.place::integer, s.length)" for each in series)}
        FROM {table} s,
        LATERAL (
            SELECT l.columns, {", ".join(f"s.{each} || ''::bytea AS {each}" for each in series)}
            FROM series_labellist l WHERE l.id = s.label_list_id OFFSET 0
        ) w,
        ROWS FROM ({", ".join(f"jsonb_array_elements_text(w.columns -> '{each}')" for each in labels)})
            WITH ORDINALITY AS k({", ".join(labels)}, place)
        WHERE s.label_list_id IS NOT NULL
    )"""


PRICES = ("price", "schedule", "loss", "congestion", "flag", "unconstrained_price")
VIEWS = f"""
CREATE OR REPLACE VIEW submitted_prices AS
SELECT s.submission_id AS submission, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    r.code AS resource, v.price * 1e-4 AS price, v.schedule * 1e-4 AS schedule_mw, v.loss * 1e-4 AS loss,
    v.congestion * 1e-4 AS congestion, (ARRAY['OK', 'PSM', 'SEC', 'AP'])[v.flag + 1] AS flag,
    v.unconstrained_price * 1e-4 AS unconstrained_price
FROM {rows_by_key("marketdata_priceseries", ("resource",), PRICES)} s
JOIN registry_resource r ON r.id = s.resource_id,
unnest({", ".join(f"series_values(s.{each}, s.length)" for each in PRICES)})
    WITH ORDINALITY AS v({", ".join(PRICES)}, n)
WHERE s.submission_id NOT IN (SELECT id FROM marketdata_submission WHERE overlay);

CREATE OR REPLACE VIEW submitted_meter AS
SELECT s.submission_id AS submission, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    r.code AS resource, v.metered * 1e-9 AS mwh, quality_name(v.method) AS quality, method_name(v.method) AS method
FROM {rows_by_key("marketdata_meterseries", ("resource",), ("metered", "method"))} s
JOIN registry_resource r ON r.id = s.resource_id,
unnest(series_values(s.metered, s.length), series_values(s.method, s.length)) WITH ORDINALITY AS v(metered, method, n)
WHERE s.submission_id NOT IN (SELECT id FROM marketdata_submission WHERE overlay);

CREATE OR REPLACE VIEW submitted_bcqs AS
SELECT s.submission_id AS submission, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    seller.code AS seller, buyer.code AS buyer, v.quantity * 1e-9 AS mwh, reference.code AS reference
FROM {rows_by_key("marketdata_bcqseries", SIDES, ("quantity",))} s
JOIN registry_resource seller ON seller.id = s.seller_id
JOIN registry_resource buyer ON buyer.id = s.buyer_id
JOIN registry_resource reference ON reference.id = s.reference_id,
unnest(series_values(s.quantity, s.length)) WITH ORDINALITY AS v(quantity, n)
WHERE s.submission_id NOT IN (SELECT id FROM marketdata_submission WHERE overlay);
"""


class Migration(migrations.Migration):
    dependencies = [("marketdata", "0008_meter_quality"), ("series", "0001_initial")]

    operations = [
        *add_label_lists(*BY_RESOURCE, "bcqseries", "bindinglineseries", "exchangeseries"),
        *(migrations.AlterField(*each, nullable_key("registry.resource")) for each in KEYS),
        protect_from_label_lists("registry_resource", "resource", *SIDES),
        migrations.RunSQL(VIEWS),
    ]
