"""One spelling for a bank account, however a file writes it."""

import re

_BANK_CODE = r"^[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?/"
_NUMBER = re.compile(r"(?<![A-Z\d])([A-Z]{2}\d\d[ A-Z\d]{10,}\d|[\d*X•][\d*X•. -]{2,}\d)(?![A-Z\d])")


def normalised_account(text: str) -> str:
    """Return the number without its gaps, the words around it, or the leading zeros that a spreadsheet would drop."""
    text = re.sub(_BANK_CODE, "", text.strip().upper()).removesuffix("PHP")
    if re.fullmatch(r"\d[.,]\d+E\+?\d+", text):  # a spreadsheet has lost its digits
        return ""
    if len(numbers := _NUMBER.findall(text)) == 1:
        text = numbers[0]
    return re.sub(r"[*•]+|X{2,}", "*", re.sub(r"[^\w*•]|_", "", text)).lstrip("0")
