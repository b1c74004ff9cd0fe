"""Which limits bind. 200 MW of load at B can be served from A at 2,000, or at B for 5,000."""

import pytest
from pytest import approx

from dispatch.engine import BranchGroup, clear
from tests.dispatch.engine.markets import energy, generator, line, load, market

CHEAP, REST = generator("CHEAP", "A", (300, 2000)), (generator("DEAR", "B", (300, 5000)), load("L", "B", 200))
AROUND = [line("A", "C"), line("C", "B")]


def congested(result):
    return {each.where: round(each.shadow_price, 2) for each in result.binding if each.meshed_lines}


def test_identical_circuits_both_bind_and_share_the_shadow_price():
    circuits = [line("A", "B", 50, x=0.2, name="FIRST"), line("B", "A", 50, x=0.2, name="SECOND")]
    # Each carries a third, so a MW more on both saves 3 × 3,000.
    assert congested(clear(market(CHEAP, *REST, lines=[*circuits, *AROUND]))) == {"FIRST": 4500, "SECOND": 4500}


@pytest.mark.parametrize("local", ["AC", "CB"])
def test_of_two_lines_in_series_it_does_not_matter_which_is_the_local_one(local):
    series = [line(*ends, 50, local=ends == local) for ends in ("AC", "CB")]
    result = clear(market(CHEAP, *REST, lines=[*series, line("A", "B")]))
    assert set(congested(result)) == {"AC", "CB"} - {local}


def test_a_line_binds_beside_a_branch_group_that_duplicates_it():
    group = BranchGroup("DOUBLE", (("AB", 2),), 200)
    result = clear(market(CHEAP, *REST, lines=[line("A", "B", 100), *AROUND], groups=[group]))
    # AB carries two thirds, so a MW more saves 4,500: half as the line's, and half over the group's 2 MW.
    assert congested(result) == {"AB": 2250, "DOUBLE": 1125}


@pytest.mark.parametrize(("offered", "binds"), [(150, False), (151, True)])
def test_a_full_line_does_not_bind_if_lifting_it_would_save_nothing(offered, binds):
    result = clear(market(generator("CHEAP", "A", (offered, 2000)), *REST, lines=[line("A", "B", 100), *AROUND]))
    assert (result.flows["AB"].mw, bool(congested(result))) == (approx(100), binds)


def test_the_unconstrained_solution_keeps_the_limits_of_branch_groups():
    lines = [line("A", "B", 60), line("A", "C", 500, contingency=True), line("C", "B")]
    whole = market(CHEAP, *REST, lines=lines, groups=[BranchGroup("CUT", (("AB", 1), ("AC", 1)), 120)])
    assert [energy(clear(whole, within_limits=limits))["CHEAP"] for limits in (True, False)] == [60, 120]
