"""A form shows a change's warnings before it saves. It is then sent again, with a digest of what it showed."""

from collections.abc import Sequence
from hashlib import sha256

from wesm.changes.findings import Finding, Level, texts_of

SHOWN_FIELD = "_shown"  # hidden
NOT_SAVED_YET = "Nothing is saved yet. Read the warnings, and send the form again to go ahead."


class WarningsNotShown(Exception):
    def __init__(self, findings: Sequence[Finding]) -> None:
        self.findings = findings


def digest_of_warnings(findings: Sequence[Finding]) -> str:
    texts = texts_of(findings, Level.WARNING)
    return sha256("\n".join(texts).encode()).hexdigest()[:16] if texts else ""


def require_shown(findings: Sequence[Finding], shown: str) -> None:
    """Raise if there are warnings other than those that were shown. Call it inside the change's transaction."""
    if digest_of_warnings(findings) not in ("", shown):
        raise WarningsNotShown(findings)
