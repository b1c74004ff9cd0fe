"""How a message names an option of a load or a run.

A message may be stored and then read through any door, so it uses the label that forms show. Commands print the flag.
"""

import re

LABELS = {
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "register": "Register resources",
    "estimate_meters": "Estimate missing meter values",
    "dispatch": "Dispatch",
}
NAMES_BY_LABEL = {label: name for name, label in LABELS.items()}
OPTION_IN_WORDS = re.compile(rf'the option "({"|".join(LABELS.values())})"(?: \(([a-z -]+)\))?')


def option_in_words(name: str, choices: str = "") -> str:
    return f'the option "{LABELS[name]}"' + (f" ({choices})" if choices else "")


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def with_flags(message: str) -> str:
    """Return the message with a flag in place of each `option_in_words`."""
    return OPTION_IN_WORDS.sub(lambda found: f"{flag_of(NAMES_BY_LABEL[found[1]])} {found[2] or ''}".strip(), message)
