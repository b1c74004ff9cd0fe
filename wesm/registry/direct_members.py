"""Who was billed through which direct member on a given day."""

from collections import defaultdict
from datetime import date
from functools import cache
from typing import Any

from wesm.core.days import EVERY_DAY, ONE_DAY, Days
from wesm.registry.models import DirectMemberChange, Participant


class DirectMembers:
    """Each participant's direct member, day by day. A waiting change counts from its midnight."""

    def __init__(self) -> None:
        self._changes: dict[Participant, list[DirectMemberChange]] = defaultdict(list)
        for change in DirectMemberChange.objects.select_related("participant").order_by("valid_from", "pk"):
            self._changes[change.participant].append(change)
        self._original_direct_member = cache(_original_direct_member)

    def id_on(self, participant: Participant, day: date) -> int | None:
        """Return the id of the participant's direct member on the day, or None if it is one itself."""
        changes = self._changes.get(participant, [])
        begun = [each for each in changes if each.valid_from <= day]
        has_moved_since = any(each.applied for each in changes[len(begun) :])
        if begun and (has_moved_since or not begun[-1].applied):
            return begun[-1].billed_through_id
        if not has_moved_since:
            return participant.billed_through_id
        return self._original_direct_member(participant)

    def days_billed_through(self, direct: Participant) -> list[tuple[Participant, Days]]:
        """Return each of its indirect members, past, present or future, with each range of days on which it is one."""
        found = []
        for participant in {*direct.indirect_members.all(), *self._changes}:
            firsts = sorted({EVERY_DAY.first, *(each.valid_from for each in self._changes.get(participant, []))})
            lasts = [*(first - ONE_DAY for first in firsts[1:]), EVERY_DAY.last]
            ranges = map(Days, firsts, lasts)
            found += [(participant, days) for days in ranges if self.id_on(participant, days.first) == direct.pk]
        return found


def _original_direct_member(participant: Participant) -> int | None:
    """Return whom it was billed through until a dated change first moved it. Only the audit trail still knows."""
    tracked: Any = (Participant, DirectMemberChange)
    versions, changes = (model.pgh_event_model.objects for model in tracked)
    applying = changes.filter(participant=participant, applied=True).exclude(pgh_context=None).values("pgh_context")
    own = versions.filter(pgh_obj=participant).order_by("pgh_id")
    moved = own.filter(pgh_context__in=applying).first()
    before = own.filter(pgh_id__lt=moved.pgh_id).last() if moved else None
    return before.billed_through_id if before else None
