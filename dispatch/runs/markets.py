"""Building the engine's `Market` for each interval from a day's pinned inputs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import polars as pl

from dispatch.engine.market import Block, Link, Market, Network, Product, Requirement, Unit
from dispatch.models.runs import DispatchDay
from dispatch.runs.assumptions import assumption_notes
from dispatch.runs.congestion import ClearedInterval, MarketStep, clear_steps
from dispatch.runs.engine_inputs import Offer, Row, network_from, offers_in, provider_caps_from, rules_from, unit_from
from dispatch.runs.links import required_idle_minutes
from dispatch.runs.pinning import OFFER_SERIES, STATE_SERIES, lapsed_offers_of
from dispatch.runs.standing import StandingValues
from wesm.core.calendar import Span
from wesm.core.terms import Kind, Scheduling
from wesm.core.units import ENERGY, POWER
from wesm.core.units import Unit as Scale
from wesm.marketdata.in_force import in_force


class DayMarkets:
    def __init__(self, day: DispatchDay) -> None:
        self._day, master_data = day, day.master_data
        self._units = [unit_from(row) for row in master_data["resources"]]
        self._generators = [unit for unit in self._units if unit.kind == Kind.GENERATOR]
        self._network = network_from(master_data)
        self._caps = list(provider_caps_from(master_data))
        self.step = day.cadence.step
        self._rules = replace(rules_from(master_data, day.run.losses), minutes=day.cadence.minutes)
        self._lapsed = lapsed_offers_of(day)
        self._interval_rows = {name: self._rows_by_interval(name) for name in OFFER_SERIES}
        self._standing_values = {
            name: StandingValues(name, model, day.span, day.submissions, self._lapsed)
            for name, model in OFFER_SERIES.items()
        }
        self._standing_rows = lru_cache(len(OFFER_SERIES))(self._read_standing)
        self._standing_offers = lru_cache(1)(lambda start: offers_in(self._standing_values["offers"].rows_at(start)))
        self.ramping = {unit.name for unit in self._units if unit.ramp_up is not None or unit.ramp_down is not None}
        self._lossless_stores = {row["code"] for row in master_data["resources"] if not row["efficiency_percent"]}
        self.idle_minutes = required_idle_minutes(master_data)
        self.mindanao_separate = master_data["parameters"]["mindanao_separate"] == "yes"
        self.snapshots = self._values_by_interval("snapshots", "snapshot")
        self._stored = self._values_by_interval("charge", "stored", ENERGY)
        self.schedules_on_record = self._values_by_interval("prices", "schedule")

    def market_at(self, interval: int, previous_schedules: Mapping[str, float]) -> Market:
        starts = {name: values.start_of_span(interval) for name, values in self._standing_values.items()}

        def rows_at(name: str) -> list[tuple[Any, ...]]:
            own = self._interval_rows[name].get((interval,))
            return self._standing_rows(name, starts[name]) + ([] if own is None else own.rows())

        required = {(region, product): mws for region, product, *mws in rows_at("requirements")}
        before = interval - self.step
        snapshots, stored = self.snapshots.get(before, {}), self._stored.get(before, {})

        changes = defaultdict[str, dict[str, Any]](dict)  # to each unit as it is registered
        for code, mw in rows_at("forecasts"):
            changes[code]["forecast"] = mw / POWER.one
        for code, mwh in stored.items():
            changes[code]["stored_mwh"] = mwh
        for code in self.ramping:
            changes[code]["initial"] = snapshots.get(code, previous_schedules.get(code))
        for code, offers in self._offers_at(interval, starts["offers"]):
            changes[code]["offers"] = {product: offer.blocks for product, offer in offers.items()}
            changes[code]["reserve_ramps"] = {name: rate for name, (_, rate) in offers.items() if rate is not None}
        for code, limits in self._overriding_limits(interval):
            changes[code] |= limits
        for unit in self._generators:
            own = changes[unit.name]
            own["online"] = _is_online(unit, snapshots.get(unit.name), own.get("offers", {}))
        out = {each["code"] for each in self._entries_at("resources out", interval)}
        units = [
            Unit(unit.name, unit.node, unit.kind, capacity_mwh=unit.capacity_mwh, stored_mwh=stored.get(unit.name))
            if unit.name in out
            else _copy_with(unit, changes[unit.name])
            for unit in self._units
        ]
        requirements = [
            Requirement(*key, mw / POWER.one, None if most is None else most / POWER.one)
            for key, (mw, most) in required.items()
        ]
        directions = {each["code"]: each["direction"] for each in self._entries_at("link directions", interval)}
        network = self._network_at(interval)
        return Market(network, units, requirements, self._caps, self._rules, link_directions=directions)

    def clear(self, market: Market, erroneous: set[str]) -> ClearedInterval:
        return clear_steps([MarketStep(market, erroneous, self.mindanao_separate)])[0]

    def assumption_notes(self, market: Market, interval: int) -> list[str]:
        return list(assumption_notes(market, self.snapshots.get(interval - self.step, {}), self._lossless_stores))

    def erroneous_limits_at(self, interval: int) -> set[str]:
        return {each["code"] for each in self._entries_at("erroneous", interval)}

    def _offers_at(self, interval: int, standing_from: int) -> Iterator[tuple[str, dict[str, Offer]]]:
        """Yield each resource's offers. For a product, the interval's own replaces the standing one."""
        standing, rows = self._standing_offers(standing_from), self._interval_rows["offers"].get((interval,))
        own = {} if rows is None else offers_in(rows)
        return ((code, standing.get(code, {}) | own.get(code, {})) for code in standing.keys() | own.keys())

    def _overriding_limits(self, interval: int) -> Iterator[tuple[str, dict[str, float | None]]]:
        """Yield the tightest of each resource's overriding limits, as fields of its unit."""
        by_code = defaultdict(list)
        for limit in self._entries_at("overriding limits", interval):
            by_code[limit["code"]].append(limit)
        for code, limits in by_code.items():
            lows, highs = ([each[end] for each in limits if each[end] is not None] for end in ("min_mw", "max_mw"))
            yield code, {"overriding_minimum": max(lows, default=None), "overriding_maximum": min(highs, default=None)}

    def _network_at(self, interval: int) -> Network:
        out, whole = {each["code"] for each in self._entries_at("branches out", interval)}, self._network
        ratings = {each["code"]: each["limit_mw"] for each in self._entries_at("ratings", interval)}
        link_ratings = {each["code"]: each for each in self._entries_at("link ratings", interval)}
        if not (out or ratings or link_ratings):
            return whole
        lines = tuple(
            replace(line, limit=ratings[line.name]) if line.name in ratings else line
            for line in whole.lines
            if line.name not in out
        )
        links = tuple(_rated(link, link_ratings.get(link.name)) for link in whole.links if link.name not in out)
        return replace(whole, lines=lines, links=links)

    def _entries_at(self, name: str, interval: int) -> list[Row]:
        return [each for each in self._day.entries(name) if each["first"] <= interval <= each["last"]]

    def _rows_by_interval(self, name: str) -> dict[Any, pl.DataFrame]:
        rows = in_force(OFFER_SERIES[name], self._day.span, self._day.submissions[name])
        rows = self._lapsed.remove_from(rows, OFFER_SERIES[name])
        return rows.select("interval", *_value_columns(name)).partition_by("interval", as_dict=True, include_key=False)

    def _read_standing(self, name: str, start: int) -> list[tuple[Any, ...]]:
        return self._standing_values[name].rows_at(start).select(_value_columns(name)).rows()

    def _values_by_interval(self, name: str, column: str, unit: Scale = POWER) -> dict[int, dict[str, float]]:
        span = Span(self._day.first_interval - self.step, self._day.last_interval)
        rows = in_force(STATE_SERIES[name], span, self._day.submissions[name], [column])
        by_interval = rows.group_by("interval").agg("resource", pl.col(column) / unit.one)
        return {interval: dict(zip(codes, mw, strict=True)) for interval, codes, mw in by_interval.iter_rows()}


def _rated(link: Link, rating: Row | None) -> Link:
    if rating is None:
        return link
    forward, reverse = rating["forward"], rating["reverse"]
    return replace(link, forward=forward, reverse=reverse, must_flow=min(max(link.must_flow, -reverse), forward))


def _copy_with(unit: Unit, changes: dict[str, Any]) -> Unit:
    """Return a copy of the unit with these changes.

    `dataclasses.replace` is noticeably slow when it is called for every unit in every interval.
    """
    other = object.__new__(Unit)
    object.__setattr__(other, "__dict__", vars(unit) | changes)
    return other


def _value_columns(name: str) -> list[str]:
    return [column for column in (*OFFER_SERIES[name].key, *OFFER_SERIES[name].series_fields()) if column != "blocks"]


def _is_online(unit: Unit, snapshot: float | None, blocks: Mapping[str, tuple[Block, ...]]) -> bool:
    """Return whether a generator counts as online. With no snapshot, one that offers energy does."""
    if snapshot is not None:
        return snapshot > 0
    return unit.scheduling != Scheduling.SCHEDULED or any(block.mw for block in blocks.get(Product.ENERGY, ()))
