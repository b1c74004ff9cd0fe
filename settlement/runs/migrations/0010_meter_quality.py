from django.db import migrations, models

VIEWS = """
-- An earlier release kept no note of which values a run estimated.
CREATE FUNCTION line_quality(method bigint, is_known boolean) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN is_known THEN quality_name(method) END;

CREATE OR REPLACE VIEW line_items AS
SELECT run.id AS run, trading_day(s.first_interval), interval_end(s.first_interval + v.n - 1),
    r.code AS resource, p.code AS participant,
    v.price * 1e-4 AS price, v.loss * 1e-4 AS loss, v.congestion * 1e-4 AS congestion,
    (ARRAY['OK', 'PSM', 'SEC', 'AP'])[v.flag + 1] AS flag, (v.price - v.price_change) * 1e-4 AS raw_price,
    v.schedule * 1e-4 AS schedule_mw, v.metered * 1e-9 AS mwh,
    v.gross * 1e-6 AS gross, v.contracts * 1e-6 AS contracts, (v.gross + v.contracts) * 1e-6 AS energy,
    (v.gross + v.contracts - v.loss_part - v.congestion_part) * 1e-6 AS energy_part,
    v.loss_part * 1e-6 AS loss_part, v.congestion_part * 1e-6 AS congestion_part,
    v.spot_loss_term * 1e-6 AS spot_loss_term, v.spot_congestion_term * 1e-6 AS spot_congestion_term,
    v.nss_loss * 1e-6 AS nss_loss, v.nss_congestion * 1e-6 AS nss_congestion, v.nss_pro_rata * 1e-6 AS nss_pro_rata,
    v.market_fee * 1e-6 AS market_fee, NULL::numeric AS ex_post_price,
    0::numeric AS ex_ante, 0::numeric AS ex_post, 0::numeric AS regulation_payment, 0::numeric AS regulation_recovery,
    0::numeric AS contingency_payment, 0::numeric AS contingency_recovery, 0::numeric AS reserve_energy, 0::numeric AS line_rental, 0::numeric AS transmission_right,
    line_quality(v.method, settled.keeps_quality OR NOT i.estimate_meters) AS quality, method_name(v.method) AS method
FROM runs_run run
JOIN runs_runday d ON d.run_id = run.id
JOIN runs_dayinputs i ON i.id = d.inputs_id
JOIN runs_settledday settled ON settled.inputs_id = d.inputs_id
JOIN runs_lineseries s ON s.day_id = d.inputs_id
JOIN registry_resource r ON r.id = s.resource_id
JOIN registry_participant p ON p.id = s.participant_id,
unnest(
    series_values(s.price, s.length), series_values(s.loss, s.length), series_values(s.congestion, s.length),
    series_values(s.flag, s.length), series_values(s.schedule, s.length), series_values(s.metered, s.length),
    series_values(s.gross, s.length), series_values(s.contracts, s.length), series_values(s.loss_part, s.length),
    series_values(s.congestion_part, s.length), series_values(s.spot_loss_term, s.length),
    series_values(s.spot_congestion_term, s.length), series_values(s.nss_loss, s.length),
    series_values(s.nss_congestion, s.length), series_values(s.nss_pro_rata, s.length),
    series_values(s.price_change, s.length), series_values(s.market_fee, s.length),
    series_values(s.method, s.length)
) WITH ORDINALITY AS v(
    price, loss, congestion, flag, schedule, metered, gross, contracts, loss_part, congestion_part,
    spot_loss_term, spot_congestion_term, nss_loss, nss_congestion, nss_pro_rata, price_change, market_fee, method, n
)
WHERE run.status = 'finished' AND run.purpose <> 'what-if'
UNION ALL
-- Hours are never consecutive five-minute intervals, so each has a row of its own.
SELECT run.id, trading_day(s.first_interval), interval_end(s.first_interval), r.code, p.code,
    series_value(s.price, 1) * 1e-4, series_value(s.loss, 1) * 1e-4, series_value(s.congestion, 1) * 1e-4,
    (ARRAY['OK', 'PSM', 'SEC', 'AP'])[series_value(s.flag, 1) + 1],
    (series_value(s.price, 1) - series_value(s.price_change, 1)) * 1e-4, series_value(s.schedule, 1) * 1e-4,
    series_value(s.metered, 1) * 1e-9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, series_value(s.nss_pro_rata, 1) * 1e-6,
    series_value(s.market_fee, 1) * 1e-6, series_value(s.ex_post_price, 1) * 1e-4, series_value(s.ex_ante, 1) * 1e-6,
    series_value(s.ex_post, 1) * 1e-6, series_value(s.regulation_payment, 1) * 1e-6,
    series_value(s.regulation_recovery, 1) * 1e-6, series_value(s.contingency_payment, 1) * 1e-6,
    series_value(s.contingency_recovery, 1) * 1e-6, series_value(s.reserve_energy, 1) * 1e-6,
    series_value(s.line_rental, 1) * 1e-6, series_value(s.transmission_right, 1) * 1e-6,
    line_quality(series_value(s.method, 1), settled.keeps_quality OR NOT i.estimate_meters), method_name(series_value(s.method, 1))
FROM runs_run run
JOIN runs_runday d ON d.run_id = run.id
JOIN runs_dayinputs i ON i.id = d.inputs_id
JOIN runs_settledday settled ON settled.inputs_id = d.inputs_id
JOIN runs_hourlylineseries s ON s.day_id = d.inputs_id
JOIN registry_resource r ON r.id = s.resource_id
JOIN registry_participant p ON p.id = s.participant_id
WHERE run.status = 'finished' AND run.purpose <> 'what-if';
"""


class Migration(migrations.Migration):
    dependencies = [
        ("marketdata", "0008_meter_quality"),
        ("runs", "0009_after_squash"),
    ]

    operations = [
        migrations.AddField(
            model_name="daytotal",
            name="estimated_energy",
            field=models.DecimalField(db_default=0, decimal_places=9, max_digits=30),
        ),
        migrations.AddField(
            model_name="hourlylineseries",
            name="method",
            field=models.BinaryField(db_default=b"\x01\x80"),
        ),
        migrations.AddField(
            model_name="lineseries",
            name="method",
            field=models.BinaryField(db_default=b"\x01\x80"),
        ),
        migrations.AddField(
            model_name="settledday",
            name="keeps_quality",
            field=models.BooleanField(
                db_default=False,
                default=True,
                help_text="Its lines say which were estimated. Before release 0.3.0 none did.",
            ),
        ),
        migrations.RunSQL(VIEWS),
    ]
