"""Matching column headings written in any case and spacing, and with a unit in brackets."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

BRACKETED = re.compile(r"[(\[].*[)\]]", re.DOTALL)
# In brackets, these would change what the values mean.
UNITS = re.compile(
    r"(/|(?<![a-z]))([kmg]?wh?|kvarh?|kvah?|usd|eur|centavos?|cents?|thousands?|millions?|ohms?|utc|gmt|start|beginning)(?![a-z])"
    r"|[$€%]|000"
)
PHILIPPINE_ZONE = re.compile(r"(utc|gmt) ?\+ ?0?8(:?00)?")


def heading_key(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).lower().replace("%", "percent"))


@lru_cache(maxsize=64)
def positions_by_key(header: tuple[str, ...]) -> dict[str, list[int]]:
    """Return the column positions of each normalised heading.

    `Limit (MW)` goes by both `limitmw` and `limit`, unless another heading is just that.
    """
    whole: dict[str, list[int]] = {}
    short: dict[str, list[int]] = {}
    for at, heading in enumerate(header):
        whole.setdefault(heading_key(heading), []).append(at)
        short.setdefault(heading_key(BRACKETED.sub("", heading)), []).append(at)
    return short | whole


def units_in(heading: str) -> set[str]:
    """Return the units named in a heading's brackets. A denominator, as in PHP/MWh, starts with a slash."""
    bracketed = PHILIPPINE_ZONE.sub("", " ".join(BRACKETED.findall(heading.lower())))
    bracketed = re.sub(r"\s*(/|\bper\b)\s*", "/", bracketed)
    return {found[0] for found in UNITS.finditer(bracketed)}


def first_position(names: Iterable[str], header: list[str]) -> int | None:
    """Return the position of the first of these normalised names that the header has."""
    known = positions_by_key(tuple(header))
    return next((known[name][0] for name in names if name in known), None)
