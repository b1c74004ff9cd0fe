"""Who was billed through a direct member on a given day."""

from collections import defaultdict
from datetime import date
from functools import cache
from typing import Any

from wesm.registry.models import DirectMemberChange, Participant


class IndirectMembers:
    """A direct member's indirect members, day by day."""

    def __init__(self, direct: Participant) -> None:
        self._direct = direct.pk
        self._present = set(direct.indirect_members.all())
        self._changes: dict[Participant, list[DirectMemberChange]] = defaultdict(list)
        for change in DirectMemberChange.objects.select_related("participant").order_by("valid_from", "pk"):
            self._changes[change.participant].append(change)
        self._original_direct_member = cache(_original_direct_member)

    def on(self, day: date) -> set[str]:
        """Return the codes of those billed through it on the day."""
        candidates = {*self._present, *self._changes}
        return {each.code for each in candidates if self._direct_member_id(each, day) == self._direct}

    def _direct_member_id(self, participant: Participant, day: date) -> int | None:
        changes = self._changes.get(participant, [])
        begun = [each for each in changes if each.valid_from <= day]
        has_moved_since = any(each.applied for each in changes[len(begun) :])
        if begun and (has_moved_since or not begun[-1].applied):
            return begun[-1].billed_through_id
        if not has_moved_since:
            return participant.billed_through_id
        return self._original_direct_member(participant)


def _original_direct_member(participant: Participant) -> int | None:
    """Return whom it was billed through until a dated change first moved it. Only the audit trail still knows."""
    tracked: Any = (Participant, DirectMemberChange)
    versions, changes = (model.pgh_event_model.objects for model in tracked)
    applying = changes.filter(participant=participant, applied=True).exclude(pgh_context=None).values("pgh_context")
    own = versions.filter(pgh_obj=participant).order_by("pgh_id")
    moved = own.filter(pgh_context__in=applying).first()
    before = own.filter(pgh_id__lt=moved.pgh_id).last() if moved else None
    return before.billed_through_id if before else None
