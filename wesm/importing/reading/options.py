"""The options of a load, which decide what its files leave ambiguous: date order, decimal mark and encoding."""

from argparse import ArgumentParser
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from wesm.core.numbers import COMMA, POINT
from wesm.core.option_names import LABELS, flag_of

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"


class Option(NamedTuple):
    label: str
    help: str
    choices: dict[str, str]  # each with its label


OPTIONS = {
    "date_order": Option(
        LABELS["date_order"],
        "How to read a date such as 06/07/2026.",
        {
            DAY_FIRST: "Day first: 25/06/2026",
            MONTH_FIRST: "Month first: 06/25/2026",
            YEAR_FIRST: "Year first: 26-06-25",
        },
    ),
    "decimal": Option(
        LABELS["decimal"], "How to read a number such as 1,234.", {POINT: "Point: 1,234.5", COMMA: "Comma: 1.234,5"}
    ),
    "encoding": Option(
        LABELS["encoding"],
        "How to read text that is not Unicode.",
        {
            "utf-8": "UTF-8 only",
            "cp1252": "Western, Windows (cp1252, Latin-1)",
            "mac-roman": "Western, Mac",
            "cp437": "DOS, US",
            "cp850": "DOS, Western",
            "cp1250": "Central European",
            "cp1251": "Cyrillic",
            "cp932": "Japanese (Shift JIS)",
            "cp949": "Korean",
            "gbk": "Chinese, simplified",
            "big5": "Chinese, traditional",
        },
    ),
}

REGISTER_HELP = "Register the resources in the market operator's files that are not registered yet."

ALIASES = {
    "dmy": DAY_FIRST,
    "mdy": MONTH_FIRST,
    "ymd": YEAR_FIRST,
    ".": POINT,
    ",": COMMA,
    "windows-1252": "cp1252",
    "latin-1": "cp1252",
}


@dataclass(frozen=True)
class Options:
    """The options given for a load. Each text is one of its choices in `OPTIONS`, or empty to detect it."""

    date_order: str = ""
    decimal: str = ""
    encoding: str = ""
    register: bool = False  # the resources in the operator's files that are not registered

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        return cls(**{name: values.get(name) or "" for name in OPTIONS}, register=bool(values.get("register")))


NO_OPTIONS = Options()


def add_load_options(parser: ArgumentParser) -> None:
    for name, option in OPTIONS.items():
        parser.add_argument(flag_of(name), type=_unalias, choices=option.choices, help=option.help)


def _unalias(choice: str) -> str:
    return ALIASES.get(choice.lower(), choice.lower())
