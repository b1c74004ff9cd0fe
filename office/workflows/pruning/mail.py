"""Pruning sent mail."""

from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet

from office.models import Mail
from office.workflows.pruning.kind import PrunableKind, Reasons, other_references

# Each review queues these again, and only the earlier mail keeps them from being sent twice.
REMINDER_CAUSES = r"^margin call |^claim | overdue "


class SentMail(PrunableKind):
    name, model = "Sent mail", Mail

    def old_records(self) -> QuerySet[Any]:
        return Mail.objects.filter(sent_at__lt=self.scope.cutoff)

    def reasons_to_keep(self, numbers: set[int]) -> Reasons:
        mails = Mail.objects.filter(pk__in=numbers).values_list("pk", flat=True)
        yield mails.exclude(notice=None), "a notice of default"
        yield mails.filter(cause__regex=REMINDER_CAUSES), "a margin call or a reminder, which would be sent again"
        yield from other_references(Mail, numbers)

    def rows(self, numbers: Collection[int]) -> list[QuerySet[Any]]:
        return [Mail.objects.filter(pk__in=numbers)]
