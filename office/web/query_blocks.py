"""What other pages show of queries: buttons to raise one, a period's check, and the approver's notice."""

from datetime import datetime

from django.utils.html import format_html

from office.access import Access, may_answer_queries, may_raise_queries
from office.web.blocks import Button, Buttons, Check, Notice, list_notice
from office.web.inline import record_link, url
from settlement.billing.models import Statement
from settlement.queries.models import Query, Status
from settlement.queries.remedy_status import outstanding_queries
from settlement.runs import results
from settlement.runs.models import DayTotal, Run
from wesm.core.calendar import Span, period_of
from wesm.documents.content import format_value


def new_query_label(access: Access) -> str:
    return "Log a query" if may_answer_queries(access) else "Raise a query"


def new_query_button(access: Access, statement: Statement, **subject: object) -> Button:
    initial = {name: str(value) for name, value in subject.items() if value not in (None, "")}
    return Button(new_query_label(access), url("raise-query", statement=str(statement), **initial))


def query_buttons(
    access: Access, statement: Statement | None, *, with_compare: bool = False, **subject: object
) -> Buttons | None:
    """Return the buttons for an issued amount. One that is on no statement has none."""
    if statement is None:
        return None
    buttons = [new_query_button(access, statement, **subject)] * may_raise_queries(access)
    buttons += [Button("Compare with your own calculation", url("reconcile", statement.number))] * with_compare
    return Buttons(buttons) if buttons else None


def statement_to_query(access: Access, run: Run, span: Span, participant: str) -> Statement | None:
    """Return the latest statement that the user could query for the participant's amounts in the run."""
    issued = access.statements_to_query(participant).filter(issue__run=run)
    return issued.filter(issue__period__name=period_of(span.last_day)).last()


def line_query_buttons(access: Access, run: Run, resource: str, interval: int) -> Buttons | None:
    span = Span(interval, interval)
    totals = DayTotal.objects.filter(day__in=[day.pk for day in results.days_of(run, span)], resource__code=resource)
    owner = totals.values_list("participant__code", flat=True).first()
    statement = statement_to_query(access, run, span, owner) if owner else None
    return query_buttons(access, statement, span=span, resource=resource)


def queries_check(period: str, outstanding: list[Query]) -> Check:
    statuses = [query.status for query in outstanding]
    undecided = statuses.count(Status.OPEN)
    counts = {"open": undecided, "to remedy": len(statuses) - undecided}
    detail = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    return Check("Queries", not statuses, detail or "None open", url("queries", period=period))


def queries_notice(period: str, asked_at: datetime | None = None) -> Notice | None:
    """Return the period's outstanding queries as they are now, marking any that came after approval was asked for."""
    items = [
        format_html(
            "{} from {}: {}. {}{}",
            record_link(query, "query"),
            query.participant.code,
            query.subject,
            f"Open, and due {format_value(query.due_on)}."
            if query.status == Status.OPEN
            else "Upheld, but not remedied.",
            " It came after approval was asked for." if asked_at and query.recorded_at > asked_at else "",
        )
        for query in outstanding_queries(period)
    ]
    return list_notice(f"These queries on {period} are outstanding.", items)
