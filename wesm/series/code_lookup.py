"""Translating between the codes in frames and the ids by which series rows refer to participants and resources."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np
import polars as pl
from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import QuerySet

NO_ID = np.iinfo(np.int64).min
_CACHE: ContextVar[dict[Any, "_CodeLookup"] | None] = ContextVar("code_lookups", default=None)


@contextmanager
def cache_code_lookups() -> Iterator[None]:
    """Read each kind of record once for the block, and again only for an id or a code that is new.

    So a code that is corrected meanwhile may still be given as it was.
    """
    token = _CACHE.set({})
    try:
        yield
    finally:
        _CACHE.reset(token)


def codes_of(ids: pl.Series, model: Any) -> pl.Series:
    if ids.is_empty():
        return ids.cast(pl.String).cast(pl.Categorical)
    if (cache := _CACHE.get()) is None:
        return _CodeLookup(model._base_manager.filter(pk__range=(ids.min(), ids.max()))).codes_of(ids)
    with suppress(KeyError):
        return cache[model].codes_of(ids)
    cache[model] = _CodeLookup(model._base_manager.all())
    return cache[model].codes_of(ids)


def ids_of(codes: pl.Series, model: Any) -> pl.Series:
    if (cache := _CACHE.get()) is None:
        cache = {}
    with suppress(KeyError):
        return cache[model].ids_of(codes)
    cache[model] = _CodeLookup(model._base_manager.all())
    return cache[model].ids_of(codes)


class _CodeLookup:
    """Some records' ids and codes. Asking for any other raises `KeyError`."""

    def __init__(self, records: QuerySet[Any]) -> None:
        # As two arrays, which takes a fraction of the time of a row for each.
        arrays = {f"{name}s": ArrayAgg(name, order_by="pk", default=[]) for name in ("id", "code")}
        ids, codes = records.aggregate(**arrays).values()
        self._ids, self._codes = np.array(ids, np.int64), pl.Series(codes, dtype=pl.Categorical)

    def codes_of(self, ids: pl.Series) -> pl.Series:
        wanted = ids.to_numpy()
        places = np.searchsorted(self._ids, wanted)
        if (unknown := np.append(self._ids, NO_ID)[places] != wanted).any():
            raise KeyError(wanted[unknown][0])
        return self._codes.gather(places).alias(ids.name)

    def ids_of(self, codes: pl.Series) -> pl.Series:
        known, wanted = (each.cast(pl.Categorical).to_physical().to_numpy() for each in (self._codes, codes))
        table = np.full(int(max(known.max(initial=0), wanted.max(initial=0))) + 1, NO_ID)
        np.maximum.at(table, known, self._ids)  # a real record, and not a hypothetical one of the same code
        if (unknown := (ids := table[wanted]) == NO_ID).any():
            raise KeyError(codes.filter(unknown)[0])
        return pl.Series(codes.name, ids)
