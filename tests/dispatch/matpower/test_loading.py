"""MATPOWER cases, loaded and dispatched."""

import pytest

from dispatch.models.network import Line
from tests.dispatch.two_nodes import AT_TEN, LINES, numbers
from wesm.core.errors import WesmError

CASE = """function mpc = made_up
mpc.baseMVA = 50;
mpc.bus = [
    1 3 0 0 0 0;
    2 1 140 0 10 0;  % Gs is load
    3 1 -20 0 0 0;
    4 4 99 0 0 0;
];
mpc.gen = [
    1 0 0 0 0 1 100 1 200 0;
    2 0 0 0 0 1 100 1 100 -10;
    2 0 0 0 0 1 100 0 100 0;
];
mpc.gencost = [
    2 0 0 3 0.05 10 0;
    1 0 0 3 -10 -300 20 600 100 4600;
    2 0 0 2 1 0;
];
mpc.branch = [
    1 2 0 0.1 0 60 0 0 0 0 1;
    1 2 0 0.1 0 0 0 0 2 0 1;
    2 3 0 0.1 0 0 0 0 0 0 1;
    1 3 0 0.1 0 0 0 0 0 0 0;
];
"""


def test_a_matpower_case(wesm):
    path = wesm.folder / "case.m"
    path.write_text(CASE)
    assert "1 cost curve not linear, and cut into 10 blocks" in wesm("load", path)
    wesm("dispatch", AT_TEN, "--no-losses")
    # The tap halves the second circuit's share, so 90 MW fill the first. G1's fifth block costs 10 + 0.05 × 180.
    assert numbers(wesm, "schedules", AT_TEN, "mw", "resource") == {"G1": 90, "G2": 40, "L2": -150, "L3": 20}
    assert numbers(wesm, "nodal-prices", AT_TEN, "price", "node") == {"1": 19, "2": 50, "3": 50}
    path.write_text(CASE.replace("2 3 0 0.1", "2 7 0 0.1"))
    with pytest.raises(WesmError, match='line 22: to_node "7" is not registered'):
        wesm("load", path)


def load_case(wesm, text):
    path = wesm.folder / "case.m"
    path.write_text(text)
    return wesm("load", path)


def test_an_edited_case_withdraws_what_it_drops_and_the_original_brings_it_back(wesm):
    def dispatched():
        wesm("dispatch", AT_TEN, "--no-losses")
        return numbers(wesm, "schedules", AT_TEN, "mw", "resource"), set(numbers(wesm, "flows", AT_TEN, "mw", "line"))

    assert "no longer" not in load_case(wesm, CASE)
    wesm.load(lines=LINES + "3-2,3,2,0,0.1,")
    edited = (
        CASE.replace("1 100 1 100 -10", "1 100 0 100 -10")
        .replace("3 1 -20", "3 1 0")
        .replace("    1 2 0 0.1 0 0 0 0 2 0 1;\n", "")
        .replace("2 1 140", "2 1 40")
    )
    said = load_case(wesm, edited)
    for what, code in (("offers withdrawn", "G2"), ("forecasts withdrawn", "L3"), ("lines taken out", "1-2/2")):
        assert f"{what}, as this case no longer has them in service: {code}." in said
    assert dispatched() == ({"G1": 50, "G2": 0, "L2": -50, "L3": 0}, {"1-2", "2-3", "3-2"})
    assert "no longer" not in load_case(wesm, edited)
    load_case(wesm, CASE)
    assert dispatched() == ({"G1": 90, "G2": 40, "L2": -150, "L3": 20}, {"1-2", "1-2/2", "2-3", "3-2"})


def test_a_case_keeps_a_lines_dates_and_takes_out_a_link_that_it_drops(wesm):
    load_case(wesm, CASE + "mpc.dcline = [1 3 1 0 0 0 0 1 1 -10 10 0 0 0 0 0 0.01];")
    Line.objects.filter(code="2-3").update(valid_to="2030-01-01")
    assert "links taken out, as this case no longer has them in service: DC1-3." in load_case(wesm, CASE)
    assert str(Line.objects.get(code="2-3").valid_to) == "2030-01-01"


def test_a_cases_contingency_limit_is_its_emergency_rating(wesm):
    load_case(wesm, CASE.replace("0 60 0 0", "0 60 70 80"))
    assert Line.objects.values_list("limit_mw", "contingency_limit_mw").get(code="1-2") == (60, 80)


def test_a_cost_that_is_not_convex_is_named(wesm):
    # G2's slopes are 30 and then 50, or 400 / 80 = 5 once edited.
    assert "not convex" not in load_case(wesm, CASE)
    assert "the cost of G2 is not convex" in load_case(wesm, CASE.replace("100 4600", "100 1000"))


def two_buses(more, prices=(20, 50)):
    """150 MW of load at bus 2 and 100 MW at bus 1, each with a generator."""
    return f"""
        mpc.baseMVA = 100;
        mpc.bus = [1 3 100 0 0 0; 2 1 150 0 0 0];
        mpc.gen = [1 0 0 0 0 1 100 1 400 0; 2 0 0 0 0 1 100 1 400 0];
        mpc.gencost = [2 0 0 2 {prices[0]} 0; 2 0 0 2 {prices[1]} 0];
        {more}
    """


def generation(wesm):
    wesm("dispatch", AT_TEN, "--no-losses")
    schedules = numbers(wesm, "schedules", AT_TEN, "mw", "resource")
    return pytest.approx((float(schedules["G1"]), float(schedules["G2"])), abs=0.001)


@pytest.mark.parametrize(
    ("branch", "sent"),
    [
        ("1 2 0 0.1 0 0 0 0 0 0 1 -3 3", 52.3599),  # 3 degrees in radians, times 100 / 0.1
        ("1 2 0 0.1 0 40 0 0 0 0 1 -3 3", 40),
        ("1 2 0 0.1 0 Inf 0 0 2 -1 1 -Inf 3", 34.9066),  # 4 degrees, times 100 / 0.2
        ("2 1 0 0.1 0 0 0 0 0 0 1 -3 360", 52.3599),
        ("2 1 0 0.1 0 0 0 0 0 0 1 -360 3", 150),
        ("1 2 0 -0.1 0 0 0 0 0 0 1 -3 1", 52.3599),
        ("1 2 0 0.1 0 0 0 0 0 0 1 0 0", 150),
        ("1 2 0 0.1 0 0 0 0 0 0 1 -3 0", 0),
        ("1 2 0 0.1 0 0 0 0 0 0 1 -5 -3", -52.3599),
    ],
)
def test_angle_limits_hold(wesm, branch, sent):
    load_case(wesm, two_buses(f"mpc.branch = [{branch}];"))
    assert generation(wesm) == (100 + sent, 150 - sent)
    assert not wesm.rows("violations", AT_TEN)


@pytest.mark.parametrize(
    ("prices", "limits", "losses", "cost", "expected"),
    [
        ((50, 20), "30 80", "0 0", "", (130, 120)),
        ((20, 50), "-80 -30", "0 0", "", (70, 180)),
        ((20, 50), "0 80", "2 0.05", "", (180, 76)),  # 80 − 2 − 4 arrive
        ((50, 20), "-80 80", "2 0", "", (22, 230)),  # bus 2 gives 80, and 78 arrive
        ((20, 50), "0 80", "0 0", "2 0 0 2 31 0", (100, 150)),
        ((20, 50), "0 80", "0 0", "2 0 0 2 29 0", (180, 70)),
        ((20, 50), "-80 80", "0 0", "2 0 0 2 31 0", (20, 230)),  # in reverse that cost is a gain
        ((20, 50), "0 80", "0 0", "1 0 0 3 0 0 25 250 50 1250", (125, 125)),  # 10, and then 40
        ((50, 20), "-80 80", "0 0", "1 0 0 4 -50 1250 -25 250 0 0 9 90", (75, 175)),
        ((20, 50), "0 100", "0 0", "2 0 0 3 0.25 0 0", (160, 90)),  # 2 × 0.25 × 60 is the gap of 30
    ],
)
def test_a_dc_lines_limits_losses_and_cost_hold(wesm, prices, limits, losses, cost, expected):
    link = f"mpc.dcline = [1 2 1 0 0 0 0 1 1 {limits} 0 0 0 0 {losses}]; mpc.dclinecost = [{cost}];"
    load_case(wesm, two_buses(link, prices))
    assert generation(wesm) == expected
    assert not wesm.rows("violations", AT_TEN)


def test_a_dc_lines_cost_is_in_the_runs_and_a_later_case_takes_its_terms_away(wesm):
    link = "mpc.dcline = [1 2 1 0 0 0 0 1 1 {} 200 0 0 0 0 {} 0];"
    load_case(wesm, two_buses(link.format(10, 2) + "mpc.dclinecost = [2 0 0 2 7 0];"))
    assert generation(wesm) == (252, 0)
    assert numbers(wesm, "nodal-prices", AT_TEN, "price", "node") == {"1": 20, "2": 27}
    assert wesm.rows("dispatch-runs", AT_TEN)[0]["cost"] == "6104.00"  # 252 × 20 + 152 × 7
    load_case(wesm, two_buses(link.format(0, 0)))
    assert generation(wesm) == (250, 0)
    assert numbers(wesm, "nodal-prices", AT_TEN, "price", "node") == {"1": 20, "2": 20}


def test_a_branch_with_no_reactance_takes_all_the_flow_from_its_twin(wesm):
    said = load_case(wesm, two_buses("mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1; 1 2 0 0 0 90 0 0 0 0 1];"))
    assert "no reactance is given for 1-2/2" in said
    assert generation(wesm) == (190, 60)


def test_a_circuit_keeps_its_name_when_its_twin_goes_out(wesm):
    twins = "mpc.branch = [1 2 0 0.1 0 40 0 0 0 0 1; 1 2 0 0.1 0 70 0 0 0 0 1];"
    load_case(wesm, two_buses(twins))
    assert "has them in service: 1-2." in load_case(wesm, two_buses(twins + "mpc.branch(1, 11) = 0;"))
    wesm("dispatch", AT_TEN, "--no-losses")
    assert numbers(wesm, "flows", AT_TEN, "mw", "line") == {"1-2/2": 70}
