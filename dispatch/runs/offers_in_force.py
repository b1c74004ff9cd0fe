"""A member's offers and forecasts in force on a day."""

from collections.abc import Collection
from datetime import date
from itertools import chain
from typing import Any

import polars as pl

from dispatch.lapsed_offers import LapsedOffers
from dispatch.runs import standing
from dispatch.runs.pinning import OFFER_SERIES
from wesm.core.calendar import STANDING, Span, interval_label
from wesm.core.units import POWER, PRICE
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.registry.models import Registration

FORECAST = "forecast"


def offers_on(day: date, participants: Collection[str]) -> list[dict[str, Any]]:
    """Return a row for each block and each forecast of the resources that the participants own on the day.

    A standing value has no `interval_end`, and comes before the intervals' own. A forecast's product is `FORECAST`.
    """
    span = Span.of_days(day)
    owned = Registration.objects.on(day).filter(participant__code__in=participants)
    own = {"resource__in": owned.values_list("resource", flat=True)}
    parts = []
    for name in ("offers", "forecasts"):
        model = OFFER_SERIES[name]
        pinned = standing.submissions_to_pin(name, model, span)
        numbers = submissions_for(model, span)
        lapsed = LapsedOffers.on(day, list(chain(numbers, *pinned.values())))
        standing_rows = standing.StandingValues(name, model, span, pinned, lapsed, **own).rows_in_span()
        dated = lapsed.remove_from(in_force(model, span, numbers, None, **own), model)
        parts += [standing_rows.with_columns(dated=False), dated.with_columns(dated=True)]
    rows = pl.concat(parts, how="diagonal").with_columns(
        pl.col("resource").cast(pl.String),
        pl.col("product").cast(pl.String).fill_null(FORECAST),
        mw=pl.coalesce("mw", "forecast"),
    )
    return [
        {
            "resource": row["resource"],
            "product": row["product"],
            "interval_end": interval_label(row["interval"]) if row["dated"] else None,
            "valid_from": None if row["dated"] or row["interval"] == STANDING else interval_label(row["interval"]),
            "mw": POWER.decimal(row["mw"]),
            "price": None if row["price"] is None else PRICE.decimal(row["price"]),
            "ramp_rate": None if row["ramp_rate"] is None else POWER.decimal(row["ramp_rate"]),
        }
        for row in rows.sort("dated", "resource", "product", "interval", "price", "mw").iter_rows(named=True)
    ]
