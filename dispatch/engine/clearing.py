"""Clearing one interval, from its description to its result."""

import copy

import numpy as np

from dispatch.engine.checking import check
from dispatch.engine.market import Market
from dispatch.engine.model import Model
from dispatch.engine.pricing import rerun_for_prices
from dispatch.engine.reading import read_result
from dispatch.engine.result import Result
from dispatch.engine.scheduling import Scheduler
from dispatch.engine.solver import ZERO_MW
from dispatch.engine.supply import energised


def clear(market: Market, within_limits: bool) -> Result:
    check(market)
    live = energised(market)
    scheduler = _schedule(live, within_limits)
    scheduled = copy.copy(scheduler.model.solver)
    scheduled.values = scheduler.values
    rerun_for_prices(scheduler)
    return read_result(market, scheduler, scheduled)


def _schedule(market: Market, within_limits: bool) -> Scheduler:
    first = _run(Model(market), within_limits)
    imbalanced = _imbalances(first).max() > ZERO_MW
    # Lost load takes a variable at every node, so it is left out until a price shows that it would be used.
    if not first.model.network.watched or not (imbalanced or first.prices.max() > market.rules.penalties.lost_load):
        return first
    model = Model(market, with_lost_load=True)
    # An island is only short or long by what it would be with no line limits. The rest is the network's doing.
    caps = _imbalances(_run(Model(market), within_limits=False))
    model.solver.set_bounds(_imbalance_columns(model), 0, np.maximum(caps, 0))
    return _run(model, within_limits)


def _run(model: Model, within_limits: bool) -> Scheduler:
    scheduler = Scheduler(model, within_limits=within_limits)
    scheduler.run()
    return scheduler


def _imbalance_columns(model: Model) -> np.ndarray:
    return model.solver.columns([slack for each in model.imbalances for slack in (each.under, each.over)])


def _imbalances(scheduler: Scheduler) -> np.ndarray:
    return scheduler.values[_imbalance_columns(scheduler.model)]
