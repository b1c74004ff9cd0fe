"""Permissions: what each user may see (§9.8.1 g) and do. Pages and the API check them only through this module."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import date
from functools import cached_property
from typing import Any

import polars as pl
from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.utils import timezone

from dispatch.models.runs import DispatchRun
from dispatch.runs import exports as dispatch_exports
from dispatch.runs.results import DayPart
from office.models import Declaration, Membership, Task
from office.roles import MEMBER_ADMINISTRATOR_ROLE, MEMBER_ROLE
from settlement.accounts.models import DefaultNotice, MarginCall
from settlement.billing.billed_days import indirect_members_with_days
from settlement.billing.models import Issue, PublishedReport, Resettlement, Stage, Statement
from settlement.queries.models import Query, QueryQuerySet
from settlement.queries.subjects import statements_including
from settlement.runs.estimates import estimates
from settlement.runs.explaining.explanation import Explanation, explain
from settlement.runs.models import Run
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.results import days_of, latest_run
from wesm.changes.models import Change
from wesm.core.calendar import Span, period_of
from wesm.core.days import EVERY_DAY, Days
from wesm.jobs.runs import Status
from wesm.marketdata import exports as marketdata_exports
from wesm.registry.direct_members import DirectMembers
from wesm.registry.models import Participant, Registration, Resource

READ_ALL_PERMISSION = "runs.view_run"
ROLES_BACKEND = "django.contrib.auth.backends.ModelBackend"
MEMBER_PERMISSION = "operations.act_as_member"
# Dispatch's tables that a member reads: whole, and for its own resources.
PUBLISHED_TABLES = ("nodal-prices", "reserve-prices")
OWN_RESOURCE_TABLES = ("schedules", "resource-prices", "stored-energy", "marginal-resources")


class Access:
    def __init__(self, user: Any) -> None:
        self.user = user
        self.reads_all: bool = user.has_perm(READ_ALL_PERMISSION)

    @cached_property
    def member(self) -> Participant | None:
        """The participant that the user acts for."""
        membership = Membership.objects.filter(user=self.user.pk).select_related("participant").first()
        return membership.participant if membership and self.user.has_perm(MEMBER_PERMISSION) else None

    @cached_property
    def _own_days(self) -> list[tuple[Participant, Days]]:
        """Whose data a member reads, and of which days. Every right to dated data follows from this."""
        return [(self.member, EVERY_DAY), *indirect_members_with_days(self.member)] if self.member else []

    def participants_on(self, day: date) -> set[str]:
        """Return the codes of the user's participant, and of those billed through it on the day."""
        return {participant.code for participant, days in self._own_days if days.includes(day)}

    def submits_for(self, day: date) -> set[str]:
        """Return the codes of those whose data of a day the user may upload. Nobody uploads for one that has left."""
        return self.participants_on(day) & self.participants_on(max(day, timezone.localdate()))

    def decides_for(self, declaration: Declaration) -> set[str]:
        """Return the codes of those for whom the user may decide a waiting declaration."""
        return self.participants_on(declaration.earliest_billing_day)

    def resources_on(self, day: date) -> set[str] | None:
        """Return the codes of the resources whose results of a day the user may see, or None for all."""
        if self.reads_all:
            return None
        owned = Registration.objects.on(day).filter(participant__code__in=self.participants_on(day))
        return set(owned.values_list("resource__code", flat=True))

    def dispatch_runs(self) -> QuerySet[DispatchRun]:
        """Return the dispatch runs whose results the user may ask for."""
        return self._visible(DispatchRun.objects.filter(status=Status.FINISHED), Q())

    def dispatch_tables(self) -> list[str]:
        if self.reads_all:
            return list(dispatch_exports.TABLES)
        return [*OWN_RESOURCE_TABLES, *PUBLISHED_TABLES] if self.member else []

    def dispatch_rows(self, table: str, parts: list[DayPart], only: Collection[str] | None) -> Iterator[pl.DataFrame]:
        """Return the rows of one of dispatch's tables that the user may see, of all resources or `only` of some."""
        runs = {day.run_id for day, _ in parts}
        if table not in self.dispatch_tables() or self.dispatch_runs().filter(pk__in=runs).count() < len(runs):
            raise PermissionDenied

        def resources_on(day: date) -> Collection[str] | None:
            own = self.resources_on(day)
            return only if own is None else own if only is None else own.intersection(only)

        return dispatch_exports.TABLES[table].frames_of_parts(parts, resources_on)

    def estimates(self, span: Span, run: int | None = None) -> pl.DataFrame:
        """Return the running amounts of the user's participant, and of each day's indirect members."""
        return next(estimates(span, run, self.participants_on))

    def statement_of(self, run: Run, period: str, participant: Participant) -> Statement | None:
        """Return the statement that first billed the participant's lines of a run, or else the last preliminary one."""
        codes = participant.all_codes()
        statements = self.statements().filter(issue__run=run, issue__period__name=period, members__has_any_keys=codes)
        return statements.exclude(issue__stage=Stage.PRELIMINARY).first() or statements.last()

    def participants_in(self, run: Run, span: Span) -> set[str] | None:
        """Return the codes of the participants whose lines of a run the user may see over the span, or None for all.

        A member sees only what has been issued, a period at a time: its own lines, and those on its statement.
        """
        if self.reads_all:
            return None
        period = period_of(span.last_day)
        issues = Issue.objects.filter(run=run, period__name=period)
        if not self.member or period != period_of(span.first_day) or not issues.exists():
            return set()
        statements = Statement.objects.filter(issue__in=issues, participant=self.member).only("members")
        return {self.member.code, *(code for statement in statements for code in statement.members)}

    def may_see_amounts(self, run: Run, span: Span, participant: str) -> bool:
        visible = self.participants_in(run, span)
        return visible is None or participant in visible

    def run_for(self, span: Span, number: int | None) -> Run | None:
        """Return the run to show the user: for a member, that of its latest issue, if that covers the span."""
        if self.reads_all:
            return latest_run(span, number)
        issues = self.issues().filter(period__name=period_of(span.last_day)).order_by("sequence")
        issue = (issues if number is None else issues.filter(run=number)).last()
        covers = issue and issue.run.span.overlap(span) == span and self.participants_in(issue.run, span)
        return issue.run if issue and covers else None

    def explanation(self, run: Run, resource: str, interval: int) -> Explanation | None:
        """Return a line's explanation. Someone else's line gets the same answer as one that does not exist: None."""
        span = run.span.overlap(Span(interval, interval))
        registered = PinnedDay.from_inputs(days_of(run, span)[0]).registered if span else []
        resource = Resource.present_code(resource)
        owner = next((row["owner"] for row in registered if row["code"].upper() == resource.upper()), None)
        if not (span and owner and self.may_see_amounts(run, span, owner)):
            return None
        explanation = explain(run, resource, interval)
        return explanation if self.reads_all else explanation.without_sources()

    def issues(self) -> QuerySet[Issue]:
        """Return the issues that the user may see: for a member, those that bill it, directly or indirectly."""
        codes = self.member.all_codes() if self.member else [""]
        statements = Statement.objects.filter(members__has_any_keys=codes)
        return self._visible(Issue.objects.select_related("period", "run"), Q(pk__in=statements.values("issue")))

    def statements(self) -> QuerySet[Statement]:
        statements = Statement.objects.select_related("issue__period", "issue__run")
        return self._visible(statements, Q(participant=self.member))

    def statements_to_query(self, carrying: str = "") -> QuerySet[Statement]:
        """Return the statements of which the user may see a part: for an indirect member, its direct member's too."""
        if self.reads_all and (may_answer_queries(self) or not self.member):
            statements = self.statements()
        else:
            statements = statements_including(self.member) if self.member else Statement.objects.none()
        participants = Participant.with_hypothetical.filter(code=carrying)
        return statements & statements_including(participants.latest("pk")) if carrying else statements

    def queries(self) -> QueryQuerySet:
        """Return the queries that the user may read. A direct member reads those of others on its statements too."""
        queries = Query.objects.with_related()
        if self.reads_all:
            return queries
        own = Q(participant=self.member) | Q(statement__participant=self.member)
        return queries.filter(own) if self.member else queries.none()

    def may_write_in(self, query: Query) -> bool:
        return may_answer_queries(self) or query.participant == self.member

    def resettlements(self) -> QuerySet[Resettlement]:
        """Return the re-settlements that the user may see. A member sees those that issued it a statement."""
        return self._visible(Resettlement.objects.all(), Q(pk__in=self.statements().values("issue__resettlement")))

    def account_holders(self) -> QuerySet[Participant]:
        """Return the participants whose account and credit cover the user may see."""
        return self._visible(Participant.objects.all(), Q(pk=self.member.pk if self.member else None))

    def margin_calls(self) -> QuerySet[MarginCall]:
        return self._visible(MarginCall.objects.select_related("participant"), Q(participant=self.member))

    def default_notices(self) -> QuerySet[DefaultNotice]:
        return self._visible(
            DefaultNotice.objects.select_related("participant").defer("pdf"), Q(participant=self.member)
        )

    def published_reports(self) -> QuerySet[PublishedReport]:
        return self._visible(
            PublishedReport.objects.select_related("version").defer("pdf", "xlsx", "version__pdf", "version__xlsx"), Q()
        )

    def values_in_force(self, table: str, span: Span, run: int | None = None) -> Iterator[pl.DataFrame]:
        """Return the meter values or BCQs that the user may see. A BCQ is its seller's and its buyer's."""
        return marketdata_exports.RESOURCE_TABLES[table](span, run, self.resources_on)

    def declarations(self) -> QuerySet[Declaration]:
        """Return the declarations of which the user may read any day. See also `unreadable_days`."""
        visible, today = Q(direct_members__contains=[self.member.pk if self.member else 0]), timezone.localdate()
        for participant, days in self._own_days:
            on_its_days = Q(first_day__lte=days.last, last_day__gte=days.first)
            late = Q(status=Declaration.Status.WAITING, last_day__lt=today) if days.includes(today) else Q()
            visible |= (Q(seller=participant) | Q(buyer=participant)) & (on_its_days | late)
        return self._visible(Declaration.objects.select_related("seller", "buyer").defer("content"), visible)

    def unreadable_days(self, declaration: Declaration) -> list[Days]:
        """Return the days of a declaration that are another direct member's. Whoever is billed for it reads it all."""
        parties = {declaration.seller.code, declaration.buyer.code}
        decides = declaration.status == Declaration.Status.WAITING and parties & self.decides_for(declaration)
        if self.reads_all or decides or (self.member and self.member.pk in declaration.direct_members):
            return []
        return declaration.days.without(days for participant, days in self._own_days if participant.code in parties)

    def tasks(self) -> QuerySet[Task]:
        own = Q(user=self.user.pk, kind=Task.Kind.UPLOAD, details__member=self.member.code if self.member else "")
        return self._visible(Task.objects.select_related("dispatch_run", "settlement_run"), own)

    def changes(self) -> QuerySet[Change]:
        """Return the change log. Its entries on users and roles are for those who may read users."""
        changes = Change.objects.order_by("revision", "pk") if self.reads_all else Change.objects.none()
        return changes if self.user.has_perm("auth.view_user") else changes.exclude(kind__startswith="auth.")

    def company_users(self) -> QuerySet[User]:
        """Return the users that a member's administrator manages: its participant's, but none with any other right."""
        if not may_manage_company_users(self):
            return User.objects.none()
        users = User.objects.filter(membership__participant=self.member, is_superuser=False, user_permissions=None)
        return users.exclude(groups__in=Group.objects.exclude(name__in=(MEMBER_ROLE, MEMBER_ADMINISTRATOR_ROLE)))

    def may_control_task(self, task: Task) -> bool:
        """Return whether the user may confirm, cancel, retry or dismiss the task. An upload is its sender's alone."""
        if task.kind in (Task.Kind.RUNS, Task.Kind.WHAT_IF):
            return may_start_runs(self)
        if task.kind == Task.Kind.RESETTLE:  # asking and approving are done in one person's name
            rule = {"ask": may_issue, "approve": may_approve_issue}.get(task.details["step"])
            return task.user_id == self.user.pk and rule(self) if rule else may_start_runs(self)
        return task.user_id == self.user.pk and (task.kind == Task.Kind.DOCUMENTS or may_upload(self))

    def _visible(self, rows: QuerySet[Any], for_member: Q) -> QuerySet[Any]:
        return rows if self.reads_all else rows.filter(for_member) if self.member else rows.none()


def users_by_member() -> dict[int, list[User]]:
    """Return the active users of each participant that has any, by its number."""
    users = defaultdict(list)
    for each in Membership.objects.filter(user__in=users_with_permission(MEMBER_PERMISSION)).select_related("user"):
        users[each.participant_id].append(each.user)
    return dict(users)


def users_acting_for(participant: Participant, day: date) -> QuerySet[User]:
    """Return the participant's active users, and those of its direct member on the day."""
    members = [participant.pk, DirectMembers().id_on(participant, day)]
    return users_with_permission(MEMBER_PERMISSION).filter(membership__participant__in=members)


def users_with_permission(permission: str) -> QuerySet[User]:
    """Return the active users whose roles give the permission. An administrator has it only by a role."""
    return User.objects.with_perm(permission, include_superusers=False, backend=ROLES_BACKEND)


# Who may open a page or call a route. Pages and the API name these, and ask nothing else.
Rule = Callable[[Access], bool]


def anyone(access: Access) -> bool:
    """Allow every signed-in user. This is for pages that filter their own content through `Access`."""
    return True


def is_staff(access: Access) -> bool:
    return access.reads_all


def is_member(access: Access) -> bool:
    return access.member is not None


def is_staff_or_member(access: Access) -> bool:
    return is_staff(access) or is_member(access)


def may_upload(access: Access) -> bool:
    return may_upload_any_file(access) or is_member(access)


def may_raise_queries(access: Access) -> bool:
    return may_answer_queries(access) or is_member(access)


def may_manage_company_users(access: Access) -> bool:
    return is_member(access) and bool(access.user.has_perm("signin.manage_company_users"))


def has_permission(permission: str) -> Rule:
    return lambda access: bool(access.user.has_perm(permission))


may_upload_any_file = has_permission("operations.upload_files")
may_start_runs = has_permission("operations.start_runs")
may_change_registrations = has_permission("registry.change_registration")
may_issue = has_permission("billing.add_issue")
may_approve_issue = has_permission("billing.approve_issue")
may_record_payments = has_permission("billing.add_payment")
may_post_interest = has_permission("accounts.add_entry")
may_send_notices = has_permission("accounts.add_defaultnotice")
may_match_bank_lines = has_permission("accounts.change_bankline")
may_add_securities = has_permission("accounts.add_security")
may_request_payout = has_permission("accounts.add_payout")
may_approve_payout = has_permission("accounts.approve_payout")
may_accept_findings = has_permission("metering.add_acceptedfinding")
may_request_estimates = has_permission("metering.add_estimaterequest")
may_approve_estimates = has_permission("metering.approve_estimaterequest")
may_load_meter_data = has_permission("marketdata.add_submission")
may_answer_queries = has_permission("queries.change_query")
may_publish_reports = has_permission("billing.add_publishedreport")
may_record_pass_through = has_permission("billing.record_passthrough")
may_record_filings = has_permission("billing.add_filing")
may_add_holidays = has_permission("billing.add_holiday")
may_read_approvals = has_permission("billing.view_issuerequest")
may_read_dispatch = has_permission("dispatch.view_dispatchrun")
may_read_submissions = has_permission("marketdata.view_submission")
