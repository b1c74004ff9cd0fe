"""Cells that hold the code of a registered record."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from wesm.importing.reading.cells import Cell, Repeating
from wesm.registry.base import Coded

_CACHE: ContextVar[dict["Code", "_CodeLookup"] | None] = ContextVar("cached codes", default=None)


@contextmanager
def caching_codes() -> Iterator[None]:
    """Look the registered codes up once, and not for each block of each file. None may be added meanwhile."""
    token = _CACHE.set({})
    try:
        yield
    finally:
        _CACHE.reset(token)


@dataclass(frozen=True)
class Code(Cell):
    """A cell that holds a registered record's code, in any case, or a former one. Its value is the present code."""

    model: type[Coded]
    may_be_new: bool = False
    remedy: str = field(default="", kw_only=True)  # for a code that is not registered

    def read(self, text: pl.Series) -> pl.DataFrame:
        return self._cached_lookup().read(text)

    def values_if_clean(self, text: pl.Series) -> pl.Series | None:
        return self._cached_lookup().values_if_clean(text)

    def _cached_lookup(self) -> "_CodeLookup":
        if (cached := _CACHE.get()) is None:
            return self._lookup()
        if self not in cached:
            cached[self] = self._lookup()
        return cached[self]

    def _lookup(self) -> "_CodeLookup":
        codes = self.model._default_manager.values_list("code", flat=True)
        return _CodeLookup(codes, self.may_be_new, self.model.former_codes(), f"is not registered{self.remedy}")


@dataclass(frozen=True)
class CodeAmong(Code):
    """A code among a few. Any other gets the one complaint, so the reader learns nothing of what else is registered."""

    codes: tuple[str, ...] = ()
    complaint: str = ""

    def _lookup(self) -> "_CodeLookup":
        former = {old: code for old, code in self.model.former_codes().items() if code in self.codes}
        return _CodeLookup(self.codes, False, former, self.complaint)


class _CodeLookup(Repeating):
    def __init__(self, codes: Iterable[str], may_be_new: bool, former: dict[str, str], unknown: str) -> None:
        self._registered = former | {code.upper(): code for code in codes}
        self._codes, self._may_be_new, self._unknown = dict(self._registered), may_be_new, unknown
        exact = pl.Series(list(dict.fromkeys(self._registered.values())), dtype=pl.String)
        self._exact, self._values = pl.Enum(exact), exact.cast(pl.Categorical)

    @cached_property
    def _by_loose_form(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for written, code in self._registered.items():
            if code not in (alike := found.setdefault(_loose_form(written), [])):
                alike.append(code)
        return found

    def values_if_clean(self, text: pl.Series) -> pl.Series | None:
        places = text.cast(self._exact, strict=False).to_physical()
        return self._values.gather(places) if places.null_count() == text.null_count() else None

    def unwrap(self, text: str) -> str:
        return text  # `parse` must see that the zeros were kept

    def parse(self, text: str) -> str:
        if text.upper() in self._codes:
            return self._codes[text.upper()]
        kept = re.fullmatch(r"""="(.+)"|'(\d+)""", text)
        code = " ".join((kept[1] or kept[2] if kept else text).split())
        if code.upper() in self._codes:
            return self._codes[code.upper()]
        like = [] if kept or code.startswith("0") else self._by_loose_form.get(_loose_form(code), [])
        if self._may_be_new:
            if like and code.isdigit():
                raise ValueError(f'may be {like[0]} without its zeros. Write that, or ="{code}" for a new code')
            return self._codes.setdefault(code.upper(), code)
        if len(like) != 1:
            raise ValueError(f"may be {' or '.join(sorted(like))}. Write it in full" if like else self._unknown)
        return like[0]


def _loose_form(code: str) -> str:
    """Normalise a code for matching: without spaces, and without the zeros that a spreadsheet drops from a number."""
    return code.lstrip("0") if code.isdigit() else "".join(code.upper().split())
