"""Finding the columns that qualify a line, such as its side or status: by heading, or else by what they hold."""

import re
from collections.abc import Collection, Iterable

from settlement.accounts.bank.reading.currencies import FOREIGN
from settlement.accounts.bank.reading.markers import KINDS, SIDES, WENT_WRONG, marker_key
from wesm.importing.reading.headings import BRACKETED, heading_key

_OF_LINE = r"(transaction|trans|tran|txn|trx|trn|entry|posting|booking|payment|transfer|movement|amount)"
_DEBIT, _CREDIT = "(debit|dbt|dr|db|d)", "(credit|cdt|cr|c)"
HEADINGS = {
    "side": (
        rf"{_OF_LINE}?({_DEBIT}(or)?{_CREDIT}|{_CREDIT}(or)?{_DEBIT}|inout|depositwithdrawal|withdrawaldeposit)"
        rf"(indicator|ind|flag|mark|marker|code|type|sign)*|{_OF_LINE}?(type|side|sign|direction|indicator)"
        r"|(?!.*(amount|account|date)).*(debit.*credit|credit.*debit).*"
    ),
    "status": rf"({_OF_LINE}|clearing|processing|settlement|bank|check|cheque)?(status|state|result)(description)?|sts",
    "currency": r"(?!.*(orig|foreign|instructed|source|sender|remit|rate|fx|fee|charge)).*(currency|ccy)(code)?|curr?",
    "account": r"(bank|our|own)?(account|acct|ac)(no|number|num|id)?|iban",
    "time": rf"({_OF_LINE}|post|posted|value)?time(stamp|posted)?",
    "number": (
        rf"{_OF_LINE}(id|no|number|num|ref|refno|reference|referenceno|referencenumber)"
        r"|bank(s)?(transaction)?(id|ref|reference)(no|number)?|trace(id|no|number)|fitid|uetr|acctsvcrref"
    ),
}
Roles = dict[str, list[int]]


def roles_by_heading(header: list[str]) -> Roles:
    keys = [heading_key(BRACKETED.sub("", heading)) for heading in header]
    roles = {role: [at for at, key in enumerate(keys) if re.fullmatch(each, key)] for role, each in HEADINGS.items()}
    # Beside the account's currency, another is the one that the payer sent.
    roles["currency"] = [at for at in roles["currency"] if keys[at].startswith("ac")] or roles["currency"]
    # An entry's number may only count the rows of this export.
    roles["number"] = [at for at in roles["number"] if not re.fullmatch("entry(no|number|num)", keys[at])]
    return roles


def role_by_content(heading: str, cells: Iterable[str]) -> str:
    """Return the role of a column with an unknown heading, if to ignore it might put wrong money in the books."""
    texts = set(filter(None, cells))
    if any(map(WENT_WRONG.fullmatch, texts)):
        return "status"
    if _are_sides({marker_key(text) for text in texts}):
        return "side"
    is_of_account = not re.search("(?i)orig|foreign|instructed|source|sender|remit|fx|currency|ccy", heading)
    return "currency" if texts and is_of_account and all(map(FOREIGN.fullmatch, texts)) else ""


def _are_sides(keys: Collection[str]) -> bool:
    debits = [key for key in keys if (SIDES | KINDS).get(key) == -1]
    if all(key in SIDES or key in KINDS for key in keys):
        return bool(debits) and set(keys) != {"-"}  # which may stand for nothing
    return any(key in ("dr", "dm") or len(key) > 3 for key in debits if key in SIDES)
