"""Telling banks' own formats by how a file starts, since banks give them any suffix."""

import re

from wesm.importing.reading.encodings import unicode_encoding

MT940, CAMT_053 = "MT940", "camt.053"
HEAD_BYTES = 2**14
_MT940_TAG = re.compile(r":(?:(?<=^:)|(?<=[\r\n\x01]:)|(?<=\{4::))(20|25|28C?|60[FM]|61):")  # a colon is quick to find
_CAMT_BY_ROOT = {"BkToCstmrStmt": CAMT_053, "BkToCstmrAcctRpt": "camt.052", "BkToCstmrDbtCdtNtfctn": "camt.054"}


def bank_format(head: bytes) -> str:
    """Return the name of the format that a file starts in, or nothing if it is not a bank's."""
    text = head.decode(unicode_encoding(head), "replace").lstrip()
    if text.upper().startswith("OFXHEADER") or (text.startswith("<") and re.search(r"(?i)<\??OFX[\s>]", text)):
        return "OFX"
    if re.match(r"(?i)!(type:|account\b|option:|clear:)", text):
        return "QIF"
    if text.startswith("<"):
        return next((name for root, name in _CAMT_BY_ROOT.items() if re.search(rf"[<:]{root}[\s/>]", text)), "")
    return MT940 if len(set(_MT940_TAG.findall(text))) > 1 else ""
