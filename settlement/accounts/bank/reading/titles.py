"""What the titles above a table say: the account, its currency, and its opening and closing balances."""

import re
from collections.abc import Iterator

from settlement.accounts.bank.reading.account_numbers import normalised_account
from settlement.accounts.bank.reading.currencies import FOREIGN, is_pesos, not_pesos
from settlement.accounts.bank.reading.labels import FIGURE, Label, label_of
from wesm.importing.reading.text import Table

ACCOUNT = re.compile(r"(?i)(?:\b(?:account|acct|a/c)\b\.? ?(?:no\b|number|num\b|id\b|#)?|\biban\b)[.:#\s-]*(.*)")
CURRENCY = re.compile(r"(?i)(?:\b(?:currency|ccy)(?: code)?\s*(?::|=|$)|^(?:account )?(?:currency|ccy) )\s*(.*)")
AMOUNTS_IN = re.compile(r"(?i)\b(?:amounts?|figures|values|balances|denominated|expressed|stated)\b[a-z ]* in (.*)")
_NUMBER = re.compile(r"(?i)\b[a-z]{2}\d\d[a-z\d]{11,30}\b|[\d*x•]([\d*x•]|[. -](?=[\d*x•])){3,}(?<=\d)")
# What follows the word "account" in a title that gives something else than its number.
_NO_NUMBER = re.compile(
    r"(?i)(name|holder|type|for|from|as|of|period|date|statement|summary|activity|history|balance|opened|branch)\b"
    r"|\d{4}-\d\d-\d\d\b(?!-)|\d\d?[-/.]\w{1,3}[-/.](20)?\d\d\b(?!-)|(\d\d? )?[a-z]{3,9}\.? (\d\d?, )?20\d\d\b(?!-)"
)
_HEADING = re.compile(r"(?i).*(:|\b(name|type|date|period|branch|balance|currency|number|no\.?|account))")


def titled_account(table: Table) -> str:
    """Return the account that the titles name, if they name just one."""
    numbers = (_NUMBER.search(value) for value in _values(table.preamble, ACCOUNT) if not _NO_NUMBER.match(value))
    accounts = {normalised_account(each[0]) for each in numbers if each}
    return accounts.pop() if len(accounts) == 1 else ""


def check_titled_currency(rows: list[list[str]], where: str, line: int | None, loosely: bool = False) -> None:
    """Refuse the file if these rows say that it is not in pesos. `loosely`, a mention will do: "Dollar Savings"."""
    stated = list(_values(rows, CURRENCY))
    for value in stated:
        if FOREIGN.search(value) or not (is_pesos(value) or is_pesos(value.split()[0])):
            raise not_pesos(where, value, line)
    texts = [" ".join(row) for row in rows]
    mentions = [found[1] for text in texts if (found := AMOUNTS_IN.search(text))]
    if loosely and not stated:
        mentions += [text for text in texts if not re.search(r"(?i)\b(rates?|address)\b", text)]
    if foreign := next(filter(None, map(FOREIGN.search, mentions)), None):
        raise not_pesos(where, foreign[0], line)


def titled_balances(table: Table) -> Iterator[tuple[Label, str]]:
    for place, row in enumerate(table.preamble):
        for at, cell in enumerate(row):
            words, _, value = (each.strip() for each in cell.partition(":"))
            if label := label_of(words):
                value = value or _value_beside(table.preamble, place, at)
                if FIGURE.fullmatch(value):
                    yield label, value


def _values(rows: list[list[str]], name: re.Pattern[str]) -> Iterator[str]:
    for place, row in enumerate(rows):
        for at, cell in enumerate(row):
            if (found := name.search(cell)) and (value := found[1].strip(" -") or _value_beside(rows, place, at)):
                yield value


def _value_beside(rows: list[list[str]], place: int, at: int) -> str:
    """Return the cell after a name or, in a row that is all names, the one under it."""
    if not all(_HEADING.fullmatch(cell) for cell in rows[place] if cell):
        return next((cell for cell in rows[place][at + 1 :] if cell.strip(": ")), "")
    is_table = sum(map(bool, rows[place])) > 1 and place + 1 < len(rows)
    return "".join(rows[place + 1][at : at + 1]) if is_table else ""
