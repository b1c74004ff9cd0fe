"""What gives way when an island cannot balance (A §2.1.3, Appendix D), or a node's load cannot be reached."""

from collections.abc import Mapping
from dataclasses import dataclass

from dispatch.engine.grid import Grid
from dispatch.engine.market import Penalties
from dispatch.engine.programme import Programme, Variable
from dispatch.engine.result import Constraint


@dataclass(frozen=True)
class Imbalance:
    """An island's under-generation and over-generation, which fall on its nodes in proportion to their load."""

    under: Variable
    over: Variable


def add_imbalances(
    programme: Programme, grid: Grid, shares: Mapping[str, float], penalties: Penalties
) -> list[Imbalance]:
    def slack(constraint: Constraint, island: int, sign: float, penalty: float) -> Variable:
        variable = programme.slack(constraint, grid.island_name(island), penalty)
        programme.injections += [
            (variable, node, sign * shares[node]) for node in grid.nodes_of(island) if shares[node]
        ]
        return variable

    imbalances = []
    last_resort = 2 * max(vars(penalties).values())
    for island in range(grid.island_count):
        ways = ((Constraint.UNDER_GENERATION, island, 1.0), (Constraint.OVER_GENERATION, island, -1.0))
        imbalances.append(Imbalance(*(slack(*way, penalties.balance) for way in ways)))
        # Those two may get capped, so that they do not stand in for a network violation. These keep a solution.
        for way in ways:
            slack(*way, last_resort)
    return imbalances


def add_lost_load(programme: Programme, loads: Mapping[str, float], penalty: float) -> dict[str, Variable]:
    lost = {node: programme.slack(Constraint.LOST_LOAD, node, penalty, mw) for node, mw in loads.items() if mw > 0}
    programme.injections += [(variable, node, 1.0) for node, variable in lost.items()]
    programme.ties[Constraint.LOST_LOAD] += lost.values()
    return lost
