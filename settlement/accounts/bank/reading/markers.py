"""The words by which banks mark a line's side, and whether it went through."""

import re
from enum import StrEnum
from functools import lru_cache


def _sides(credits: str, debits: str) -> dict[str, int]:
    return dict.fromkeys(credits.split(), 1) | dict.fromkeys(debits.split(), -1)


SIDES = _sides(
    "c cr crd crdt cred credit credits credited cm creditmemo crmemo creditadvice creditnote creditadjustment "
    "deposit deposits dep in moneyin paidin inflow incoming inward + rd",
    "d dr db dbt dbit deb debit debits debited dm debitmemo drmemo debitadvice debitnote debitadjustment "
    "withdrawal withdrawals wdl wd out moneyout paidout outflow outgoing outward - rc",
)
# Kinds of transaction that have a usual side. A sign outranks them, since a charge may be refunded.
KINDS = _sides(
    "cashdeposit checkdeposit chequedeposit transferin incomingtransfer inwardtransfer inwardremittance "
    "received receipt interestearned interestcredit",
    "charge charges bankcharge bankcharges servicecharge fee fees servicefee bankfee tax withholdingtax "
    "cashwithdrawal atmwithdrawal transferout outgoingtransfer outwardtransfer outwardremittance sent",
)


class Status(StrEnum):
    BOOKED = "booked"
    NOT_BOOKED = "not booked"
    UNKNOWN = "unknown"


# "Returned" and "Reversed" are in neither, since banks put them both on the first line and on the one that undoes it.
_BOOKED = re.compile(
    r"(transaction|transfer|payment)?(post(ed)?|book(ed)?|completed?|success(ful(ly)?)?|succeeded|cleared|settled"
    r"|processed|paid|ok|done|executed|approved|confirmed|credited|debited|received|final|(un)?reconciled|acsc|)+"
)
_NOT_BOOKED = re.compile(
    r"(transaction|transfer|payment)?((fail|reject|declin|denied|cancel|void|unsuccessful|pending|awaiting|expired).*"
    r"|error|timeout|timedout|aborted|stopped|processing|inprocess|inprogress|(on)?hold|held|scheduled|queued"
    r"|initiated|submitted|floating|for(approval|clearing|posting|processing|authori[sz]ation)|incomplete|pdng|rjct"
    r"|(not|un)(yet)?(posted|booked|cleared|settled|processed|completed|successful|paid|executed))"
)
# These tell of a status under any heading.
WENT_WRONG = re.compile(
    r"(?i)((transaction|transfer|payment) )?(failed|rejected|declined|cancell?ed|unsuccessful|pending|void(ed)?)"
    r"(\W*|\s*[-–:,(/].*| (by|due to|because)\b.*)"
)
# A description or a remark that starts like this may be the bank's mark of a debit.
STARTS_AS_DEBIT = re.compile(
    r"(?i)(dm|dbit|(debit|dr) ?(memo|advice)|(returned|bounced|dishono\w+) che(ck|que))\b|(dr|debit)$"
)


@lru_cache(maxsize=2**10)
def marker_key(text: str) -> str:
    text = re.sub("[−–]", "-", text.strip())
    return text if text in ("+", "-") else re.sub(r"[\W_]", "", text.lower())


@lru_cache(maxsize=2**10)
def status_of(text: str) -> Status:
    if _NOT_BOOKED.fullmatch(key := marker_key(text).strip("-")):
        return Status.NOT_BOOKED
    return Status.BOOKED if len(key) < 40 and _BOOKED.fullmatch(key) else Status.UNKNOWN
