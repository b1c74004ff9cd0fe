"""Clearing one interval, from its description to its result."""

from dispatch.engine.checking import check
from dispatch.engine.market import Market
from dispatch.engine.model import Model
from dispatch.engine.pricing import rerun_for_prices
from dispatch.engine.reading import read_result
from dispatch.engine.result import Result
from dispatch.engine.scheduling import Scheduler
from dispatch.engine.shaving import undo_loss_shaving
from dispatch.engine.solver import ZERO_MW
from dispatch.engine.supply import energised

UNDOINGS = 3  # each can bring another violation to the margin


def clear(market: Market, within_limits: bool) -> Result:
    check(market)
    scheduler = _schedule(energised(market), within_limits)
    priced = rerun_for_prices(scheduler)
    for _ in range(UNDOINGS):
        if not undo_loss_shaving(scheduler, priced):
            break
        priced = rerun_for_prices(scheduler)
    return read_result(market, scheduler, priced)


def _schedule(market: Market, within_limits: bool) -> Scheduler:
    first = _run(Model(market), within_limits)
    model = first.model
    if not any(model.network.shadow_prices(model.solver).values()):
        return first
    imbalanced = max(map(max, model.balance.imbalances(first.scheduled))) > ZERO_MW
    # Lost load takes a variable at every node, so it is left out until a price shows that it would be used.
    if not imbalanced and first.prices.max() <= market.rules.penalties.lost_load:
        return first
    # An island is only short or long by what it would be with no line limits. The rest is the network's doing.
    unlimited = _run(Model(market), within_limits=False)
    return _run(Model(market, unlimited.model.balance.imbalances(unlimited.scheduled)), within_limits)


def _run(model: Model, within_limits: bool) -> Scheduler:
    scheduler = Scheduler(model, within_limits=within_limits)
    scheduler.run()
    return scheduler
