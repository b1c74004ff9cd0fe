"""Telling pesos from other currencies."""

import re

from wesm.importing.reading.faults import Unreadable, quoted

_PESOS = re.compile(r"(?i)(php|₱|p|608|ph|phil|philippines?|pesos?|piso|[\W_])+")
_CODES = "USD|EUR|JPY|GBP|SGD|HKD|AUD|NZD|CAD|CHF|CNY|CNH|RMB|KRW|TWD|THB|MYR|IDR|INR|VND|AED|SAR|BND|SEK|NOK|DKK|MXN"
FOREIGN = re.compile(
    rf"(?i)(?<![a-z])({_CODES}|FCDU|(u\.?s\.? )?dollars?|euros?|yen|yuan|renminbi|pounds? sterling)(?![a-z])"
    r"|(US)?\$|[€£¥]"
)


def is_pesos(text: str) -> bool:
    return bool(_PESOS.fullmatch(text)) and not FOREIGN.search(text)


def not_pesos(where: str, currency: str, line: int | None) -> Unreadable:
    return Unreadable(f"{where} gives the currency as {quoted(currency)}, but only an account in pesos is read", line)
