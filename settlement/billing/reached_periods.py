"""Finding which issued periods a change reaches, whatever makes the change: a file, a form or a route."""

from django.apps import apps

from settlement.billing.fingerprints import period_fingerprints
from settlement.billing.models import Issue
from wesm.core.calendar import STANDING, Span
from wesm.database.audit_trail import count_of_changes_by_others, is_tracked
from wesm.database.commit_lock import WriteAttempt, WriteConflict
from wesm.marketdata.write_conflicts import count_of_loads_by_others


class IssuedPeriodsSnapshot:
    """The issued periods' fingerprints. Take it before a change, and ask it afterwards, in the same transaction."""

    def __init__(self) -> None:
        self._before = period_fingerprints()

    def reached(self) -> list[str]:
        """Return the issued periods whose bills would now come out from other inputs."""
        after = period_fingerprints() if self._before else {}
        return sorted(period for period, before in self._before.items() if after.get(period) != before)


class ReachedPeriods:
    """The issued periods that an attempt's own changes affect. Notify it before each change, and ask it afterwards.

    The check takes a tenth of a second for each issued period, which a load of later days alone is spared.
    """

    def __init__(self, attempt: WriteAttempt) -> None:
        attempt.require_unchanged(_periods_of_issues)
        issued = _periods_of_issues()
        self._attempt, self._last_issued = attempt, Span.of_period(issued[-1]).last if issued else STANDING
        self._snapshot: IssuedPeriodsSnapshot | None = None
        self._changes_seen: object = None

    def before_changing_records(self) -> None:
        if self._snapshot is None and self._last_issued != STANDING:
            self._changes_seen = self._changes_by_others()  # first, so that it misses nothing that the fingerprints do
            self._snapshot = IssuedPeriodsSnapshot()

    def before_changing_day(self, day: Span) -> None:
        if STANDING < day.first <= self._last_issued:
            self.before_changing_records()

    def periods(self) -> list[str]:
        reached = self._snapshot.reached() if self._snapshot else []
        if reached and self._changes_by_others() != self._changes_seen:  # so it may be somebody else who changed them
            raise WriteConflict
        return reached

    def _changes_by_others(self) -> object:
        records = filter(is_tracked, apps.get_app_config("registry").get_models())
        return count_of_changes_by_others(records), count_of_loads_by_others(self._attempt, self._last_issued)


def _periods_of_issues() -> list[str]:
    return sorted(Issue.objects.values_list("period__name", flat=True))
