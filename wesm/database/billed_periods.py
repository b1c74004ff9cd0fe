"""Finding which issued periods a change reaches, whatever makes the change: a file, a form or a route."""

from collections.abc import Callable, Mapping

from wesm.core.errors import comma_list

# Billing stands above this, and adds a function here that gives a fingerprint of what each issued period rests on.
FINGERPRINTS: list[Callable[[], Mapping[str, str]]] = []
ISSUES: list[Callable[[], list[str]]] = []  # and here one that gives the period of each issue


class BilledPeriods:
    """Make one before a change, and ask it afterwards, in the same transaction."""

    def __init__(self) -> None:
        self._before = _fingerprints()

    def reached(self) -> list[str]:
        """Return the issued periods whose bills would now come out from other inputs."""
        after = _fingerprints() if self._before else {}
        return sorted(period for period, before in self._before.items() if after.get(period) != before)


def periods_of_issues() -> list[str]:
    """Return the period of each issue, in order."""
    return sorted(period for source in ISSUES for period in source())


def issued_periods_warning(periods: list[str]) -> str:
    """Return a sentence that names the issued periods, or nothing if there are none."""
    if not periods:
        return ""
    return (
        f"This reaches {comma_list(periods)}, for which statements have been issued. "
        "They stay as they are until the period is settled and issued again."
    )


def _fingerprints() -> dict[str, str]:
    return {period: mark for source in FINGERPRINTS for period, mark in source().items()}
