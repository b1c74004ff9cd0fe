from django.db import migrations, models

from wesm.series.migrating import add_label_lists, nullable_key, protect_from_label_lists

SUBMITTED = ("chargeseries", "forecastseries", "laterforecastseries", "laterofferseries", "offerseries")
CLEARED = ("bidseries", "scheduleseries", "storedenergyseries", "unconstrainedseries")
OTHERS = (
    *("bindingseries", "flowseries", "laterrequirementseries", "nodalpriceseries", "outcomeseries"),
    *("regionflowseries", "requirementseries", "reservepriceseries", "violationseries"),
)


class Migration(migrations.Migration):
    dependencies = [("dispatch", "0010_ratings_and_contingencies"), ("series", "0001_initial")]

    operations = [
        *add_label_lists(*SUBMITTED, *CLEARED, *OTHERS),
        *(migrations.AlterField(name, "resource", nullable_key("registry.resource")) for name in SUBMITTED),
        *(migrations.AlterField(name, "resource", nullable_key("registry.resource", checked=True)) for name in CLEARED),
        migrations.AlterField("nodalpriceseries", "node", nullable_key("registry.node", checked=True)),
        protect_from_label_lists("registry_node", "node"),
        migrations.AddIndex(
            "dispatchday", models.Index(fields=["last_interval", "first_interval"], name="dispatch_days_by_time")
        ),
    ]
