import os

import pytest

from wesm.jobs.processes import map_in_processes


@pytest.mark.parametrize("processes", [1, 2])
def test_outcomes_come_in_the_order_of_their_arguments(processes):
    assert list(map_in_processes(pow, ((2, power) for power in range(8)), processes)) == [1, 2, 4, 8, 16, 32, 64, 128]


def test_the_work_is_done_in_other_processes():
    assert os.getpid() not in set(map_in_processes(os.getpid, [()] * 4, 2))


def test_a_failure_reaches_the_caller(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        list(map_in_processes(os.stat, [(tmp_path,), (tmp_path / "absent",)], 2))
