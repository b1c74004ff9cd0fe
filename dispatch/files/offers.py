"""Files of offers, forecasts and reserve requirements. An empty `interval_end` makes a standing value."""

from datetime import date

import polars as pl

from dispatch.engine.market import RESERVES, SYSTEM, Product
from dispatch.files.standing import StandingFile, standing_columns
from dispatch.models.offers import ChargeSeries, ForecastSeries, OfferSeries, RequirementSeries
from wesm.core.errors import comma_list
from wesm.core.terms import Kind, Region, Scheduling
from wesm.core.units import POWER, PRICE
from wesm.importing.day_rows import DayRows
from wesm.importing.kinds import trading
from wesm.importing.kinds.trading import RESOURCE
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice
from wesm.importing.reading.layouts import Column
from wesm.importing.series_files import SeriesFile
from wesm.registry.parameters import parameters_on


class Offers(StandingFile):
    name = "offers"
    model = OfferSeries
    columns = standing_columns(
        RESOURCE,
        Column("product", Choice(Product)),
        Column("mw", cells.POSITIVE_POWER),
        Column("price", cells.PRICE),
        Column("ramp_rate", cells.POSITIVE_POWER, optional=True),
    )

    def add_derived_columns(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Number each offer's blocks by price, so that the order of the rows does not matter."""
        offer = ("upload", "interval", *OfferSeries.key)
        return rows.sort("price", "mw", "file_line").with_columns(
            block=pl.int_range(1, pl.len() + 1).over(offer).cast(pl.String).cast(pl.Categorical),
            blocks=pl.len().over(offer).cast(pl.Int64),
        )

    def check(self, day: DayRows) -> None:
        names = ("offer_price_floor", "offer_price_cap", "reserve_price_cap", "offer_blocks")
        floor, cap, reserve_cap, most = parameters_on(day.date or date.max, names).values()
        product, price = pl.col("product"), pl.col("price")
        for products, lowest, highest in (((Product.ENERGY, Product.BID), floor, cap), (RESERVES, "0", reserve_cap)):
            limits = PRICE.scaled(lowest), PRICE.scaled(highest)
            day.reject(
                product.is_in([each.value for each in products]) & ~price.is_between(*limits),
                lambda row, limits=limits: (
                    f"the price {PRICE.decimal(row['price']).normalize():f} is outside the limits for "
                    f"{row['product']}, {PRICE.show(limits[0])} to {PRICE.show(limits[1])}"
                ),
            )
        day.reject(
            pl.col("file_line").rank().over("upload", "interval", *OfferSeries.key) == int(most) + 1,
            lambda row: f"{row['resource']} has {row['blocks']} blocks of {row['product']}, and {most} is the most",
        )
        offered = pl.col("mw") > 0  # a block of 0 MW is always accepted, since it is how an offer is withdrawn
        repeated = pl.len().over("upload", "interval", *OfferSeries.key, "mw", "price") > 1
        for position, codes in day.rows.filter(offered, repeated).group_by("upload").agg("resource").iter_rows():
            note = f"rows that repeat a block of an offer were each kept as a block: {comma_list(sorted(set(codes)))}"
            day.uploads[position].findings.notes.add(note)
        sellers = day.registered_codes(kind__in=[Kind.GENERATOR, Kind.STORAGE], scheduling=Scheduling.SCHEDULED)
        buyers = day.registered_codes(kind__in=[Kind.CUSTOMER, Kind.STORAGE])
        for each, allowed, who in (
            (Product.ENERGY, sellers, "a scheduled generator or storage"),
            (Product.BID, buyers, "a customer or storage"),
        ):
            day.reject(
                offered & (product == each.value) & ~pl.col("resource").is_in(allowed),
                lambda row, who=who: (
                    f"the product {row['product']} needs {who}, and {row['resource']} is not registered as one"
                ),
            )
        day.note_unused("ramp_rate", (product == Product.BID.value) & pl.col("ramp_rate").is_not_null(), "on a bid")
        _warn_above_capacity(day)


def _warn_above_capacity(day: DayRows) -> None:
    limits = day.registrations().order_by("max_mw").values_list("resource__code", "max_mw")  # the largest stays
    capacities = {code: POWER.scaled(str(most)) for code, most in limits if most is not None}
    capacity = pl.col("resource").cast(pl.String).replace_strict(capacities, default=None, return_dtype=pl.Int64)
    offers = day.rows.filter(pl.col("product") != Product.BID.value).group_by("upload", "interval", *OfferSeries.key)
    day.warn(offers.agg(pl.sum("mw")).filter(pl.col("mw") > capacity), "resource", "offers above the unit's capacity")


class Forecasts(StandingFile):
    name = "forecasts"
    model = ForecastSeries
    columns = standing_columns(RESOURCE, Column("forecast_mw", cells.POSITIVE_POWER, "forecast"))

    def check(self, day: DayRows) -> None:
        self_scheduled = [each for each in Scheduling if each != Scheduling.SCHEDULED]
        allowed = day.registered_codes(kind=Kind.CUSTOMER) + day.registered_codes(scheduling__in=self_scheduled)
        day.reject(
            (pl.col("forecast") > 0) & ~pl.col("resource").is_in(allowed),
            lambda row: f"{row['resource']} is not registered as a customer or a self-scheduled generator",
        )


class Requirements(StandingFile):
    name = "reserve requirements"
    model = RequirementSeries
    columns = standing_columns(
        Column("region", Choice([*Region, SYSTEM], cells.CODED_REGIONS)),
        Column("product", Choice(RESERVES)),
        Column("required_mw", cells.POSITIVE_POWER, "required"),
        Column("max_mw", cells.POSITIVE_POWER, "maximum", optional=True),
    )

    def check(self, day: DayRows) -> None:
        day.reject(pl.col("maximum") < pl.col("required"), lambda row: "max_mw is less than required_mw")


class StatesOfCharge(SeriesFile):
    name = "states of charge"
    model = ChargeSeries
    columns = (trading.INTERVAL, RESOURCE, Column("stored_mwh", cells.POSITIVE_ENERGY, "stored"))

    def check(self, day: DayRows) -> None:
        is_storage = pl.col("resource").is_in(day.registered_codes(kind=Kind.STORAGE))
        day.reject(~is_storage, lambda row: f"{row['resource']} is not registered as storage")
