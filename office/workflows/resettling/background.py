"""The background tasks of a re-settlement: working it out, asking for its approval, and approving it.

Each of them drafts every period's adjustment, which takes too long for a web request.
"""

from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.utils import timezone

from office.models import Task
from office.workflows.resettling import issuing
from office.workflows.tasks import job_of_task, start_task
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Resettlement
from settlement.billing.resettling.drafting import draft_resettlement
from settlement.billing.resettling.orders import Order, needs_settling
from settlement.runs.running import start_run
from wesm.core.calendar import Span, period_of
from wesm.core.errors import WesmError
from wesm.jobs.runs import Status


def queue_resettlement(periods: str, why: str, user: Any, when: datetime) -> Task:
    order = Order.parse(periods, why)
    details = {"step": "settle", "order": vars(order)}
    return start_task(Task.Kind.RESETTLE, f"Settle {periods} again: {order.why}", details, user, when)


def queue_resettlement_request(resettlement: Resettlement, user: Any, when: datetime, terms: IssueTerms) -> Task:
    issuing.check_can_request(resettlement, terms, when)
    details = {"step": "ask", "resettlement": resettlement.pk, "due": terms.due and terms.due.isoformat()}
    details |= {"instalments": terms.instalments, "unowned_reason": terms.unowned_reason}
    title = f"Ask to bill {resettlement.range} again: {resettlement.why}"
    return start_task(Task.Kind.RESETTLE, title, details, user, when)


def queue_resettlement_approval(resettlement: Resettlement, user: Any, when: datetime, version: str = "") -> Task:
    issuing.RESETTLEMENTS.check_approver(resettlement, user, when, version)
    details = {"step": "approve", "resettlement": resettlement.pk, "version": version}
    return start_task(Task.Kind.RESETTLE, f"Bill {resettlement.range} again: {resettlement.why}", details, user, when)


def advance_resettlement(task: Task) -> None:
    details, now = task.details, timezone.now()
    if details["step"] == "settle":
        _settle_next_period(task, Order(**details["order"]), now)
        return
    resettlement = Resettlement.objects.get(pk=details["resettlement"])
    assert task.user
    if details["step"] == "ask":
        due = details["due"] and date.fromisoformat(details["due"])
        issuing.request_resettlement(resettlement, task.user, now, IssueTerms.from_values(details | {"due": due}))
    else:
        issuing.RESETTLEMENTS.approve(resettlement, task.user, now, details.get("version", ""))
    task.outcome, task.status = {"resettlement": resettlement.pk}, Task.Status.DONE


def _settle_next_period(task: Task, order: Order, now: datetime) -> None:
    """Start the next period's run, whose end queues this step again. After the last, save the draft."""
    failures = task.outcome.setdefault("periods", {})  # of each period so far; empty if it did not fail
    if run := task.settlement_run:
        if run.status == Status.RUNNING:
            return
        if run.status != Status.FINISHED:
            failures[period_of(run.span.last_day)] = f"{run} failed. {run.failure}"
    for period in (each for each in order.closed_periods() if each not in failures):
        failures[period] = ""
        if not needs_settling(period):
            continue
        try:
            with transaction.atomic():
                task.settlement_run = run = start_run(Span.of_period(period), who=task.started_by, when=now)
        except WesmError as error:
            failures[period] = str(error)
            continue
        run.refresh_from_db()
        if run.status != Status.RUNNING:  # its days were all settled before, so it ended with no task to tell
            job_of_task(task.pk).enqueue([task.pk])
        return
    resettlement = draft_resettlement(order, who=task.started_by, when=now, failures=failures).resettlement
    issuing.save_draft(resettlement)
    task.outcome, task.status, task.settlement_run = {"resettlement": resettlement.pk}, Task.Status.DONE, None


def resettlement_progress(task: Task) -> tuple[str, int, int]:
    """Return what the task is doing, how many periods it has settled or passed over, and how many it has."""
    if task.details["step"] != "settle":
        return "Checking that nothing has moved in any period.", 0, 0
    total = len(Order(**task.details["order"]).closed_periods())
    settling = bool(task.settlement_run and task.settlement_run.status == Status.RUNNING)
    done = len(task.outcome.get("periods", ())) - settling
    return f"Periods done: {done} of {total}. You may leave this page, or cancel and retry later.", done, total
