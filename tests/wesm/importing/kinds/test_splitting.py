import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from wesm.importing.kinds.interval_split import split_energy

LARGEST = 10**15


@given(st.lists(st.tuples(st.integers(-LARGEST, LARGEST), st.sampled_from([1, 3, 6, 12])), min_size=1))
def test_splitting_neither_gains_nor_loses_energy(readings):
    rows = pl.DataFrame(readings, {"energy": pl.Int64, "length": pl.Int32}, orient="row").with_row_index()
    parts = split_energy(rows.with_columns(interval=pl.lit(11, pl.Int32)), "energy")
    for index, (energy, length) in enumerate(readings):
        its = parts.filter(index=index)
        *equal, last = its["energy"]
        assert its["interval"].to_list() == list(range(12 - length, 12))
        assert sum(equal) + last == energy
        assert len(set(equal)) <= 1
        assert all(part * energy >= 0 and 0 <= abs(last) - abs(part) < length for part in equal)
