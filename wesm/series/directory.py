"""Between the codes in frames, and the numbers by which series rows refer to participants and resources."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np
import polars as pl
from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import QuerySet

NOBODY = np.iinfo(np.int64).min
_KEPT: ContextVar[dict[Any, "_Directory"] | None] = ContextVar("directories", default=None)


@contextmanager
def keeping_directories() -> Iterator[None]:
    """Read each kind of record once for the block, and again only for a number or a code that is new.

    So a code that is corrected meanwhile may still be given as it was.
    """
    token = _KEPT.set({})
    try:
        yield
    finally:
        _KEPT.reset(token)


def codes_of(numbers: pl.Series, model: Any) -> pl.Series:
    if numbers.is_empty():
        return numbers.cast(pl.String).cast(pl.Categorical)
    if (kept := _KEPT.get()) is None:
        return _Directory(model._base_manager.filter(pk__range=(numbers.min(), numbers.max()))).codes_of(numbers)
    with suppress(KeyError):
        return kept[model].codes_of(numbers)
    kept[model] = _Directory(model._base_manager.all())
    return kept[model].codes_of(numbers)


def ids_of(codes: pl.Series, model: Any) -> pl.Series:
    if (kept := _KEPT.get()) is None:
        kept = {}
    with suppress(KeyError):
        return kept[model].ids_of(codes)
    kept[model] = _Directory(model._base_manager.all())
    return kept[model].ids_of(codes)


class _Directory:
    """Some records' numbers and codes. Asking for any other raises `KeyError`."""

    def __init__(self, records: QuerySet[Any]) -> None:
        # As two arrays, which takes a fraction of the time of a row for each.
        arrays = {f"{name}s": ArrayAgg(name, order_by="pk", default=[]) for name in ("id", "code")}
        ids, codes = records.aggregate(**arrays).values()
        self._ids, self._codes = np.array(ids, np.int64), pl.Series(codes, dtype=pl.Categorical)

    def codes_of(self, numbers: pl.Series) -> pl.Series:
        wanted = numbers.to_numpy()
        places = np.searchsorted(self._ids, wanted)
        if (unknown := np.append(self._ids, NOBODY)[places] != wanted).any():
            raise KeyError(wanted[unknown][0])
        return self._codes.gather(places).alias(numbers.name)

    def ids_of(self, codes: pl.Series) -> pl.Series:
        known, wanted = (each.cast(pl.Categorical).to_physical().to_numpy() for each in (self._codes, codes))
        table = np.full(int(max(known.max(initial=0), wanted.max(initial=0))) + 1, NOBODY)
        np.maximum.at(table, known, self._ids)  # a real record, and not its imagined namesake
        if (unknown := (ids := table[wanted]) == NOBODY).any():
            raise KeyError(codes.filter(unknown)[0])
        return pl.Series(codes.name, ids)
