from django.db import migrations, models

NULLS = b"\x01\x80"  # a series that is null throughout

# Release 0.1.0 ranked dispatch's exchanges with measured ones. No run changes: each has pinned the order that it used.
RANK_AS_SCHEDULED = """
ALTER TABLE marketdata_submission DISABLE TRIGGER USER;
UPDATE marketdata_submission AS submission SET rank = 1 FROM dispatch_dispatchrun AS run
WHERE submission.rank = 3 AND submission.submitted_by = run.started_by AND submission.file_name IN (
    'dispatch-run-' || run.id || '-exchanges.csv', 'dispatch-run-' || run.id || '-hour-ahead-exchanges.csv'
);
ALTER TABLE marketdata_submission ENABLE TRIGGER USER;
"""


class Migration(migrations.Migration):
    dependencies = [("dispatch", "0002_storage"), ("marketdata", "0002_views")]

    operations = [
        migrations.RunSQL(RANK_AS_SCHEDULED),
        migrations.AddField("outcomeseries", "violation_cost", models.BinaryField(default=NULLS), False),
    ]
