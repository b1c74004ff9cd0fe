import errno
from unittest import mock

import polars as pl
import pytest

from wesm.core.frame_store import temporary_frame_store


def test_frames_come_back_by_number_in_the_order_put_even_while_more_are_put():
    with temporary_frame_store() as frame_store:
        frame_store.put({2: pl.DataFrame({"n": [1, 2]}), 1: pl.DataFrame({"n": [3]})})
        assert [each["n"].to_list() for each in frame_store.frames(2)] == [[1, 2]]
        frame_store.put({2: pl.DataFrame({"n": [4]})})
        found = {
            number: [each["n"].to_list() for each in frame_store.frames(number)] for number in frame_store.numbers()
        }
    assert found == {1: [[3]], 2: [[1, 2], [4]]}


@pytest.mark.parametrize(
    "next_call",
    [
        lambda frame_store: frame_store.put({}),
        lambda frame_store: frame_store.numbers(),
        lambda frame_store: list(frame_store.frames(1)),
    ],
)
def test_a_frame_that_could_not_be_written_is_never_passed_over(next_call):
    full = OSError(errno.ENOSPC, "No space left on device")
    with temporary_frame_store() as frame_store, mock.patch.object(pl.DataFrame, "write_ipc", side_effect=full):
        frame_store.put({1: pl.DataFrame({"n": [1]})})
        with pytest.raises(OSError, match="No space left"):
            next_call(frame_store)
