"""Clearing a span of intervals, from their descriptions to their results."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dispatch.engine import pyomo_import  # noqa: F401 (it must come before SciPy)
from dispatch.engine.binding_limits import BindingLimitFinder
from dispatch.engine.dc_flow import PowerFlowFailed
from dispatch.engine.dead_islands import without_dead_islands
from dispatch.engine.market import Market, Network, NetworkModel
from dispatch.engine.model import Model
from dispatch.engine.penalty_on_losses import undo_penalty_on_losses
from dispatch.engine.pricing_rerun import rerun_for_prices
from dispatch.engine.result import Result
from dispatch.engine.scheduling_run import Scheduler
from dispatch.engine.solution import read_result
from dispatch.engine.solver import ZERO_MW

MAX_RESCHEDULES = 3  # each one can make another violation marginal


class Clearing:
    """A span's programme, which is compiled once and can be cleared with its line limits and without."""

    def __init__(self, markets: Sequence[Market]) -> None:
        """The markets must be valid."""
        self._markets = markets
        self._model = Model([without_dead_islands(market) for market in markets])

    def results(self, *, within_limits: bool = True) -> list[Result]:
        """Return each interval's result. Call it with `within_limits` first, and only once."""
        try:
            model = self._model if within_limits else self._model.with_new_solver(_without_line_limits)
            return _clear(self._markets, model)
        except PowerFlowFailed as failure:
            dc = [replace(each, rules=replace(each.rules, network_model=NetworkModel.DC)) for each in self._markets]
            note = f"The DC model was used, because {failure}."
            results = Clearing(dc).results(within_limits=within_limits)
            return [replace(result, notes=[note, *result.notes]) for result in results]


@lru_cache(maxsize=4)
def _without_line_limits(network: Network) -> Network:
    """Return the network without line limits or contingencies, for the unconstrained solution.

    Branch groups and links keep their limits (§2.1.2).
    """
    no_limits: dict[str, Any] = dict.fromkeys(("limit", "contingency_limit", "min_angle_degrees", "max_angle_degrees"))
    lines = (replace(line, contingency=False, **no_limits) for line in network.lines)
    return replace(network, lines=tuple(lines), contingencies=())


def _clear(markets: Sequence[Market], model: Model) -> list[Result]:
    scheduler = _schedule(model)
    pricing = rerun_for_prices(scheduler)
    for _ in range(MAX_RESCHEDULES):
        if not undo_penalty_on_losses(scheduler, pricing):
            break
        pricing = rerun_for_prices(scheduler)
    limits = BindingLimitFinder(scheduler.model, pricing)
    intervals = zip(markets, scheduler.states, strict=True)
    return [read_result(market, scheduler, state, pricing, limits) for market, state in intervals]


def _schedule(model: Model) -> Scheduler:
    first, markets = _run_scheduler(model), [interval.market for interval in model.intervals]
    if not any(_may_need_load_shedding(first, index) for index in range(len(markets))):
        return first
    # An island's inherent imbalance is the one that it has with no line limits. Any more is caused by the network.
    unlimited = _run_scheduler(model.with_new_solver(), within_limits=False)
    inherent = [interval.balance.imbalances(unlimited.solution) for interval in unlimited.model.intervals]
    return _run_scheduler(Model(markets, inherent))


def _may_need_load_shedding(scheduler: Scheduler, index: int) -> bool:
    """Return whether the solution shows that the interval may need load shed at individual nodes.

    Lost load takes a variable at every node, so it is left out until a solution shows that it would be used.
    """
    state = scheduler.states[index]
    if not any(state.interval.network.shadow_prices(scheduler.model.solver).values()):
        return False
    imbalanced = max(map(max, state.interval.balance.imbalances(scheduler.solution))) > ZERO_MW
    return imbalanced or state.prices.max() > scheduler.model.rules.penalties.lost_load


def _run_scheduler(model: Model, within_limits: bool = True) -> Scheduler:
    scheduler = Scheduler(model, within_limits=within_limits)
    scheduler.run()
    return scheduler
