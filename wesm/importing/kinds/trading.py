"""Files of settlement's inputs for each interval: prices, meter data, contract quantities and the rest."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl
from django.db.models import Exists, Model, OuterRef

from wesm.core.calendar import Span
from wesm.core.frames import distinct_rows
from wesm.core.rulesets import RuleSet
from wesm.core.terms import RESERVE_PRODUCTS, Flag, Region
from wesm.importing.day_rows import DayRows, split_by_upload
from wesm.importing.file_kind import Sheet
from wesm.importing.kinds import meter_quality, operator_constraints, operator_prices, operator_schedules, plausibility
from wesm.importing.kinds.bcq_uploads import BCQ_UPLOAD
from wesm.importing.kinds.meter_readings import METER_READINGS
from wesm.importing.kinds.wide_meter import WIDE_METER
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.series_files import SeriesFile
from wesm.importing.uploads import Load, Upload
from wesm.marketdata import models
from wesm.registry.models import Contract, MeterMapping, Resource
from wesm.registry.models import Meter as MeterRecord
from wesm.registry.parameters import mindanao_is_separate, parameters_on

INTERVAL = Column("interval_end", cells.INTERVAL_END, "interval")
RESOURCE = Column("resource", Code(Resource))
FIVE_MINUTE_RULES, HOURLY_RULES = "on days under the five-minute rules", "on days under the hourly rules"


class Prices(SeriesFile):
    name = "prices"
    model = models.PriceSeries
    columns = (
        INTERVAL,
        RESOURCE,
        Column("price", cells.PRICE),
        Column("schedule_mw", cells.POWER, "schedule"),
        Column("loss", cells.PRICE, optional=True),
        Column("congestion", cells.PRICE, optional=True),
        Column("flag", Choice(Flag), optional=True),
        Column("unconstrained_price", cells.PRICE, optional=True),
        Column("constrained_on_mw", cells.POSITIVE_POWER, "constrained_on", optional=True),
        Column("bid_mw", cells.POSITIVE_POWER, "bid", optional=True),
        Column("market", Choice(["ex-ante", "ex-post"]), optional=True),
    )
    defaults = {"loss": 0, "congestion": 0}
    other_layouts = (operator_prices.DIPC, operator_prices.RTD)

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        ex_post = pl.col("market").eq_missing("ex-post")
        mixed = [sheet for sheet in sheets if sheet.has_column("market")]
        ex_ante = [replace(sheet, row_filter=~ex_post) if sheet.has_column("market") else sheet for sheet in sheets]
        super().store(load, ex_ante)
        ExPostPrices().store(load, [replace(sheet, row_filter=ex_post, is_reread=True) for sheet in mixed])

    def check(self, day: DayRows) -> None:
        day.reject_misaligned()
        if day.rule_set == RuleSet.FIVE_MINUTE:
            day.note_unused("bid_mw", pl.col("bid") > 0, FIVE_MINUTE_RULES)
        else:
            day.note_unused("unconstrained_price", pl.col("unconstrained_price").is_not_null(), HOURLY_RULES)
            day.note_unused("constrained_on_mw", pl.col("constrained_on") > 0, HOURLY_RULES)
        plausibility.check_schedules(day)


class ExPostPrices(SeriesFile):
    name = "hourly ex-post prices"
    model = models.ExPostPriceSeries
    columns = (INTERVAL, RESOURCE, Column("ex_post_price", cells.PRICE, "price"))

    def check(self, day: DayRows) -> None:
        day.reject_misaligned(rule_set=RuleSet.HOURLY)


class ReserveAwards(SeriesFile):
    name = "reserve awards"
    model = models.AwardSeries
    columns = (
        INTERVAL,
        RESOURCE,
        Column("product", Choice(RESERVE_PRODUCTS)),
        Column("awarded_mw", cells.POSITIVE_POWER, "awarded"),
        Column("clearing_price", cells.POSITIVE_PRICE),
        Column("energy_mwh", cells.ENERGY, "delivered", optional=True),
    )
    defaults = {"delivered": 0}
    other_layouts = (operator_schedules.RTDRS,)

    def check(self, day: DayRows) -> None:
        day.reject_misaligned()
        _reject_unregistered(day, "resource", (pl.col("awarded") != 0) | (pl.col("delivered") != 0))
        if day.rule_set == RuleSet.FIVE_MINUTE:
            day.note_unused("energy_mwh", pl.col("delivered") != 0, FIVE_MINUTE_RULES)
        _note_unbilled_reserves(day)


class ReserveContracts(SeriesFile):
    name = "reserve contracts"
    model = models.ReserveContractSeries
    columns = (
        INTERVAL,
        RESOURCE,
        Column("product", Choice(RESERVE_PRODUCTS)),
        Column("contracted_mw", cells.POSITIVE_POWER, "contracted"),
    )

    def check(self, day: DayRows) -> None:
        contracted = pl.col("contracted") > 0  # a zero is always accepted, since it is how a contract is withdrawn
        if day.rule_set == RuleSet.HOURLY:
            day.reject(contracted, lambda row: f"{day.date} is under the hourly rules, which pay every award in full")
        _reject_unregistered(day, "resource", contracted)
        _note_unbilled_reserves(day)


def _note_unbilled_reserves(day: DayRows) -> None:
    assert day.date
    if day.rule_set == RuleSet.FIVE_MINUTE and not parameters_on(day.date, ["reserve_buyer"])["reserve_buyer"]:
        for position in day.rows["upload"].unique():
            note = "reserves are not billed on days when the parameter reserve_buyer is empty"
            day.uploads[position].findings.notes.add(note)


class Snapshots(SeriesFile):
    name = "snapshots"
    model = models.SnapshotSeries
    columns = (INTERVAL, RESOURCE, Column("snapshot_mw", cells.POWER, "snapshot"))


class IncidentalEnergy(SeriesFile):
    name = "incidental energy"
    model = models.IncidentalSeries
    columns = (INTERVAL, RESOURCE, Column("incidental_mwh", cells.POSITIVE_ENERGY, "incidental"))


class BindingLines(SeriesFile):
    name = "binding lines"
    model = models.BindingLineSeries
    columns = (
        INTERVAL,
        Column("binding_line", Text(), "line"),
        Column("limit_mw", cells.POSITIVE_POWER, "limit"),
        Column("shadow_price", cells.PRICE, may_be_empty=True),
    )
    other_layouts = (operator_constraints.RTDCV,)


class Meter(SeriesFile):
    name = "meter data"
    model = models.MeterSeries
    columns = (
        INTERVAL,
        RESOURCE,
        Column("mwh", cells.ENERGY, "metered"),
        *meter_quality.QUALITY_COLUMNS,
        Column("replaces", cells.ENERGY, optional=True, is_common=True),
    )
    checked_columns = {"replaces": pl.Int64}
    other_layouts = (WIDE_METER, METER_READINGS)

    def watched_models(self) -> list[type[Model]]:
        return [*super().watched_models(), MeterRecord, MeterMapping]

    def sheet_blocks(self, sheet: Sheet) -> Iterator[pl.DataFrame]:
        return meter_quality.blocks_with_methods(sheet)

    def check(self, day: DayRows) -> None:
        _reject_unregistered(day, "resource", pl.col("metered") != 0)
        day.reject_misaligned(pl.col("metered") != 0)
        meter_quality.reject_estimates_over_readings(day)
        plausibility.check_meter_data(day)


class CheckMeters(SeriesFile):
    name = "check meters"
    model = models.CheckMeterSeries
    columns = (INTERVAL, RESOURCE, Column("check_mwh", cells.ENERGY, "checked"))

    def check(self, day: DayRows) -> None:
        day.reject_misaligned(pl.col("checked") != 0)


class Bcqs(SeriesFile):
    name = "BCQs"
    model = models.BcqSeries
    columns = (
        INTERVAL,
        Column("seller", Code(Resource)),
        Column("buyer", Code(Resource)),
        Column("mwh", cells.POSITIVE_ENERGY, "quantity"),
        Column("reference", Code(Resource), optional=True),
        Column("line_rental_payer", Choice(["buyer", "seller"]), optional=True),
    )
    defaults = {"line_rental_payer": "buyer"}
    other_layouts = (BCQ_UPLOAD,)
    pairs: dict[Upload, set[tuple[str, str]]]  # the sellers and buyers that each file has stored

    def watched_models(self) -> list[type[Model]]:
        return [*super().watched_models(), Contract]

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        kind = copy(self)  # since concurrent loads share this one
        kind.pairs = defaultdict(set)
        SeriesFile.store(kind, load, sheets)
        for upload, pairs in kind.pairs.items():
            load.attempt.before_commit(partial(_add_contracts, upload, pairs))

    def normalise_rows(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(pl.col("reference").fill_null(pl.col("seller")))

    def check(self, day: DayRows) -> None:
        assert day.date
        declared = pl.col("quantity") > 0  # a zero is always accepted, since it is how a declaration is withdrawn
        seller, buyer, reference = pl.col("seller"), pl.col("buyer"), pl.col("reference")
        day.reject(seller == buyer, lambda row: f"{row['seller']} is both the seller and the buyer")
        _reject_unregistered(day, "seller", declared)
        _reject_unregistered(day, "buyer", declared)
        _reject_unregistered(day, "reference", declared & (reference != seller) & (reference != buyer))
        terms = _lapsed_contracts(day.date)
        pairs = pl.DataFrame(list(terms), dict.fromkeys(models.BcqSeries.key, pl.Categorical), orient="row")
        day.add_faults(
            day.rows.join(pairs, on=models.BcqSeries.key, how="semi").filter(declared),
            lambda row: f"the contract of {row['seller']} and {row['buyer']} runs {terms[row['seller'], row['buyer']]}",
        )
        day.reject_misaligned(declared)
        if day.rule_set == RuleSet.FIVE_MINUTE:
            day.note_unused("line_rental_payer", pl.col("line_rental_payer") == "seller", FIVE_MINUTE_RULES)
        plausibility.check_bcqs(day)
        if mindanao_is_separate(day.date):
            south = day.registered_codes(region=Region.MINDANAO)
            day.reject(
                declared & (seller.is_in(south) != buyer.is_in(south)),
                lambda row: f"{row['seller']} cannot sell to {row['buyer']} while Mindanao is settled separately",
            )

    def store_rows(self, rows: pl.DataFrame, span: Span, uploads: list[Upload]) -> None:
        super().store_rows(rows, span, uploads)
        pairs = distinct_rows(rows.select(*models.BcqSeries.key, "upload"))
        pairs = pairs.group_by(models.BcqSeries.key).agg(pl.min("upload"))
        for upload, part in split_by_upload(pairs, uploads):
            self.pairs[upload].update(part.select(models.BcqSeries.key).iter_rows())


def _add_contracts(upload: Upload, pairs: set[tuple[str, str]]) -> None:
    """Give each of the file's sellers and buyers a contract, if they have never had one."""
    if new := pairs - set(Contract.objects.values_list("seller__code", "buyer__code")):
        ids = dict(Resource.objects.values_list("code", "id"))
        with upload.audit_context():
            Contract.objects.bulk_create(Contract(seller_id=ids[s], buyer_id=ids[b]) for s, b in sorted(new))


def _lapsed_contracts(day: date) -> dict[tuple[str, str], str]:
    """Return the days of their contracts, in words, for the pairs that have contracts but none on the day."""
    in_force = Contract.objects.on(day).filter(seller=OuterRef("seller"), buyer=OuterRef("buyer"))
    days = defaultdict(list)
    for contract in Contract.objects.exclude(Exists(in_force)).select_related("seller", "buyer"):
        days[contract.seller.code, contract.buyer.code].append(contract.days_in_words())
    return {pair: f"{' and '.join(spans)}. Extend or renew it first" for pair, spans in days.items()}


class Exchanges(SeriesFile):
    name = "exchanges"
    model = models.ExchangeSeries
    columns = (
        INTERVAL,
        Column("from_region", cells.REGION),
        Column("to_region", cells.REGION),
        Column("mw", cells.POWER),
    )
    other_layouts = (operator_schedules.RTDHS,)

    def normalise_rows(self, rows: pl.DataFrame) -> pl.DataFrame:
        start, end = pl.col("from_region"), pl.col("to_region")
        northward = start.cast(pl.Enum(Region)) > end.cast(pl.Enum(Region))
        return rows.with_columns(
            from_region=pl.when(northward).then(end).otherwise(start),
            to_region=pl.when(northward).then(start).otherwise(end),
            mw=pl.when(northward).then(-pl.col("mw")).otherwise("mw"),
        )

    def check(self, day: DayRows) -> None:
        day.reject(pl.col("from_region") == pl.col("to_region"), lambda row: f"both ends are {row['to_region']}")


def _reject_unregistered(day: DayRows, column: str, where: pl.Expr) -> None:
    """Add a fault for each row that matches `where` and names a resource not registered on the day.

    Energy on a day when its resource has no owner would reach nobody's bill.
    """
    unregistered = ~pl.col(column).is_in(day.all_registered_codes)
    day.reject(where & unregistered, lambda row: f"{column} {row[column]} is not registered for {day.date}")
