"""Prints each unit of a loaded grid, with its standing forecast or its offer's price, as JSON. Run in `wesm shell`."""

import json

from dispatch.models.offers import ForecastSeries, OfferSeries
from wesm.core.calendar import STANDING_SPAN
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.registry.models import Registration


def standing(model, name):
    one = model.series_fields()[name].unit.one
    rows = in_force(model, STANDING_SPAN, submissions_for(model, STANDING_SPAN))
    return {code: value / one for code, value in rows.select("resource", name).rows()}


def main():
    forecasts, costs = standing(ForecastSeries, "forecast"), standing(OfferSeries, "price")
    fields = ("resource__code", "node__code", "kind", "scheduling", "min_mw", "max_mw")
    units = Registration.objects.exclude(node=None).order_by("resource__code").values_list(*fields)
    print(json.dumps([[*unit, forecasts.get(unit[0]), costs.get(unit[0])] for unit in units], default=float))
