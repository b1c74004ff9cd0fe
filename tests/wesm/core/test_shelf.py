import errno
from unittest import mock

import polars as pl
import pytest

from wesm.core.shelf import new_shelf


def test_frames_come_back_by_number_in_the_order_put_even_while_more_are_put():
    with new_shelf() as shelf:
        shelf.put({2: pl.DataFrame({"n": [1, 2]}), 1: pl.DataFrame({"n": [3]})})
        assert [each["n"].to_list() for each in shelf.frames(2)] == [[1, 2]]
        shelf.put({2: pl.DataFrame({"n": [4]})})
        found = {number: [each["n"].to_list() for each in shelf.frames(number)] for number in shelf.numbers()}
    assert found == {1: [[3]], 2: [[1, 2], [4]]}


@pytest.mark.parametrize(
    "next_call", [lambda shelf: shelf.put({}), lambda shelf: shelf.numbers(), lambda shelf: list(shelf.frames(1))]
)
def test_a_frame_that_could_not_be_written_is_never_passed_over(next_call):
    full = OSError(errno.ENOSPC, "No space left on device")
    with new_shelf() as shelf, mock.patch.object(pl.DataFrame, "write_ipc", side_effect=full):
        shelf.put({1: pl.DataFrame({"n": [1]})})
        with pytest.raises(OSError, match="No space left"):
            next_call(shelf)
