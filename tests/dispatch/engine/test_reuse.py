"""What the engine reuses must leave no trace in a result."""

import subprocess
import sys
from dataclasses import replace

import pytest
from pytest import approx

from dispatch.engine import Rules, clear
from dispatch.engine.clearing import Clearing
from dispatch.engine.linear_systems import MAX_DENSE_SIZE
from tests.dispatch.engine.markets import energy, random_mesh, worst_imbalance


@pytest.mark.parametrize("losses", [False, True])
@pytest.mark.parametrize("size", [20, MAX_DENSE_SIZE + 20])
def test_the_unconstrained_solve_is_that_of_a_grid_with_no_limits(size, losses):
    market = replace(random_mesh(4, size, tightest=30), rules=Rules(losses=losses))
    lines = tuple(replace(line, limit=None) for line in market.network.lines)
    expected = clear(replace(market, network=replace(market.network, lines=lines)))
    clearing = Clearing([market])
    (limited,), (free,) = clearing.results(), clearing.results(within_limits=False)
    assert limited.binding
    assert not free.binding
    assert energy(free) == approx(energy(expected), abs=1e-6)
    assert list(free.prices.values()) == [approx(each, abs=1e-6) for each in expected.prices.values()]
    assert worst_imbalance(market, limited) < 1e-3


def test_an_interval_gives_the_very_same_numbers_whatever_was_cleared_before():
    market = random_mesh(2, MAX_DENSE_SIZE + 20, tightest=30)
    alone = clear(market)
    clear(replace(market, units=[replace(unit, forecast=unit.forecast * 0.8) for unit in market.units]))
    assert clear(market) == alone


IMPORTS = """
import sys
from dispatch.engine import clear
from tests.dispatch.engine.markets import generator, load, market, six_node
clear(market(generator("G", "A", (100, 20)), load("L", "A", 50)))
print("pyomo.core" in sys.modules)
clear(six_node(250))
print("pyomo.core" in sys.modules, "scipy.stats" in sys.modules)
"""


def test_a_cold_start_imports_only_what_the_market_needs():
    output = subprocess.run([sys.executable, "-c", IMPORTS], capture_output=True, text=True, check=True).stdout
    assert output.split() == ["False", "True", "False"]
