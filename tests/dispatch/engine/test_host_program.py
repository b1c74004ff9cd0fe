"""The engine inside a program that uses HiGHS itself."""

import highspy
import pytest

from dispatch.engine import clear
from tests.dispatch.engine.markets import generator, load, market


def host_solves(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addVariable(lb=3))
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


@pytest.mark.parametrize(("before", "after"), [(2, 2), (None, 2), (None, 1), (1, 1)])
def test_the_host_can_use_any_number_of_threads_before_and_after(before, after):
    try:
        assert before is None or host_solves(before)
        assert clear(market(generator("G", "A", (100, 20)), load("L", "A", 50))).prices["A"].price == pytest.approx(20)
        assert host_solves(after)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
