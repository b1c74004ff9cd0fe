"""The home page, and the staff's: open periods, cash, tasks and deadlines."""

from datetime import date

from django.http import HttpRequest
from django.utils import timezone

from office.access import Access, anyone, may_upload
from office.mail import outbox
from office.monitoring.backup_timetable import backup_problem
from office.web.blocks import Button, Buttons, Notice, Page, finding_blocks
from office.web.cash_blocks import cash_summary_table, pending_cash_links
from office.web.inline import badge, link_to, url
from office.web.pages.member_home import member_home
from office.web.pages.periods import closing_checklist, price_and_surplus_plots
from office.web.pages.tasks import task_table
from office.web.tables import Rows, text_columns
from office.web.views import page
from office.workflows.closing.corrections import latest_runs
from office.workflows.closing.period_status import deadlines, known_periods, open_periods, period_statuses
from office.workflows.closing.waiting import unfinished_tasks, waiting_for_staff
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Entry
from settlement.billing.business_days import estimated_holiday_warnings
from wesm.core.calendar import Span
from wesm.core.errors import pluralize
from wesm.documents.content import Prose, Table

PERIODS_SHOWN = 4
ROWS_SHOWN = 10


@page(anyone)
def home_page(request: HttpRequest, access: Access) -> Page:
    if access.reads_all:
        return _staff_home(access)
    if access.member:
        return member_home(access, access.member)
    return Page("Home", [Notice("You have no role yet, or no participant to act for. Ask an administrator.", "plain")])


def _staff_home(access: Access) -> Page:
    periods, today = open_periods(), timezone.localdate()
    statuses = period_statuses(periods[:PERIODS_SHOWN])
    blocks: list[object] = [closing_checklist(status, access) for status in statuses]
    waiting: Rows = [[link_to(each.what, *each.page), each.period] for each in waiting_for_staff()]
    if Entry.objects.exists():
        ledger = MemberLedger()
        waiting += [[link, None] for link in pending_cash_links(ledger, today)]
        blocks.append(cash_summary_table(ledger, today))
    if waiting:
        blocks.insert(0, Table("Waiting", text_columns("What", "Period"), waiting))
    if problem := backup_problem(timezone.now()):
        blocks.insert(0, Notice(link_to(problem, "monitoring:status"), "bad"))
    if len(periods) > PERIODS_SHOWN:
        earlier = pluralize(len(periods) - PERIODS_SHOWN, "earlier period")
        blocks.append(Prose("", [link_to(f"{earlier} still open", "periods")]))
    if not periods:
        text = (
            "Every period has its final statements, and its report is filed."
            if known_periods()
            else "Nothing is loaded yet. Start with participants and resources, and then prices, meter data and BCQs."
        )
        upload = Button("Upload files", url("upload"), primary=True)
        blocks += [Notice(text, "plain"), Buttons([upload] * may_upload(access))]
    if unsent := outbox.failed_mails().count():
        text = f"{pluralize(unsent, 'mail')} could not be sent."
        blocks.append(Notice(link_to(text, "admin:operations_mail_changelist")))
    if tasks := unfinished_tasks(ROWS_SHOWN):
        blocks.append(task_table("Tasks that failed or are under way", tasks))
    if runs := latest_runs(known_periods()[:PERIODS_SHOWN]):
        blocks += price_and_surplus_plots(runs[max(runs)], Span.of_period(max(runs)))
    due = deadlines(today)
    rows: Rows = [
        [day, what, link_to(period, "period", period), _time_left(day, today)] for day, what, period in due[:ROWS_SHOWN]
    ]
    if due:
        blocks += finding_blocks(
            estimated_holiday_warnings(Span.of_period(min(each for *_, each in due)).last_day, due[-1][0])
        )
    if rows:
        blocks.append(Table("Deadlines", text_columns("Day", "What", "Period", "When"), rows))
    return Page("Home", blocks)


def _time_left(deadline: date, today: date) -> str:
    return badge("overdue") if deadline < today else f"in {pluralize((deadline - today).days, 'day')}"
