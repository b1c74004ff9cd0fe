"""Limits on line flows: in the base case, after a contingency (A §2.5.9 to §2.5.14), and on branch groups."""

from collections.abc import Container
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dispatch.engine.contingencies import Contingencies
from dispatch.engine.grid import Grid
from dispatch.engine.market import Penalties
from dispatch.engine.result import Constraint

OVERLOAD_MW = 1e-5
AT_LIMIT_MW = 5e-4  # a flow this near is at its limit
MAX_NEW_LIMITS = 25


@dataclass(frozen=True)
class Limit:
    """A flow limit over some lines: lowest ≤ Σ factor × flow ≤ highest."""

    constraint: Constraint
    where: str
    lines: tuple[int, ...]
    factors: tuple[float, ...]
    lowest: float
    highest: float
    rating: float = np.inf  # of a line, in both directions; its reactive margin is subtracted from this

    def bounds(self, margin: float) -> tuple[float, float]:
        return max(self.lowest, margin - self.rating), min(self.highest, self.rating - margin)

    @property
    def is_group(self) -> bool:
        return self.constraint == Constraint.GROUP_LIMIT

    @property
    def limited_lines(self) -> tuple[int, ...]:
        return self.lines if self.is_group else self.lines[:1]

    def penalty(self, penalties: Penalties) -> float:
        return {
            Constraint.LINE_LIMIT: penalties.line_limit,
            Constraint.GROUP_LIMIT: penalties.transfer_limit,
            Constraint.CONTINGENCY_LIMIT: penalties.contingency_limit,
        }[self.constraint]


class Limits:
    """All of a grid's limits. Few ever bind, so each enters the programme only once a solution breaks it."""

    def __init__(self, grid: Grid) -> None:
        self._names = grid.line_names
        self._normal = np.array([np.inf if line.limit is None else line.limit for line in grid.lines])
        self._lowest, self._highest = _flows_at_angle_limits(grid)
        stated = np.array([np.nan if line.contingency_limit is None else line.contingency_limit for line in grid.lines])
        # At least the normal limit, where there is one (A §2.5.12).
        self._emergency = np.where(np.isinf(self._normal) & ~np.isnan(stated), stated, np.fmax(stated, self._normal))

        self.contingencies = Contingencies(grid)
        position = {name: index for index, name in enumerate(self._names)}
        self._groups = []
        for group in grid.groups:
            if members := sorted((position[name], factor) for name, factor in group.factors if name in position):
                lines, factors = zip(*members, strict=True)
                reverse = group.limit if group.reverse_limit is None else group.reverse_limit
                self._groups.append(Limit(Constraint.GROUP_LIMIT, group.name, lines, factors, -reverse, group.limit))

    def violated(self, flows: np.ndarray, margins: np.ndarray, known: Container[Limit]) -> list[Limit]:
        """Return the most violated limits that are not yet `known`. `margins` are taken off the lines' ratings."""
        found = []
        for limit in self._groups:
            flow = flows[list(limit.lines)] @ limit.factors
            found.append((max(flow - limit.highest, limit.lowest - flow), limit))
        over = self._overloads(flows, margins)
        found += [(over[line], self._base_case_limit(line)) for line in np.flatnonzero(over > OVERLOAD_MW).tolist()]
        if self.contingencies:
            over = self._contingency_overloads(flows, margins)
            for line in np.flatnonzero(over.max(axis=1) > OVERLOAD_MW).tolist():
                # A line's worst contingency usually covers its others, so it goes in alone.
                cases = np.argsort(-over[line], kind="stable")[: np.count_nonzero(over[line] > OVERLOAD_MW)]
                limits = ((over[line, case], self._contingency_limit(line, case)) for case in cases)
                found += [worst] if (worst := next((each for each in limits if each[1] not in known), None)) else []
        new = [(mw, limit) for mw, limit in found if mw > OVERLOAD_MW and limit not in known]
        return [limit for _, limit in sorted(new, key=lambda each: -each[0])[:MAX_NEW_LIMITS]]

    def at_limit(self, flows: np.ndarray, margins: np.ndarray) -> list[tuple[Limit, float]]:
        """Return the limits that the flows are at, each with 1 for its upper bound or −1 for its lower.

        That is every branch group at its limit, and one limit for each line that is at any.
        """
        at_limit = self._overloads(flows, margins) > -AT_LIMIT_MW
        limits = [*self._groups, *map(self._base_case_limit, np.flatnonzero(at_limit).tolist())]
        if self.contingencies:
            over = self._contingency_overloads(flows, margins)
            lines = np.flatnonzero((over.max(axis=1) > -AT_LIMIT_MW) & ~at_limit).tolist()
            limits += [self._contingency_limit(line, int(over[line].argmax())) for line in lines]
        found = []
        for limit in limits:
            flow = flows[list(limit.lines)] @ limit.factors
            lowest, highest = limit.bounds(margins[limit.lines[0]])
            above, below = flow - highest, lowest - flow
            if not limit.is_group or max(above, below) > -AT_LIMIT_MW:
                found.append((limit, 1.0 if above >= below else -1.0))
        return found

    def _overloads(self, flows: np.ndarray, margins: np.ndarray) -> np.ndarray:
        beyond_angles = np.maximum(flows - self._highest, self._lowest - flows)
        return np.maximum(np.abs(flows) + margins - self._normal, beyond_angles)

    def _contingency_overloads(self, flows: np.ndarray, margins: np.ndarray) -> np.ndarray:
        return np.abs(self.contingencies.flows_after(flows)) - (self._emergency - margins)[:, None]

    def _base_case_limit(self, line: int) -> Limit:
        limit = float(self._normal[line])
        lowest, highest = max(-limit, float(self._lowest[line])), min(limit, float(self._highest[line]))
        return Limit(Constraint.LINE_LIMIT, self._names[line], (line,), (1.0,), lowest, highest, limit)

    def _contingency_limit(self, line: int, case: int) -> Limit:
        (tripped, shares), limit = self.contingencies.shares_onto(line, case), float(self._emergency[line])
        where = f"{self._names[line]} if {self.contingencies.names[case]} trips"
        return Limit(Constraint.CONTINGENCY_LIMIT, where, (line, *tripped), (1.0, *shares), -limit, limit, limit)


def _flows_at_angle_limits(grid: Grid) -> np.ndarray:
    """Return the lowest and the highest DC flow that each line's angle limits allow."""
    least = [-np.inf if line.min_angle_degrees is None else line.min_angle_degrees for line in grid.lines]
    most = [np.inf if line.max_angle_degrees is None else line.max_angle_degrees for line in grid.lines]
    # Sorted, because a negative reactance turns them round.
    return np.sort((np.radians([least, most]) - grid.shift) * grid.susceptance, axis=0)


limits_of = lru_cache(maxsize=4)(Limits)
