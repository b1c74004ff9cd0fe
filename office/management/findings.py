"""How every command shows findings."""

from collections.abc import Iterable

from wesm.changes.findings import Finding, at_most


def finding_lines(findings: Iterable[Finding], limit: int = 1000) -> list[str]:
    """Return a line for each finding."""
    return [f"{each.level.capitalize()}: {str(each).removesuffix('.')}." for each in at_most(limit, findings)]
