"""Comparing references and names as people, banks and spreadsheets write them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

Words = tuple[str, ...]

_ACCENT = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")
_PART = re.compile(r"\d+|[^\W\d_]+")
_NO_REFERENCE = {"0", "NA", "NIL", "NONE", "NULL", "NONREF", "NOREF", "NOTPROVIDED"}


@lru_cache(maxsize=4096)
def words_of(text: str) -> Words:
    """Return the words, without case, accents, punctuation or leading zeros."""
    plain = _ACCENT.sub("", unicodedata.normalize("NFKD", text)).upper().replace("&", " AND ")
    return tuple(map(_without_leading_zeros, _WORD.findall(plain)))


def reference_key(reference: str) -> str:
    """Return what `CHK-0004512` and `chk 4512` share. It is empty for what only says that there is no reference."""
    key = "".join(map(_without_leading_zeros, _PART.findall(reference.upper()))) if reference else ""
    return "" if key in _NO_REFERENCE else key


def _without_leading_zeros(word: str) -> str:
    return (word.lstrip("0") or "0") if word.isdecimal() else word


class Phrases:
    """Finds any of many phrases in a text, in whole words, in a time that does not grow with their number."""

    def __init__(self, phrases: Iterable[Words]) -> None:
        self._phrases = set(phrases) - {()}
        self._lengths: dict[str, set[int]] = defaultdict(set)
        for phrase in self._phrases:
            self._lengths[phrase[0]].add(len(phrase))

    def spans_in(self, words: Words) -> Iterator[tuple[int, int]]:
        for start, word in enumerate(words):
            for end in (start + length for length in self._lengths.get(word, ())):
                if end <= len(words) and words[start:end] in self._phrases:
                    yield start, end
