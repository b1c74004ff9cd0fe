"""The loss of several lines, against a power flow on the grid without them."""

import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatch.engine import Contingency
from dispatch.engine.contingencies import Contingencies
from dispatch.engine.grid import Grid
from tests.dispatch.engine.markets import random_mesh


def flows_of(network, injections):
    """Solves the DC power flow by least squares. It gives None if the grid is split."""
    nodes = sorted(node.name for node in network.nodes)
    incidence = np.array([[(node == x.from_node) - (node == x.to_node) for node in nodes] for x in network.lines])
    weighted = incidence / np.array([line.x for line in network.lines])[:, None]
    angles, _, rank, _ = np.linalg.lstsq(incidence.T @ weighted, injections, rcond=1e-10)
    return (
        dict(zip((x.name for x in network.lines), weighted @ angles, strict=True)) if rank == len(nodes) - 1 else None
    )


@pytest.mark.parametrize("seed", range(5))
def test_flows_after_a_contingency_are_those_of_the_grid_without_its_lines(seed):
    draw, network = random.Random(seed), random_mesh(seed, 12, tightest=30).network
    network = replace(network, lines=tuple(replace(x, contingency=False, shift_degrees=0) for x in network.lines))
    names = sorted(line.name for line in network.lines)
    cases = {frozenset(draw.sample(names, draw.randint(1, 4))) for _ in range(30)}
    cases = {f"C{at:02}": each for at, each in enumerate(sorted(cases, key=sorted))}
    found = Contingencies(Grid(replace(network, contingencies=tuple(Contingency(*each) for each in cases.items()))))
    injections = np.array([draw.uniform(-50, 50) for _ in network.nodes])
    before = flows_of(network, injections := injections - injections.mean())
    after = dict(
        zip((x[:3] for x in found.names), found.flows_after(np.array([before[x] for x in names])).T, strict=True)
    )
    assert after
    for name, lost in cases.items():
        left = flows_of(replace(network, lines=tuple(x for x in network.lines if x.name not in lost)), injections)
        assert (name in after) == (left is not None)
        if left:
            assert after[name] == approx([left.get(each, 0) for each in names], abs=1e-6)
