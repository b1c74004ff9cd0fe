"""What the text of a bank line names. Banks drop hyphens and change the case."""

import re

from settlement.accounts.models import BankLine, Payout

STATEMENT = re.compile(r"(?<![A-Z0-9])S[-–_ ]?(\d{6,9})(?!\d)", re.IGNORECASE | re.ASCII)
PAYOUT = re.compile(r"(?<![A-Z0-9])PAYOUT[-–_ ]?(\d{1,9})(?![\d/-])", re.IGNORECASE | re.ASCII)


def statements_named(line: BankLine) -> set[int]:
    return set(map(int, STATEMENT.findall(line.text)))


def payouts_named(line: BankLine) -> set[str]:
    """Return the references of their payments."""
    return {Payout(pk=int(number)).reference for number in PAYOUT.findall(line.text)}


def mentions(line: BankLine, words: str) -> bool:
    return bool(words and re.search(rf"(?<!\w){re.escape(words)}(?!\w)", line.text, re.IGNORECASE))
