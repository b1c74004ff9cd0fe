"""Detecting a file's conventions from all of its values: the order of day and month, and the decimal mark."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import polars as pl

from wesm.core.frames import distinct_codes
from wesm.core.numbers import COMMA, GROUP_OR_FRACTION, MARK_PATTERNS, POINT
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.options import DAY_FIRST, MONTH_FIRST


@dataclass(frozen=True)
class Conventions:
    """How a file writes its dates and numbers. An empty string means unknown."""

    date_order: str = ""
    decimal: str = ""
    clock: str = ""  # whether any time of day is written, which makes a bare date midnight
    semicolons: bool = False  # as saved where 1.234 is over a thousand
    from_1904: bool = False  # a workbook's serial days count from 1904, not 1900

    @property
    def numbers_are_plain(self) -> bool:
        """Whether a text that looks like a plain decimal is one."""
        return self.decimal == POINT or not (self.decimal or self.semicolons)


@dataclass(frozen=True, eq=False)
class Ambiguity:
    """A convention that single values may leave open, and how a file's other values show it."""

    convention: str
    ambiguous_pattern: str  # matches the texts that cannot be read without the answer
    evidence: Mapping[str, str]  # for each answer, a pattern for the texts that allow no other
    notes: Mapping[str, str]  # for the answers that the summary mentions
    repeating: bool = True  # its texts are few, so that each is worth searching just once


_START, _PAST_TWELVE = r"^\D*", r"(1[3-9]|2\d|3[01])"
DECIMAL = Ambiguity(
    "decimal", GROUP_OR_FRACTION, MARK_PATTERNS, {COMMA: "numbers were read with a decimal comma"}, repeating=False
)
DATE_ORDER = Ambiguity(
    "date_order",
    rf"{_START}\d\d?[-/. ]+\d\d?[-/. ]+\d\d",
    {
        # 26-06-25 shows nothing, as it may start with the year.
        DAY_FIRST: rf"{_START}{_PAST_TWELVE}([-/. ]+\d\d?[-/. ]+\d{{4}}|[/.]\d\d?[/.]\d\d)",
        MONTH_FIRST: rf"{_START}(0?\d|1[0-2])[-/. ]+{_PAST_TWELVE}[-/. ]+\d\d",
    },
    {DAY_FIRST: "dates were read day first", MONTH_FIRST: "dates were read month first"},
)
CLOCK = Ambiguity("clock", r"^[^:]+$", {"written": r"\d:\d\d|^\d{5}[.,]\d|^\d{12}|\d\s*(?i:[ap]m)"}, {})

SAMPLE_SIZE = 50  # the texts that are searched first, which mostly decide it
Texts = Callable[[pl.DataFrame], list[pl.Series]]


class ConventionDetector:
    """Detects a file's conventions from its blocks as they are read, looking ahead only for a block that needs it."""

    def __init__(
        self,
        known: Conventions,
        texts_of: Mapping[Ambiguity, Texts],
        all_blocks: Callable[[], Iterable[pl.DataFrame]],
        note: Callable[[str], None],
    ) -> None:
        self._known, self._all_blocks, self._note = known, all_blocks, note
        self._open = {each: texts for each, texts in texts_of.items() if not getattr(known, each.convention)}

    def conventions_for(self, block: pl.DataFrame) -> Conventions:
        for ambiguity, texts in list(self._open.items()):
            searched = pl.concat(distinct_codes(each) if ambiguity.repeating else each for each in texts(block))
            proofs = (len(_matching(searched, pattern)) for pattern in ambiguity.evidence.values())
            if (not ambiguity.repeating or any(proofs)) and self._resolve(ambiguity, block):
                del self._open[ambiguity]
            elif len(_matching(searched, ambiguity.ambiguous_pattern)):
                any(self._resolve(ambiguity, other) for other in self._all_blocks())
                del self._open[ambiguity]
        return self._known

    def _resolve(self, ambiguity: Ambiguity, block: pl.DataFrame) -> bool:
        """Set a convention from the block's values, and return whether they showed it.

        Where a block shows both answers, the commoner one holds, and the other's values will be faults.
        """
        texts = pl.concat(self._open[ambiguity](block))
        for part in (texts.head(SAMPLE_SIZE), texts):
            shown = {answer: _matching(part, each) for answer, each in ambiguity.evidence.items()}
            answer = max(shown, key=lambda each: len(shown[each]))
            if len(shown[answer]) and not _has_contrary_evidence(texts, ambiguity, answer):
                break
        if not len(shown[answer]):
            return False
        self._known = replace(self._known, **{ambiguity.convention: answer})  # type: ignore[arg-type]
        if answer in ambiguity.notes:
            self._note(f"{ambiguity.notes[answer]}, as {quoted(shown[answer][0])} shows")
        return True


def _matching(texts: pl.Series, pattern: str) -> pl.Series | list[str]:
    """Return the texts that match. Python searches a few of them in less time than Polars takes to start."""
    if len(texts) <= SAMPLE_SIZE:
        return list(filter(re.compile(pattern).search, filter(None, texts.to_list())))
    return texts.filter(texts.str.contains(pattern))


def _has_contrary_evidence(texts: pl.Series, ambiguity: Ambiguity, answer: str) -> bool:
    return any(texts.str.contains(each).any() for other, each in ambiguity.evidence.items() if other != answer)
