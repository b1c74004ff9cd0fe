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

from office.access import Access, may_answer_queries, may_raise_queries, staff_or_member
from office.web.blocks import (
    Button,
    Buttons,
    FormBlock,
    Notice,
    Page,
    Pager,
    Rows,
    badge,
    filled_facts,
    statement_link,
    submission_link,
    text_columns,
    to,
    url,
)
from office.web.forms import dropdown_filter
from office.web.query_blocks import new_query_label, query_link
from office.web.query_forms import CalculationForm, MendForm, QueryForm, ReplyForm
from office.web.views import action, cleaned, form_page, page, posted_data, refusal
from office.workflows.queries import author_of, raise_query, read_thread, reconcile_with_statement, write_in_thread
from office.workflows.query_remedies import link_remedy, unlink_remedy
from settlement.billing.models import Stage, Statement
from settlement.billing.reconciliation import NET
from settlement.queries import mending
from settlement.queries.models import TO_MEND, Attachment, Message, Query, Status, queried_charges
from wesm.admin.attachments import attachment
from wesm.admin.base import link
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, pluralize
from wesm.core.units import round_to_centavos
from wesm.documents.content import Column, Facts, Prose, Table, format_value

TONES = {Status.OPEN: "waiting", Status.UPHELD: "approved", Status.PARTLY_UPHELD: "approved"}
MOST_DIFFERENCES = 500
REVISED = "For an adjustment, our figure is that of the whole period as revised."


@page(staff_or_member)
def queries(request: HttpRequest, access: Access) -> Page:
    visible, today, period = access.queries(), timezone.localdate(), request.GET.get("period", "")
    periods = sorted(set(visible.values_list("statement__issue__period__name", flat=True)), reverse=True)
    if period and Span.of_period(period):
        visible = visible.of_period(period)
    closed = Pager.of(request, visible.exclude(status=Status.OPEN).order_by("-closed_at", "-number"), 100)
    to_mend = list(mending.unmended(visible)) if access.reads_all else []
    choices = dict.fromkeys(["", *periods, period])
    raising = Button(new_query_label(access), url("raise-query"), primary=True)
    blocks = [
        Buttons([raising]) if may_raise_queries(access) else None,
        dropdown_filter("period", choices, period) if periods[1:] or period else None,
        _listed("Open, oldest due first", visible.open(), today),
        _listed("Upheld, and not yet remedied", to_mend, today) if to_mend else None,
        _listed("Closed", closed.part, today),
        closed,
    ]
    return Page("Queries", blocks)


def _listed(title: str, found: Any, today: date) -> Table:
    rows: Rows = [
        [
            *(to(each, "query", each.pk), each.participant.code, each.period, each.subject),
            *(each.received_on, each.due_on, _badges(each, today)),
        ]
        for each in found
    ]
    return Table(title, text_columns("Query", "From", "Period", "About", "Received", "Due", "Status"), rows)


def _badges(found: Query, today: date) -> str:
    badges = [badge(TONES.get(Status(found.status), found.status), found.get_status_display())]
    badges += [badge("overdue")] * found.is_overdue(today) + [badge("late", "Raised late")] * found.late
    return format_html_join(" ", "{}", ((each,) for each in badges))


@form_page(may_raise_queries)
def new_query(request: HttpRequest, access: Access) -> Page | str:
    form, fault = QueryForm(access, *posted_data(request), initial=request.GET.dict()), None
    if form.is_valid():
        try:
            raised, new = raise_query(access, form.cleaned_data, timezone.now())
        except WesmError as error:
            fault = refusal(error)
        else:
            said = f"{raised} is recorded, and is to be decided by {format_value(raised.due_on)}."
            messages.success(request, said if new else f"This was sent before, and is {raised}.")
            return url("query", raised.pk)
    words = new_query_label(access)
    blocks = [fault, _files_again(request), FormBlock(form, words.replace(" a ", " the "))]
    return Page(words, blocks, [to("Queries", "queries")])


def _files_again(request: HttpRequest) -> Notice | None:
    return Notice("Nothing was sent, so choose the attachments again.") if request.FILES else None


@form_page(staff_or_member)
def query(request: HttpRequest, access: Access, number: int) -> Page | str:
    """Return the query with its thread. A POST writes in it, and what is refused stays in the form."""
    found, form, fault = get_object_or_404(access.queries(), pk=number), ReplyForm(*posted_data(request)), None
    if form.is_bound and not access.may_write_in(found):
        raise PermissionDenied
    if form.is_valid():
        try:
            write_in_thread(access, found, form.cleaned_data, form.cleaned_data["status"], timezone.now())
            return url("query", number)
        except WesmError as error:
            fault = refusal(error)
    answering, is_open = may_answer_queries(access), found.status == Status.OPEN
    blocks: list[object] = [fault, _files_again(request), _facts(access, found)]
    blocks += [_message(access, each) for each in read_thread(found, access.member)]
    blocks += _mends(access, found) if found.status in TO_MEND else []
    if access.may_write_in(found) and (is_open or answering):
        title = "Reply" if is_open else "Reopen it"
        blocks.append(FormBlock(form.offer(answering=answering, is_open=is_open), "Send", title))
    elif access.may_write_in(found):
        subject = {"about": found.about, "charge": found.charge, "span": found.span, "resource": found.resource}
        blocks.append(Buttons([query_link(access, found.statement, **subject, text=form.data.get("text", "")[:1000])]))
    return Page(f"Query {found}", blocks, [to("Queries", "queries")])


def _statement(access: Access, statement: Statement) -> str:
    own = access.statements().filter(pk=statement.pk).exists()
    return statement_link(statement) if own else str(statement)


def _pesos(amount: Decimal | None) -> str:
    return format_value(amount, 2 if amount is None or amount == round_to_centavos(amount) else 6)


def _facts(access: Access, found: Query) -> Facts:
    issue, ours, theirs = found.statement.issue, found.our_figure, found.their_figure
    late = f", after the last day for queries, {format_value(issue.query_by)}" if found.late else ""
    revised = " (the whole period, as revised)" if issue.stage == Stage.ADJUSTMENT else ""
    return filled_facts(
        ("Status", _badges(found, timezone.localdate())),
        ("From", f"{found.participant.name} ({found.participant.code})"),
        ("Statement", format_html("{}: {}", _statement(access, found.statement), issue)),
        ("About", found.subject),
        ("As issued (₱)", "No such amount" if ours is None else _pesos(ours) + revised),
        ("The member's figure (₱)", _pesos(theirs)),
        ("Difference (₱)", None if ours is None or theirs is None else _pesos(theirs - ours)),
        ("Received", f"{format_value(found.received_on)}{', by letter' * found.by_letter}{late}"),
        ("To be decided by", found.due_on),
        ("Closed", found.closed_at),
    )


def _message(access: Access, message: Message) -> Prose:
    changed = {"": "", Status.OPEN: ": reopened"}.get(message.status, f": {message.get_status_display().lower()}")
    logging = ", logging the member's letter" * (message.kind == Message.Kind.LETTER)
    files = [
        format_html("{} ({})", to(each.file_name, "query-file", message.query_id, each.pk), filesizeformat(each.size))
        for each in message.attachments.all()
    ]
    title = f"{author_of(message, access)}{logging}, {format_value(message.written_at)}{changed}"
    return Prose(title, [linebreaksbr(message.text), *files])


def _mends(access: Access, found: Query) -> list[object]:
    progress, answering = mending.progress_of(found), may_answer_queries(access)
    rows: Rows = [[_mend(access, each), _billed(access, each)] for each in progress]
    unlinking = [
        Button(f"Unlink {_mend_in_words(each)}", url("unlink-remedy", found.pk), {"mend": str(each.mend.pk)})
        for each in progress
    ]
    return [
        Table("What remedies it", [Column("Remedied by"), Column("Billed")], rows),
        Buttons(unlinking) if answering and unlinking else None,
        FormBlock(MendForm(), "Link it", "Link what remedies it", url=url("link-remedy", found.pk))
        if answering
        else None,
    ]


def _mend_in_words(progress: mending.Progress) -> str:
    mend = progress.mend
    return str(mend.submission or mend.adjustment or f"“{mend.otherwise[:40]}”")


def _mend(access: Access, progress: mending.Progress) -> str:
    mend, adjustment = progress.mend, f"Manual adjustment {progress.mend.adjustment}"
    if mend.submission and access.reads_all:
        return submission_link(mend.submission, mend.submission_id)
    if mend.adjustment and access.reads_all and not progress.undone:
        return to(adjustment, "admin:billing_manualadjustment_changelist", q=mend.adjustment)
    return "Corrected data" if mend.submission else mend.otherwise or adjustment


def _billed(access: Access, progress: mending.Progress) -> str:
    if progress.billed_by:
        since = ", and taken back since" * progress.undone
        return format_html("By {}{}", _statement(access, progress.billed_by), since)
    return "Never: it was taken back" if progress.undone else "" if progress.mend.otherwise else "Not yet"


@page(staff_or_member)
def query_file(request: HttpRequest, access: Access, number: int, file: int) -> HttpResponseBase:
    found = get_object_or_404(Attachment, pk=file, message__query=get_object_or_404(access.queries(), pk=number))
    return attachment(found.file_name, [bytes(found.content)])


@action(may_answer_queries)
def mend(request: HttpRequest, access: Access, number: int) -> str:
    found = get_object_or_404(access.queries(), pk=number)
    link_remedy(found, access.user.get_username(), timezone.now(), **cleaned(MendForm(request.POST)))
    return url("query", number)


@action(may_answer_queries)
def unlink(request: HttpRequest, access: Access, number: int) -> str:
    found, chosen = get_object_or_404(access.queries(), pk=number), request.POST.get("mend", "")
    unlink_remedy(found, int(chosen[:18]) if chosen.isdecimal() else 0, access.user.get_username(), timezone.now())
    return url("query", number)


@form_page(staff_or_member)
def reconcile(request: HttpRequest, access: Access, number: int) -> Page:
    statement, form = (
        get_object_or_404(access.statements_to_query(), number=number),
        CalculationForm(*posted_data(request)),
    )
    shown: list[object] = []
    if form.is_valid():
        try:
            shown = _differences(access, statement, form.cleaned_data)
        except WesmError as error:
            shown = [refusal(error)]
    blocks = [*shown, FormBlock(form, "Compare", "Compare another file" if shown else "")]
    return Page(f"Your calculation against {statement}", blocks, [_statement(access, statement)])


def _differences(access: Access, statement: Statement, asked: dict[str, Any]) -> list[object]:
    found, compared = reconcile_with_statement(access, statement, asked["file"], asked)
    if found.is_empty():
        return [Notice(f"No differences, in {pluralize(compared, 'amount')}.", "good")]
    by_line, raising = "resource" in found, may_raise_queries(access)
    keys = {"interval_end": "Interval ending", "resource": "Resource"} if by_line else {"participant": "Participant"}
    figures = (Column(f"{name} (₱)", 6 if by_line else 2) for name in ("Yours", "As issued", "Difference"))
    rows: Rows = [
        [
            *(row[key] or "The whole statement" for key in keys),
            queried_charges().get(row["charge"], "Net"),
            *(row[name] for name in ("theirs", "ours", "difference")),
            _raising(access, statement, row) if raising else None,
        ]
        for row in found.head(MOST_DIFFERENCES).iter_rows(named=True)
    ]
    note = "Largest first. An amount that one side lacks is empty."
    note += f" The first {MOST_DIFFERENCES} are shown." * (found.height > MOST_DIFFERENCES)
    note += f" {REVISED}" * (statement.issue.stage == Stage.ADJUSTMENT)
    return [
        Notice(f"{pluralize(found.height, 'difference')}, in {pluralize(compared, 'amount')}."),
        Table("", [*map(Column, keys.values()), Column("Charge"), *figures, Column("")], rows, note=note),
    ]


def _raising(access: Access, statement: Statement, row: dict[str, Any]) -> str:
    button = query_link(
        access,
        statement,
        about=row.get("participant"),
        charge=None if row["charge"] == NET else row["charge"],
        span=row.get("interval_end", "").replace(" ", "T"),
        resource=row.get("resource"),
        their_figure=None if row["theirs"] is None else f"{row['theirs'].normalize():f}",
    )
    return link(button.url, button.text)
