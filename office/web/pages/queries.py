"""The pages of queries: the queue, raising one, its thread, and comparing a member's own calculation."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.template.defaultfilters import filesizeformat, linebreaksbr
from django.utils import timezone
from django.utils.html import format_html, format_html_join

from office.access import Access, is_staff_or_member, may_answer_queries, may_raise_queries
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager
from office.web.forms import dropdown_filter
from office.web.inline import badge, link_to, record_link, statement_link, submission_link, url
from office.web.query_blocks import new_query_button, new_query_label
from office.web.query_forms import CalculationForm, QueryForm, RemedyForm, ReplyForm
from office.web.tables import Rows, filled_facts, text_columns
from office.web.views import action, error_notice, form_page, page, posted_data, valid_data
from office.workflows.queries import author_of, raise_query, read_thread, reconcile_with_statement, write_in_thread
from office.workflows.query_remedies import link_remedy, unlink_remedy
from settlement.billing.models import Stage, Statement
from settlement.billing.reconciliation import NET
from settlement.queries import remedy_status
from settlement.queries.models import UPHELD_STATUSES, Attachment, Message, Query, Status, queried_charges
from wesm.admin.attachments import attachment
from wesm.admin.base import link
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, pluralize
from wesm.core.units import round_to_centavos
from wesm.documents.content import Column, Facts, Prose, Table, format_value

BADGE_CLASSES = {Status.OPEN: "waiting", Status.UPHELD: "approved", Status.PARTLY_UPHELD: "approved"}
MAX_DIFFERENCES = 500
ADJUSTMENT_NOTE = "For an adjustment, our figure is that of the whole period as revised."


@page(is_staff_or_member)
def queries_page(request: HttpRequest, access: Access) -> Page:
    visible, today, period = access.queries(), timezone.localdate(), request.GET.get("period", "")
    periods = sorted(set(visible.values_list("statement__issue__period__name", flat=True)), reverse=True)
    if period and Span.of_period(period):
        visible = visible.of_period(period)
    closed = Pager.from_request(request, visible.exclude(status=Status.OPEN).order_by("-closed_at", "-number"), 100)
    unremedied = list(remedy_status.upheld_without_remedy(visible)) if access.reads_all else []
    choices = dict.fromkeys(["", *periods, period])
    new_button = Button(new_query_label(access), url("raise-query"), primary=True)
    blocks = [
        Buttons([new_button]) if may_raise_queries(access) else None,
        dropdown_filter("period", choices, period) if periods[1:] or period else None,
        _queries_table("Open, oldest due first", visible.open(), today),
        _queries_table("Upheld, and not yet remedied", unremedied, today) if unremedied else None,
        _queries_table("Closed", closed.page, today),
        closed,
    ]
    return Page("Queries", blocks)


def _queries_table(title: str, queries: Any, today: date) -> Table:
    rows: Rows = []
    for each in queries:
        name, status = record_link(each, "query"), _status_badges(each, today)
        rows.append([name, each.participant.code, each.period, each.subject, each.received_on, each.due_on, status])
    return Table(title, text_columns("Query", "From", "Period", "About", "Received", "Due", "Status"), rows)


def _status_badges(query: Query, today: date) -> str:
    badges = [badge(BADGE_CLASSES.get(Status(query.status), query.status), query.get_status_display())]
    badges += [badge("overdue")] * query.is_overdue(today) + [badge("late", "Raised late")] * query.late
    return format_html_join(" ", "{}", ((each,) for each in badges))


@form_page(may_raise_queries)
def new_query_page(request: HttpRequest, access: Access) -> Page | str:
    form, notice = QueryForm(access, *posted_data(request), initial=request.GET.dict()), None
    if form.is_valid():
        try:
            raised, is_new = raise_query(access, form.cleaned_data, timezone.now())
        except WesmError as error:
            notice = error_notice(error)
        else:
            message = f"{raised} is recorded, and is to be decided by {format_value(raised.due_on)}."
            messages.success(request, message if is_new else f"This was sent before, and is {raised}.")
            return url("query", raised.pk)
    title = new_query_label(access)
    blocks = [notice, _reattach_notice(request), FormBlock(form, title.replace(" a ", " the "))]
    return Page(title, blocks, [link_to("Queries", "queries")])


def _reattach_notice(request: HttpRequest) -> Notice | None:
    return Notice("Nothing was sent, so choose the attachments again.") if request.FILES else None


@form_page(is_staff_or_member)
def query_page(request: HttpRequest, access: Access, number: int) -> Page | str:
    """Return the query with its thread. A POST writes in it, and what is refused stays in the form."""
    query, form, notice = get_object_or_404(access.queries(), pk=number), ReplyForm(*posted_data(request)), None
    if form.is_bound and not access.may_write_in(query):
        raise PermissionDenied
    if form.is_valid():
        try:
            write_in_thread(access, query, form.cleaned_data, form.cleaned_data["status"], timezone.now())
            return url("query", number)
        except WesmError as error:
            notice = error_notice(error)
    may_answer, is_open = may_answer_queries(access), query.status == Status.OPEN
    blocks: list[object] = [notice, _reattach_notice(request), _query_facts(access, query)]
    blocks += [_message_block(access, each) for each in read_thread(query, access.member)]
    blocks += _remedy_blocks(access, query) if query.status in UPHELD_STATUSES else []
    if access.may_write_in(query) and (is_open or may_answer):
        title = "Reply" if is_open else "Reopen it"
        blocks.append(FormBlock(form.limit_choices(may_answer=may_answer, is_open=is_open), "Send", title))
    elif access.may_write_in(query):
        blocks.append(_follow_up_block(access, query, form.data.get("text", "")))
    return Page(f"Query {query}", blocks, [link_to("Queries", "queries")])


def _follow_up_block(access: Access, query: Query, unsent: str) -> Buttons | FormBlock:
    """Return the way to a new query on a closed one's subject: its form, if there is a refused reply to hold."""
    subject = {"about": query.about, "charge": query.charge, "span": query.span, "resource": query.resource}
    if not unsent:
        return Buttons([new_query_button(access, query.statement, **subject)])
    initial = {name: str(value) for name, value in subject.items() if value}
    form = QueryForm(access, initial=initial | {"statement": str(query.statement), "text": unsent})
    return FormBlock(form, "Raise the query", "Send it as a new query", url=url("raise-query"))


def _statement_link_if_visible(access: Access, statement: Statement) -> str:
    is_visible = access.statements().filter(pk=statement.pk).exists()
    return statement_link(statement) if is_visible else str(statement)


def _format_amount(amount: Decimal | None) -> str:
    return format_value(amount, 2 if amount is None or amount == round_to_centavos(amount) else 6)


def _query_facts(access: Access, query: Query) -> Facts:
    issue, ours, theirs = query.statement.issue, query.our_figure, query.their_figure
    late = f", after the last day for queries, {format_value(issue.query_by)}" if query.late else ""
    revised = " (the whole period, as revised)" if issue.stage == Stage.ADJUSTMENT else ""
    return filled_facts(
        ("Status", _status_badges(query, timezone.localdate())),
        ("From", f"{query.participant.name} ({query.participant.code})"),
        ("Statement", format_html("{}: {}", _statement_link_if_visible(access, query.statement), issue)),
        ("About", query.subject),
        ("As issued (₱)", "No such amount" if ours is None else _format_amount(ours) + revised),
        ("The member's figure (₱)", _format_amount(theirs)),
        ("Difference (₱)", None if ours is None or theirs is None else _format_amount(theirs - ours)),
        ("Received", f"{format_value(query.received_on)}{', by letter' * query.by_letter}{late}"),
        ("To be decided by", query.due_on),
        ("Closed", query.closed_at),
    )


def _message_block(access: Access, message: Message) -> Prose:
    changed = {"": "", Status.OPEN: ": reopened"}.get(message.status, f": {message.get_status_display().lower()}")
    by_letter = ", logging the member's letter" * (message.kind == Message.Kind.LETTER)
    files = []
    for each in message.attachments.all():
        download = link_to(each.file_name, "query-file", message.query_id, each.pk)
        files.append(format_html("{} ({})", download, filesizeformat(each.size)))
    title = f"{author_of(message, access)}{by_letter}, {format_value(message.written_at)}{changed}"
    return Prose(title, [linebreaksbr(message.text), *files])


def _remedy_blocks(access: Access, query: Query) -> list[object]:
    progress, may_answer = remedy_status.remedy_statuses(query), may_answer_queries(access)
    rows: Rows = [[_remedy_link(access, each), _billing_status(access, each)] for each in progress]
    unlink_buttons = [
        Button(f"Unlink {_remedy_label(each)}", url("unlink-remedy", query.pk), {"mend": str(each.mend.pk)})
        for each in progress
    ]
    table = Table("What remedies it", text_columns("Remedied by", "Billed"), rows)
    form = FormBlock(RemedyForm(), "Link it", "Link what remedies it", url=url("link-remedy", query.pk))
    return [table, Buttons(unlink_buttons) if unlink_buttons else None, form] if may_answer else [table]


def _remedy_label(progress: remedy_status.RemedyStatus) -> str:
    remedy = progress.mend
    return str(remedy.submission or remedy.adjustment or f"“{remedy.otherwise[:40]}”")


def _remedy_link(access: Access, progress: remedy_status.RemedyStatus) -> str:
    remedy, adjustment = progress.mend, f"Manual adjustment {progress.mend.adjustment}"
    if remedy.submission and access.reads_all:
        return submission_link(remedy.submission, remedy.submission_id)
    if remedy.adjustment and access.reads_all and not progress.undone:
        return link_to(adjustment, "admin:billing_manualadjustment_changelist", q=remedy.adjustment)
    return "Corrected data" if remedy.submission else remedy.otherwise or adjustment


def _billing_status(access: Access, progress: remedy_status.RemedyStatus) -> str:
    if progress.billed_by:
        since = ", and taken back since" * progress.undone
        return format_html("By {}{}", _statement_link_if_visible(access, progress.billed_by), since)
    return "Never: it was taken back" if progress.undone else "" if progress.mend.otherwise else "Not yet"


@page(is_staff_or_member)
def download_attachment(request: HttpRequest, access: Access, number: int, file: int) -> HttpResponseBase:
    stored = get_object_or_404(Attachment, pk=file, message__query=get_object_or_404(access.queries(), pk=number))
    return attachment(stored.file_name, [bytes(stored.content)])


@action(may_answer_queries)
def add_remedy(request: HttpRequest, access: Access, number: int) -> str:
    query = get_object_or_404(access.queries(), pk=number)
    link_remedy(query, access.user.get_username(), timezone.now(), **valid_data(RemedyForm(request.POST)))
    return url("query", number)


@action(may_answer_queries)
def remove_remedy(request: HttpRequest, access: Access, number: int) -> str:
    query, chosen = get_object_or_404(access.queries(), pk=number), request.POST.get("mend", "")
    unlink_remedy(query, int(chosen[:18]) if chosen.isdecimal() else 0, access.user.get_username(), timezone.now())
    return url("query", number)


@form_page(is_staff_or_member)
def reconcile_page(request: HttpRequest, access: Access, number: int) -> Page:
    statement = get_object_or_404(access.statements_to_query(), number=number)
    form = CalculationForm(*posted_data(request))
    results: list[object] = []
    if form.is_valid():
        try:
            results = _difference_blocks(access, statement, form.cleaned_data)
        except WesmError as error:
            results = [error_notice(error)]
    blocks = [*results, FormBlock(form, "Compare", "Compare another file" if results else "")]
    return Page(f"Your calculation against {statement}", blocks, [_statement_link_if_visible(access, statement)])


def _difference_blocks(access: Access, statement: Statement, values: dict[str, Any]) -> list[object]:
    differences, compared = reconcile_with_statement(access, statement, values["file"], values)
    if differences.is_empty():
        return [Notice(f"No differences, in {pluralize(compared, 'amount')}.", "good")]
    by_line, may_raise = "resource" in differences, may_raise_queries(access)
    keys = {"interval_end": "Interval ending", "resource": "Resource"} if by_line else {"participant": "Participant"}
    figures = (Column(f"{name} (₱)", 6 if by_line else 2) for name in ("Yours", "As issued", "Difference"))
    rows: Rows = [
        [
            *(row[key] or "The whole statement" for key in keys),
            queried_charges().get(row["charge"], "Net"),
            *(row[name] for name in ("theirs", "ours", "difference")),
            _query_difference_link(access, statement, row) if may_raise else None,
        ]
        for row in differences.head(MAX_DIFFERENCES).iter_rows(named=True)
    ]
    note = "Largest first. An amount that one side lacks is empty."
    note += f" The first {MAX_DIFFERENCES} are shown." * (differences.height > MAX_DIFFERENCES)
    note += f" {ADJUSTMENT_NOTE}" * (statement.issue.stage == Stage.ADJUSTMENT)
    return [
        Notice(f"{pluralize(differences.height, 'difference')}, in {pluralize(compared, 'amount')}."),
        Table("", [*map(Column, keys.values()), Column("Charge"), *figures, Column("")], rows, note=note),
    ]


def _query_difference_link(access: Access, statement: Statement, row: dict[str, Any]) -> str:
    button = new_query_button(
        access,
        statement,
        about=row.get("participant"),
        charge=None if row["charge"] == NET else row["charge"],
        span=row.get("interval_end", "").replace(" ", "T"),
        resource=row.get("resource"),
        their_figure=None if row["theirs"] is None else f"{row['theirs'].normalize():f}",
    )
    return link(button.url, button.text)
