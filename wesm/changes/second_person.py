"""Records that count only once an approver has decided on their terms. Changing the terms, by any door, asks again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.db.models import QuerySet
from django.utils import timezone

from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.models import Approval, RecordApproval, kind_name
from wesm.database.audit_trail import display_value

DECISION_FIELDS = ("status", "decision")
WAITS = "It waits for an approver, and does not count until it is approved."
WAITS_AGAIN = "It was approved and has changed, so it waits for an approver again."
DECISION_STAYS = "It stays {}, since only an approver changes a decision."
DECIDED_AGAIN = "It was {} on other terms, so this change is recorded as a new decision."


class Decision(models.TextChoices):
    FILED = "filed"
    APPROVED = "approved"
    REJECTED = "rejected"


@dataclass(frozen=True)
class SecondPerson:
    """The declaration for a model that has the `DECISION_FIELDS`."""

    permission: str  # to decide
    terms: tuple[str, ...]  # the fields that a decision rests on
    decides_own_change: bool = True  # an approver's change is a decision. If not, it waits for another approver.

    def refusal(self, edit: Edit, author: Author) -> str:
        """Return why the edit would take a decision from those who may make it, or nothing."""
        if edit.after or edit.before.status == Decision.FILED or author.has_perm(self.permission):
            return ""
        return f"{edit.before} is {edit.before.status}. Ask an approver to reopen or reject it."

    def set_decision(self, edit: Edit, author: Author) -> str:
        """Give the edited record the status and decision that it will have. Return a warning of that, if any."""
        before, after, has_new_terms = edit.before, edit.after, edit.changes_any(self.terms)
        asked, was = after.status, before.status if before else Decision.FILED
        if not self._may_decide(edit, author):
            kept = (Decision.FILED.value, "") if has_new_terms else (before.status, before.decision)
            after.status, after.decision = kept
        elif was != Decision.FILED and (has_new_terms or asked != was) and "" != before.decision == after.decision:
            again = author.why or f"Decided again, on a change of {edit.in_words()}"
            after.decision = "" if asked == Decision.FILED else again[: after._meta.get_field("decision").max_length]
        if after.status == Decision.FILED:
            return WAITS_AGAIN if was == Decision.APPROVED else WAITS
        if asked != after.status:
            return DECISION_STAYS.format(after.status)
        return DECIDED_AGAIN.format(was) if has_new_terms and asked == was else ""

    def _may_decide(self, edit: Edit, author: Author) -> bool:
        if self.decides_own_change or not author.door.checks_roles:
            return author.has_perm(self.permission)
        if edit.changes_any(self.terms) or not author.has_perm(self.permission):
            return False
        latest = approvals_of(edit.before).last()
        return edit.after.status != Decision.APPROVED or not (latest and latest.requested_by == author.name)

    def record_approvals(self, edits: Sequence[Edit], author: Author, revision: int) -> None:
        """Record the request or the decision that each saved edit amounts to."""
        now = timezone.now()
        for edit in (each for each in edits if each.changes_any((*self.terms, *DECISION_FIELDS))):
            record = edit.record
            if record.status == Decision.FILED and not edit.changes_any((*self.terms, "status")):
                continue  # a remark on a request does not make it another person's
            waiting = approvals_of(record).filter(status=Approval.Status.WAITING)
            is_decided = edit.after and record.status != Decision.FILED
            if not is_decided:
                waiting.update(status=Approval.Status.REPLACED)
            if edit.after is None:
                continue
            approval = waiting.first() or RecordApproval(
                kind=kind_name(type(record)), record=record.pk, requested_by=author.name, requested_at=now
            )
            fields = map(record._meta.get_field, self.terms)
            approval.terms = [[str(field.verbose_name), display_value(record, field)] for field in fields]
            approval.revision = revision
            if is_decided:
                approval.status, approval.note = record.status, record.decision or author.why
                approval.decided_by, approval.decided_at = author.name, now
            approval.save()


def approvals_of(record: Any) -> QuerySet[RecordApproval]:
    """Return every request and decision on the record, oldest first."""
    return RecordApproval.objects.filter(kind=kind_name(type(record)), record=record.pk)
