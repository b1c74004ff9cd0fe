import os

import pytest

from wesm.jobs.forks import CAN_FORK, gather_from_forks

pytestmark = pytest.mark.skipif(not CAN_FORK, reason="only Linux forks")


def test_each_share_is_done_by_a_process_of_its_own_and_comes_back_in_order():
    outcomes = gather_from_forks(lambda share: ((each, os.getpid()) for each in share), ["ab", "c", "de"])
    assert "".join(letter for letter, _ in outcomes) == "abcde"
    assert len({process for _, process in outcomes}) == 3


def test_a_share_that_fails_in_a_forked_process_gives_nothing():
    assert gather_from_forks(lambda share: [6 // share], [1, 0, 2]) == [6, 3]
