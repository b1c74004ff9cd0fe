import random
from dataclasses import replace

import pytest
from pytest import approx

from dispatch.engine import BranchGroup, Link, Network, Rules, clear
from tests.dispatch.engine import markets
from tests.dispatch.engine.markets import energy, generator, line, load, market, price

CHEAP, DEAR = generator("CHEAP", "A", (500, 1000)), generator("DEAR", "B", (500, 4000))


@pytest.mark.parametrize(
    ("limit", "schedules", "prices", "flows"),
    [
        (
            350,
            [582, 325.993, 0],
            [1341.65, 1421.43, 1443.658, 1449.544, 1442.529, 1440.265],
            [321.14, 260.86, 244.3, 393.86, 92.42, -72.94, -41.3],
        ),
        (
            250,
            [461.974, 338, 100.281],
            [200, 1553, 1498.63, 1450, 1371.078, 1475.969],
            [250, 211.97, 200.64, 381.92, 49.37, -15.41, -29.51],
        ),
    ],
    ids=["Tables A-10 and A-11", "Tables A-18 and A-19"],
)
def test_the_six_node_example(limit, schedules, prices, flows):
    result = clear(markets.six_node(limit))
    assert [energy(result)[name] for name in "ACD"] == approx(schedules, abs=0.002)
    # The example prices one whole extra MW, which is within 0.09 of the marginal price.
    assert [price(result, node) for node in "123456"] == approx(prices, abs=0.09)
    assert [flow.mw for flow in result.flows.values()] == approx(flows, abs=0.006)
    assert [each.clearing_price for each in result.reserve_prices.values()] == [1049.24, 426.43]


def test_losses_part_load_two_units_where_their_delivered_costs_meet():
    # 1,000 / (1 − 2 × 0.02 × flow / 100) = 1,250 at 500 MW, of which 50 are lost.
    units = generator("FAR", "A", (900, 1000)), generator("NEAR", "B", (900, 1250)), load("L", "B", 600)
    result = clear(market(*units, lines=[line("A", "B", r=0.02)]))
    assert energy(result) == approx({"FAR": 500, "NEAR": 150, "L": -600}, abs=0.002)
    assert result.prices["A"] == approx((1000, 1250, -250, 0), abs=0.002)


def test_congestion_in_a_triangle_and_the_load_weighted_split():
    # Two thirds of A's output and a third of B's cross AC. A MW more at C takes 2 from B and 1 less from A.
    lines = [line("A", "B"), line("B", "C"), line("C", "A", 100)]
    result = clear(market(CHEAP, DEAR, load("LB", "B", 60), load("LC", "C", 180), lines=lines))
    assert energy(result) == {"CHEAP": 120, "DEAR": 120, "LB": -60, "LC": -180}
    assert result.prices["C"] == approx((7000, 6250, 0, 750))
    assert result.flows["CA"] == approx((-100, 0, 9000))


def test_a_phase_shifter_pushes_flow_onto_its_parallel():
    # 100 MW splits evenly, and 0.02 rad drives 0.02 × 100 / 0.2 = 10 MW round the loop.
    lines = [line("A", "B"), line("A", "B", name="PST", shift_degrees=1.1459155903)]
    assert clear(market(CHEAP, load("L", "B", 100), lines=lines)).flows["PST"].mw == approx(40)


def test_a_contingency_has_its_own_limit_and_never_a_lower_one():
    for emergency, expected in ((120, 120), (None, 100), (50, 100)):
        lines = [line("A", "B", 100, name=name, contingency=True, contingency_limit=emergency) for name in ("1", "2")]
        result = clear(market(CHEAP, DEAR, load("L", "B", 200), lines=lines))
        assert (energy(result)["CHEAP"], price(result, "B")) == (expected, 4000)


def test_a_contingency_that_splits_the_grid_is_left_out_with_a_note():
    result = clear(market(CHEAP, load("L", "B", 80), lines=[line("A", "B", 100, contingency=True)]))
    assert energy(result)["CHEAP"] == 80
    assert result.notes == ["Left out as contingencies, because losing them would split the grid: AB."]


def test_a_branch_group_limits_the_sum_of_its_lines():
    lines, group = [line("A", "B", 100), line("B", "A", 100)], BranchGroup("CUT", (("AB", 1), ("BA", -1)), 150)
    result = clear(market(CHEAP, DEAR, load("L", "B", 200), lines=lines, groups=[group]))
    assert energy(result)["CHEAP"] == 150
    assert [(each.where, round(each.shadow_price)) for each in result.binding] == [("CUT", 3000)]


@pytest.mark.parametrize(
    ("offer", "reverse", "sent", "delivered_price"),
    [(980, 400, 100, 1000), (980, 50, 50, 4000), (-4900, 400, 100, -5000)],
)
def test_a_link_loses_its_share_keeps_its_limit_and_runs_one_way(offer, reverse, sent, delivered_price):
    units, link = (generator("G", "A", (500, offer)), DEAR, load("L", "B", 98)), Link("DC", "B", "A", 250, reverse, 2)
    result = clear(market(*units, links=[link], regions={"A": "VISAYAS"}))
    assert (energy(result)["G"], price(result, "B")) == (sent, delivered_price)
    assert result.exchanges == {("LUZON", "VISAYAS"): approx(-sent)}


def test_each_island_balances_by_itself_and_a_dead_one_borrows_its_regions_price():
    units = CHEAP, DEAR, load("LA", "A", 30), load("LB", "B", 10), load("CUT", "C", 7, (5, 9000))
    result = clear(market(*units))
    assert energy(result) == {"CHEAP": 30, "DEAR": 10, "LA": -30, "LB": -10, "CUT": 0}
    assert [price(result, node) for node in "ABC"] == [1000, 4000, 1750]
    assert [str(each) for each in result.violations] == ["7 MW of load at node C cannot be served."]


@pytest.mark.parametrize(
    "offers",
    [{}, {"spread": 0}, {"middle": 0, "spread": 0}, {"middle": -3000}, {"middle": 30_000, "size": 70}],
    ids=str,
)
@pytest.mark.parametrize("seed", range(18, 24))
def test_meshes_with_close_offers_converge_to_a_balanced_merit_order(seed, offers):
    mesh = markets.random_mesh(seed, **offers)
    result = clear(mesh)
    assert (result.converged, result.violations) == (True, [])
    assert markets.worst_imbalance(mesh, result) < 0.001
    assert markets.worst_merit_gap(mesh, result) < 0.05
    assert all(abs(result.flows[each.name].mw) < (each.limit or 1e9) + 0.001 for each in mesh.network.lines)


def test_a_nodal_price_is_the_cost_of_a_little_more_load():
    mesh = markets.random_mesh(3)
    for node in ("N2", "N11"):
        less, more = (clear(replace(mesh, units=[*mesh.units, load("X", node, mw)])) for mw in (0, 0.2))
        assert (more.cost - less.cost) / 0.2 == approx(price(less, node), abs=2)


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_the_inputs_and_earlier_solves_change_nothing(seed):
    def shuffled(items):
        return tuple(random.Random(seed).sample(list(items), len(items)))

    for given in (markets.random_mesh(seed, spread=0), markets.random_stressed_market(seed)):
        first, network = clear(given), Network(*map(shuffled, vars(given.network).values()))
        clear(markets.random_mesh(seed + 1))
        second = clear(
            replace(given, network=network, units=shuffled(given.units), requirements=shuffled(given.requirements))
        )
        assert (second.prices, second.schedules) == (first.prices, first.schedules)


def test_a_run_that_has_not_converged_says_so():
    result = clear(replace(markets.random_mesh(1), rules=Rules(most_passes=3)))
    assert not result.converged
    assert "did not converge in 3 passes" in result.notes[0]
