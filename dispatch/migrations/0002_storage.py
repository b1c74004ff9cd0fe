from django.db import migrations

from wesm.series.migrating import store_uncompressed


class Migration(migrations.Migration):
    dependencies = [("dispatch", "0001_initial")]

    operations = [
        store_uncompressed(
            "dispatch", "OfferSeries", "ForecastSeries", "ScheduleSeries", "NodalPriceSeries", "FlowSeries"
        )
    ]
