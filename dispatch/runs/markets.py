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
from dispatch.runs.engine_inputs import Row, network_from, provider_caps_from, rules_from, unit_from
from dispatch.runs.interval_rows import IntervalRows, Offer, OfferRows
from dispatch.runs.links import required_idle_minutes
from dispatch.runs.pinning import OFFER_SERIES, STATE_SERIES, lapsed_offers_of
from dispatch.runs.standing import StandingValues
from wesm.core.calendar import Span
from wesm.core.terms import Kind, Scheduling
from wesm.core.units import ENERGY, POWER
from wesm.core.units import Unit as Scale
from wesm.marketdata.in_force import in_force

Ratings = tuple[tuple[str, Any], ...]  # by the code of a line or a link


class DayMarkets:
    """It reads all that it needs at the start, so its methods use neither the database nor Polars."""

    def __init__(self, day: DispatchDay) -> None:
        self._day, master_data = day, day.master_data
        self._units = [unit_from(row) for row in master_data["resources"]]
        self._generators = [unit for unit in self._units if unit.kind == Kind.GENERATOR]
        self._network = _same_network(network_from(master_data))
        self._network_with = lru_cache(1)(self._changed_network)
        self._caps = list(provider_caps_from(master_data))
        self.step = day.cadence.step
        self._rules = replace(rules_from(master_data, day.run.losses), minutes=day.cadence.minutes)
        self._entries = {name: day.entries(name) for name in day.timed if name != "last flows"}
        self._read_offer_series(day)
        self._registered_ramps = {
            x.name: (x.ramp_up, x.ramp_down) for x in self._units if (x.ramp_up, x.ramp_down) != (None, None)
        }
        self.ramping = {
            unit.name for unit in self._units if unit.name in self._offering_ramps
        } | self._registered_ramps.keys()
        self._lossless_stores = {row["code"] for row in master_data["resources"] if not row["efficiency_percent"]}
        self.idle_minutes = required_idle_minutes(master_data)
        self.mindanao_separate = master_data["parameters"]["mindanao_separate"] == "yes"
        self.snapshots = self._values_by_interval("snapshots", "snapshot")
        self._stored = self._values_by_interval("charge", "stored", ENERGY)
        self.schedules_on_record = self._values_by_interval("prices", "schedule")

    def _read_offer_series(self, day: DispatchDay) -> None:
        lapsed, own, standing = lapsed_offers_of(day), {}, {}
        self._standing_values: dict[str, StandingValues] = {}
        for name, model in OFFER_SERIES.items():
            own[name] = lapsed.remove_from(in_force(model, day.span, day.submissions[name]), model)
            values = self._standing_values[name] = StandingValues(name, model, day.span, day.submissions, lapsed)
            starts = (span.first for span in values.unchanged_spans())
            standing[name] = pl.concat(values.rows_at(start).with_columns(interval=start) for start in starts)
        ramped = pl.col("ramp_rate").is_not_null() & (pl.col("product") == Product.ENERGY.value)
        self._offering_ramps = {
            code for x in (own, standing) for code in x["offers"].filter(ramped)["resource"].unique()
        }
        self._own_offers = OfferRows(own.pop("offers"))
        self._standing_offers_at = lru_cache(1)(OfferRows(standing.pop("offers")).at)
        self._own_rows, self._standing_rows = (
            {name: IntervalRows(rows, _value_columns(name)) for name, rows in each.items()} for each in (own, standing)
        )

    def _rows_at(self, name: str, interval: int) -> list[tuple[Any, ...]]:
        start = self._standing_values[name].start_of_span(interval)
        return self._standing_rows[name].at(start) + self._own_rows[name].at(interval)

    def market_at(self, interval: int, previous_schedules: Mapping[str, float]) -> Market:
        required = {(region, product): mws for region, product, *mws in self._rows_at("requirements", interval)}
        before = interval - self.step
        snapshots, stored = self.snapshots.get(before, {}), self._stored.get(before, {})

        changes = defaultdict[str, dict[str, Any]](dict)  # to each unit as it is registered
        for code, mw in self._rows_at("forecasts", interval):
            changes[code]["forecast"] = mw / POWER.one
        for code, mwh in stored.items():
            changes[code]["stored_mwh"] = mwh
        for code in self.ramping:
            changes[code]["initial"] = snapshots.get(code, previous_schedules.get(code))
        for code, offers in self._offers_at(interval):
            changes[code]["offers"] = {product: offer.blocks for product, offer in offers.items()}
            changes[code]["reserve_ramps"] = rates = {name: x for name, (_, x) in offers.items() if x is not None}
            if (offered := rates.get(Product.ENERGY)) is not None:  # ours: it holds where it is below the registered
                registered = self._registered_ramps.get(code, (None, None))
                up, down = (offered if rate is None else min(rate, offered) for rate in registered)
                changes[code] |= {"ramp_up": up, "ramp_down": down}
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

    def starts_from_dispatch(self, interval: int) -> bool:
        """Return whether any unit's ramping may start from the schedule of the interval before."""
        return not self.ramping <= self.snapshots.get(interval - self.step, {}).keys()

    def clear(self, market: Market, erroneous: set[str]) -> ClearedInterval:
        return clear_steps([MarketStep(market, erroneous, self.mindanao_separate)])[0]

    def assumption_notes(self, market: Market, interval: int) -> list[str]:
        return list(assumption_notes(market, self.snapshots.get(interval - self.step, {}), self._lossless_stores))

    def erroneous_limits_at(self, interval: int) -> set[str]:
        return {each["code"] for each in self._entries_at("erroneous", interval)}

    def _offers_at(self, interval: int) -> Iterator[tuple[str, dict[str, Offer]]]:
        """Yield each resource's offers. For a product, the interval's own replaces the standing one."""
        standing = self._standing_offers_at(self._standing_values["offers"].start_of_span(interval))
        own = self._own_offers.at(interval)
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
        out = frozenset(each["code"] for each in self._entries_at("branches out", interval))
        lines = {each["code"]: each["limit_mw"] for each in self._entries_at("ratings", interval)}
        links = {x["code"]: (x["forward"], x["reverse"]) for x in self._entries_at("link ratings", interval)}
        return (
            self._network_with(out, tuple(lines.items()), tuple(links.items()))
            if out or lines or links
            else self._network
        )

    def _changed_network(self, out: frozenset[str], line_ratings: Ratings, link_ratings: Ratings) -> Network:
        whole, rated = self._network, dict(line_ratings) | dict(link_ratings)
        lines = (replace(x, limit=rated[x.name]) if x.name in rated else x for x in whole.lines if x.name not in out)
        links = (_rated(x, *rated[x.name]) if x.name in rated else x for x in whole.links if x.name not in out)
        return _same_network(replace(whole, lines=tuple(lines), links=tuple(links)))

    def _entries_at(self, name: str, interval: int) -> list[Row]:
        return [each for each in self._entries.get(name, ()) if each["first"] <= interval <= each["last"]]

    def _values_by_interval(self, name: str, column: str, unit: Scale = POWER) -> dict[int, dict[str, float]]:
        span = Span(self._day.first_interval - self.step, self._day.last_interval)
        rows = in_force(STATE_SERIES[name], span, self._day.submissions[name], [column])
        by_interval = rows.group_by("interval").agg("resource", pl.col(column) / unit.one)
        return {interval: dict(zip(codes, mw, strict=True)) for interval, codes, mw in by_interval.iter_rows()}


@lru_cache(maxsize=8)
def _same_network(network: Network) -> Network:
    """Return the equal network that came first. The engine's caches then know it without comparing every line."""
    return network


def _rated(link: Link, forward: float, reverse: float) -> Link:
    return replace(link, forward=forward, reverse=reverse, must_flow=min(max(link.must_flow, -reverse), forward))


def _copy_with(unit: Unit, changes: dict[str, Any]) -> Unit:
    """Return a copy of the unit with these changes.

    `dataclasses.replace` is noticeably slow when it is called for every unit in every interval.
    """
    other = object.__new__(Unit)
    object.__setattr__(other, "__dict__", vars(unit) | changes)
    return other


def _value_columns(name: str) -> list[str]:
    return [*OFFER_SERIES[name].key, *OFFER_SERIES[name].series_fields()]


def _is_online(unit: Unit, snapshot: float | None, blocks: Mapping[str, tuple[Block, ...]]) -> bool:
    """Return whether a generator counts as online. With no snapshot, one that offers energy does."""
    if snapshot is not None:
        return snapshot > 0
    return unit.scheduling != Scheduling.SCHEDULED or any(block.mw for block in blocks.get(Product.ENERGY, ()))
