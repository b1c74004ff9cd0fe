import numpy as np
import polars as pl
from django.db import connection
from hypothesis import given
from hypothesis import strategies as st

from wesm.series.packing import pack, unpack

EDGES = [
    sign * (2 ** (8 * width - 1) - short)
    for width in range(1, 9)
    for short in (0, 1)
    for sign in (1, -1)
    if (width, short) != (8, 0)
]
VALUES = st.none() | st.sampled_from(EDGES) | st.integers(-(2**63) + 1, 2**63 - 1)
ROWS = st.lists(st.lists(VALUES, min_size=1, max_size=4) | VALUES.map(lambda one: [one] * 3), min_size=1, max_size=3)


def packed(rows):
    lengths = np.array([len(row) for row in rows])
    values = pl.Series([value for row in rows for value in row], dtype=pl.Int64)
    return pack(values, np.cumsum(lengths) - lengths, lengths).to_pylist()


def test_the_format_is_a_width_and_then_big_endian_values():
    stored = packed([[1, -2, None], [300, 300]])
    assert [row.hex(" ") for row in stored] == ["02 00 01 ff fe 80 00", "02 01 2c"]


@given(st.lists(ROWS, max_size=3))
def test_rows_of_different_widths_come_back_as_they_were(writes):
    rows = [row for write in writes for row in write]
    stored = [row for write in writes for row in packed(write)]
    values = unpack(stored, np.array([len(row) for row in rows], int))
    assert values.to_list() == [value for row in rows for value in row]


def test_sql_reads_the_same_values(db):
    rows = [[edge, None, 0, edge] for edge in EDGES] + [[None] * 2, [-7] * 288]
    with connection.cursor() as cursor:
        for row in rows:
            cursor.execute("SELECT series_values(%s, %s::smallint)", [packed([row])[0], len(row)])
            assert cursor.fetchone()[0] == row
