"""What a what-if is asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from wesm.core.calendar import Span
from wesm.importing.reading.options import NO_OPTIONS, Options


@dataclass(frozen=True)
class Question:
    span: Span
    paths: Sequence[Path]
    who: str
    when: datetime
    name: str = ""
    dispatch: bool = False
    estimate_meters: bool = False
    options: Options = NO_OPTIONS
    inside: Path | None = None  # the folder that files are named relative to
