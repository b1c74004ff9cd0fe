"""The AC base point, against two-node arithmetic and a power flow that shares no code with the engine."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve

from dispatch.engine import Network, Node, Rules, clear
from tests.dispatch.engine.markets import energy, generator, line, load, market, random_mesh


def with_ac(ac_market, model="ac", **nodes):
    own = tuple(replace(node, **nodes.get(node.name, {})) for node in ac_market.network.nodes)
    return replace(ac_market, network=replace(ac_market.network, nodes=own), rules=Rules(network_model=model))


def two_nodes(limit, model="ac", **at_b):
    units = generator("GA", "A", (500, 1000)), generator("GB", "B", (500, 5000)), load("L", "B", 150)
    return clear(with_ac(market(*units, lines=[line("A", "B", limit, x=0.001)]), model, A={"voltage": 1}, B=at_b))


def test_a_rating_is_in_mva_less_the_reactive_flow():
    # √(100² − 60²), and a hair less for the line's own 0.1 MVAr.
    assert energy(two_nodes(100, load_mvar_per_mw=0.4))["GA"] == pytest.approx(80, abs=0.1)
    assert energy(two_nodes(100, "dc", load_mvar_per_mw=0.4))["GA"] == 100


def test_a_generator_holds_its_voltage_only_within_its_mvar_limits():
    at_b = {"voltage": 1, "load_mvar": 90, "max_mvar": 30}
    flows = [energy(two_nodes(100, model, **at_b))["GA"] for model in ("ac", "ac-with-mvar-limits")]
    assert flows == pytest.approx([100, 80], abs=0.1)


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ({}, "no node in the system has a voltage"),
        ({"A": {"voltage": 1}, "B": {"load_mvar": 9000}}, "found no solution"),
    ],
)
def test_a_failed_power_flow_falls_back_to_dc_and_says_so(nodes, cause):
    ac_market = market(generator("G", "A", (500, 1000)), load("L", "B", 99), lines=[line("A", "B", r=0.01)])
    result = clear(with_ac(ac_market, **nodes))
    assert (energy(result)["G"], cause in result.notes[0]) == (100, True)


def power_flow(ac_market, result):
    """Losses in MW, and the highest loading of a line. The first generator takes up any difference."""
    nodes, lines = ac_market.network.nodes, ac_market.network.lines
    at = {node.name: position for position, node in enumerate(nodes)}
    mw, mvar = np.zeros((2, len(nodes)))
    for unit in ac_market.units:
        mw[at[unit.node]] += result.schedules[unit.name, "energy"]
        mvar[at[unit.node]] -= unit.forecast * nodes[at[unit.node]].load_mvar_per_mw
    held = np.array([node.voltage is not None for node in nodes])

    def ends(unknowns):
        voltages = unknowns[len(nodes) :] * np.exp(1j * unknowns[: len(nodes)])
        for each in lines:
            for near, far in ((each.from_node, each.to_node), (each.to_node, each.from_node)):
                current = (voltages[at[near]] - voltages[at[far]]) / complex(each.r, each.x) + voltages[
                    at[near]
                ] * 0.5j * each.charging
                yield each, at[near], 100 * voltages[at[near]] * np.conj(current)

    def mismatch(unknowns):
        net = mw + 1j * mvar
        for _, node, power in ends(unknowns):
            net[node] -= power
        net.real[held.argmax()] = unknowns[held.argmax()]
        return [*net.real, *np.where(held, unknowns[len(nodes) :] - 1.02, net.imag)]

    solved = list(ends(fsolve(mismatch, np.repeat([0.0, 1.0], len(nodes)))))
    return sum(power.real for *_, power in solved), max(
        abs(power) / each.limit for each, _, power in solved if each.limit
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_schedule_put_through_a_power_flow_has_the_models_losses_and_no_overload(seed):
    ac_market, draw = random_mesh(seed, spread=2000), random.Random(seed)
    holding = {unit.node for unit in ac_market.units if unit.kind == "generator"}
    nodes = tuple(
        Node(node.name, voltage=1.02 if node.name in holding else None, load_mvar_per_mw=draw.uniform(0.1, 0.3))
        for node in ac_market.network.nodes
    )
    lines = tuple(replace(each, charging=0.02) for each in ac_market.network.lines)
    ac_market = replace(ac_market, network=Network(nodes, lines), rules=Rules(network_model="ac"))
    result = clear(ac_market)
    losses, loading = power_flow(ac_market, result)
    assert (result.notes, result.losses_mw) == ([], pytest.approx(losses, rel=1e-4))
    assert loading < 1.001
