"""What a user may see (§9.8.1 g). Pages and the API both ask here, and nowhere else."""

from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet

from office.models import Declaration, Membership, Task
from settlement.billing.models import Issue, PublishedReport, Statement
from settlement.runs.models import Run
from wesm.core.calendar import Span, period_of
from wesm.registry.models import Participant

READS_ALL = "runs.view_run"
MEMBER = "operations.act_as_member"


class Access:
    def __init__(self, user: Any) -> None:
        self.user = user
        self.reads_all: bool = user.has_perm(READS_ALL)

    @cached_property
    def member(self) -> Participant | None:
        """The participant that the user acts for."""
        found = Membership.objects.filter(user=self.user.pk).select_related("participant").first()
        return found.participant if found and self.user.has_perm(MEMBER) else None

    @cached_property
    def acts_for(self) -> list[str]:
        """The codes of that participant and of its present indirect members."""
        return [self.member.code, *self.member.indirect_members.values_list("code", flat=True)] if self.member else []

    @property
    def may_upload(self) -> bool:
        return self.user.has_perm("operations.upload_files") or self.member is not None

    def participants_in(self, run: Run, span: Span) -> set[str] | None:
        """Whose lines of a run the user may see over the span. None is everyone's.

        A member sees only what has been issued, a period at a time: its own lines, and those on its statement.
        """
        if self.reads_all:
            return None
        period = period_of(span.last_day)
        issues = Issue.objects.filter(run=run, period__name=period)
        if not self.member or period != period_of(span.first_day) or not issues.exists():
            return set()
        carried = Statement.objects.filter(issue__in=issues, participant=self.member).values_list("members", flat=True)
        return {self.member.code, *(code for members in carried for code in members)}

    def issues(self) -> QuerySet[Issue]:
        """Those whose statements carry the member, as a direct or an indirect one."""
        carrying = Statement.objects.filter(members__has_key=self.member.code if self.member else "")
        return self._limited(Issue.objects.select_related("period", "run"), Q(pk__in=carrying.values("issue")))

    def statements(self) -> QuerySet[Statement]:
        return self._limited(
            Statement.objects.select_related("issue__period", "issue__run"), Q(participant=self.member)
        )

    def published_reports(self) -> QuerySet[PublishedReport]:
        return self._limited(PublishedReport.objects.defer("pdf", "xlsx"), Q())

    def declarations(self) -> QuerySet[Declaration]:
        party = Q(seller__code__in=self.acts_for) | Q(buyer__code__in=self.acts_for)
        return self._limited(Declaration.objects.select_related("seller", "buyer").defer("content"), party)

    def tasks(self) -> QuerySet[Task]:
        own = Q(user=self.user.pk, kind=Task.Kind.UPLOAD, details__member=self.member.code if self.member else "")
        return self._limited(Task.objects.select_related("dispatch_run", "settlement_run"), own)

    def may_steer(self, task: Task) -> bool:
        """Confirm, cancel, retry or dismiss. Only whoever sent an upload can confirm it."""
        if task.kind == Task.Kind.RUNS:
            return bool(self.user.has_perm("operations.start_runs"))
        return task.user_id == self.user.pk and (task.kind == Task.Kind.DOCUMENTS or self.may_upload)

    def _limited(self, rows: QuerySet[Any], for_member: Q) -> QuerySet[Any]:
        return rows if self.reads_all else rows.filter(for_member) if self.member else rows.none()
