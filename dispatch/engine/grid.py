"""The topology of the AC network: its islands, and how its lines share a transfer."""

from collections.abc import Mapping
from functools import cache, cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dispatch.engine.linear_systems import FactorisedMatrix, SparsityPattern
from dispatch.engine.market import Line, Link, Network

BASE_MVA = 100


class Grid:
    """A network as arrays, with its islands and its factorised DC power flow matrix.

    Everything is in order of name, so that the order it was given in cannot change a result. It is all that is
    kept between intervals: no solve starts from another interval's, so one interval alone gives the same as in a batch.
    """

    def __init__(self, network: Network) -> None:
        self.nodes = sorted(network.nodes, key=lambda node: node.name)
        self.lines = sorted(network.lines, key=lambda line: line.name)
        self.links = sorted(network.links, key=lambda link: link.name)
        self.groups = sorted(network.groups, key=lambda group: group.name)
        self.contingencies = sorted(network.contingencies, key=lambda contingency: contingency.name)
        self.size = len(self.nodes)
        self.position = {node.name: index for index, node in enumerate(self.nodes)}

        self.line_names = [line.name for line in self.lines]
        self._branches: list[Line | Link] = [*self.lines, *self.links]
        self.branch_position = {each.name: index for index, each in enumerate(self._branches)}
        self.region_of = {node.name: node.region for node in self.nodes}

        self.starts = np.array([self.position[line.from_node] for line in self.lines], int)
        self.ends = np.array([self.position[line.to_node] for line in self.lines], int)
        self.susceptance = np.array([BASE_MVA / line.x for line in self.lines])  # MW a radian
        self.resistance = np.array([line.r / BASE_MVA for line in self.lines])  # MW lost for each MW² of flow
        self.shift = np.radians([line.shift_degrees for line in self.lines])

        self.island_count, self.island = self._connected_components(np.ones(len(self.lines), bool))
        # Each island's first node has angle zero. Nothing that we publish depends on which node that is.
        self.references = np.unique(self.island, return_index=True)[1]
        rows = np.concatenate([self.starts, self.starts, self.ends, self.ends])
        columns = np.concatenate([self.starts, self.ends, self.starts, self.ends])
        self._pattern = SparsityPattern(rows, columns, self.size, self.references)
        self.lossless = self.factorise(np.ones(len(self.lines)), -np.ones(len(self.lines)))
        self.is_meshed = cache(self._is_meshed)

    @cached_property
    def crossings(self) -> list[tuple[str, str, str]]:
        """The lines and links that join two regions, in order of name, each with its regions."""
        ends = ((x.name, self.region_of[x.from_node], self.region_of[x.to_node]) for x in self._branches)
        return sorted(each for each in ends if each[1] != each[2])

    def by_node(self, amounts: Mapping[str, float]) -> np.ndarray:
        """Return the amounts in the order of the nodes, with zero for a node that has none."""
        return np.bincount(np.fromiter(map(self.position.__getitem__, amounts), int), list(amounts.values()), self.size)

    def island_of(self, node: str) -> int:
        return int(self.island[self.position[node]])

    def nodes_of(self, island: int) -> list[str]:
        return [self.nodes[index].name for index in np.flatnonzero(self.island == island)]

    def island_name(self, island: int) -> str:
        if self.island_count == 1:
            return "the system"
        inside = {self.nodes[index].region for index in np.flatnonzero(self.island == island)}
        if all(node.region not in inside or self.island[index] == island for index, node in enumerate(self.nodes)):
            return " and ".join(sorted(inside))
        return f"the island of node {self.nodes[self.references[island]].name}"

    def factorise(self, at_start: np.ndarray, at_end: np.ndarray) -> FactorisedMatrix:
        """Return the factorised Jacobian of nodal injections by voltage angle.

        `at_start` and `at_end` are the MW that one more MW on each line takes from its start and from its end.
        """
        values = np.concatenate([at_start, -at_start, at_end, -at_end]) * np.tile(self.susceptance, 4)
        return self._pattern.factorise(values)

    def flows_from_angles(self, angles: np.ndarray) -> np.ndarray:
        return ((angles[self.starts] - angles[self.ends]).T * self.susceptance).T

    @cached_property
    def flow_sensitivities(self) -> sparse.csr_array:
        """Return the change in each line's flow for a radian at each node, with a row for each node."""
        ends, lines = np.append(self.starts, self.ends), np.tile(np.arange(len(self.lines)), 2)
        entries = np.append(self.susceptance, -self.susceptance)
        return sparse.csr_array((entries, (ends, lines)), (self.size, len(self.lines)))

    def transfer_factors(self, lines: np.ndarray) -> np.ndarray:
        """Return the lossless flow on every line (PTDFs) for 1 MW sent from each given line's start to its end."""
        sent = np.zeros((self.size, len(lines)))
        sent[self.starts[lines], np.arange(len(lines))] = 1
        sent[self.ends[lines], np.arange(len(lines))] = -1
        return self.flows_from_angles(self.lossless.solve(sent))

    def _is_meshed(self, index: int) -> bool:
        """Return whether the line's ends are also joined some other way. Parallel circuits count as one line."""
        ends = (self.starts[index], self.ends[index])
        parallel = np.isin(self.starts, ends) & np.isin(self.ends, ends)
        return self._connected_components(~parallel)[0] == self.island_count

    def _connected_components(self, kept: np.ndarray) -> tuple[int, np.ndarray]:
        joins = sparse.coo_array((np.ones(kept.sum()), (self.starts[kept], self.ends[kept])), (self.size, self.size))
        return connected_components(joins, directed=False)


grid_of = lru_cache(maxsize=8)(Grid)
