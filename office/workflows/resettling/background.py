"""The background tasks of a re-settlement: working it out, asking for its approval, and approving it.

Each of them drafts every period's adjustment, which takes too long for a web request.
"""

from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.utils import timezone

from office.models import Task
from office.workflows.resettling.issuing import (
    approve_resettlement,
    check_can_approve,
    check_can_request,
    request_resettlement,
    save_draft,
)
from office.workflows.tasks import job_of_task, start_task
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Resettlement
from settlement.billing.resettling.drafting import draw_up
from settlement.billing.resettling.orders import Order, needs_settling
from settlement.runs.running import start_run
from wesm.core.calendar import Span, period_of
from wesm.core.errors import WesmError
from wesm.jobs.runs import Status


def queue_resettlement(periods: str, why: str, user: Any, when: datetime) -> Task:
    order = Order.parse(periods, why)
    details = {"step": "settle", "order": vars(order)}
    return start_task(Task.Kind.RESETTLE, f"Settle {periods} again: {order.why}", details, user, when)


def queue_resettlement_request(found: Resettlement, user: Any, when: datetime, terms: IssueTerms) -> Task:
    check_can_request(found, terms, when)
    details = {
        "step": "ask",
        "resettlement": found.pk,
        "due": terms.due and terms.due.isoformat(),
        "instalments": terms.instalments,
        "unowned_reason": terms.unowned_reason,
    }
    return start_task(Task.Kind.RESETTLE, f"Ask to bill {found.range} again: {found.why}", details, user, when)


def queue_resettlement_approval(found: Resettlement, user: Any, when: datetime) -> Task:
    check_can_approve(found, user)
    details = {"step": "approve", "resettlement": found.pk}
    return start_task(Task.Kind.RESETTLE, f"Bill {found.range} again: {found.why}", details, user, when)


def advance_resettlement(task: Task) -> None:
    asked, now = task.details, timezone.now()
    if asked["step"] == "settle":
        _settle_next_period(task, Order(**asked["order"]), now)
        return
    found = Resettlement.objects.get(pk=asked["resettlement"])
    assert task.user
    if asked["step"] == "ask":
        request_resettlement(
            found,
            task.user,
            now,
            IssueTerms.from_values(asked | {"due": asked["due"] and date.fromisoformat(asked["due"])}),
        )
    else:
        approve_resettlement(found, task.user, now)
    task.outcome, task.status = {"resettlement": found.pk}, Task.Status.DONE


def _settle_next_period(task: Task, order: Order, now: datetime) -> None:
    """Start the next period's run, whose end queues this step again. After the last, keep the draft."""
    seen = task.outcome.setdefault("periods", {})  # with why each failed, if it did
    if run := task.settlement_run:
        if run.status == Status.RUNNING:
            return
        if run.status != Status.FINISHED:
            seen[period_of(run.span.last_day)] = f"{run} failed. {run.failure}"
    for period in (each for each in order.closed_periods() if each not in seen):
        seen[period] = ""
        if not needs_settling(period):
            continue
        try:
            with transaction.atomic():
                task.settlement_run = run = start_run(Span.of_period(period), who=task.started_by, when=now)
        except WesmError as error:
            seen[period] = str(error)
            continue
        run.refresh_from_db()
        if run.status != Status.RUNNING:  # its days were all settled before, so it ended with no task to tell
            job_of_task(task.pk).enqueue([task.pk])
        return
    found = draw_up(order, who=task.started_by, when=now, failures=seen).resettlement
    save_draft(found)
    task.outcome, task.status, task.settlement_run = {"resettlement": found.pk}, Task.Status.DONE, None


def resettlement_progress(task: Task) -> tuple[str, int, int]:
    """Return what the task is doing, how many periods it has settled or passed over, and how many it has."""
    if task.details["step"] != "settle":
        return "Checking that nothing has moved in any period.", 0, 0
    total = len(Order(**task.details["order"]).closed_periods())
    settling = bool(task.settlement_run and task.settlement_run.status == Status.RUNNING)
    done = len(task.outcome.get("periods", ())) - settling
    return f"Periods done: {done} of {total}. You may leave this page, or cancel and retry later.", done, total
