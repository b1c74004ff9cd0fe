"""What the person who issues statements may choose, and the dates that follow from it."""

from calendar import monthrange
from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Self

from settlement.billing.business_days import Calendar, deadline
from settlement.billing.models import BillingPeriod, Issue, Stage
from wesm.core.errors import WesmError
from wesm.documents.content import format_value

MAX_REASON_LENGTH = 300
MAX_INSTALMENTS = 120


@dataclass(frozen=True)
class IssueTerms:
    why: str = ""
    unowned_reason: str = ""
    dated: date | None = None  # by default, the day of issue
    due: date | None = None  # the collection day
    instalments: int = 1

    @classmethod
    def from_values(cls, values: dict[str, Any]) -> Self:
        """Return the terms that a command, a form or a request gives. What it leaves empty has its default."""
        return cls(**{each.name: values[each.name] for each in fields(cls) if values.get(each.name) is not None})


DEFAULT_TERMS = IssueTerms()


def clean_reason(text: str) -> str:
    text = " ".join(text.split())
    if len(text) > MAX_REASON_LENGTH or not text.isprintable():
        raise WesmError(f"Give the reason as plain text, in at most {MAX_REASON_LENGTH} characters.")
    return text


def set_issue_dates(issue: Issue, terms: IssueTerms, today: date) -> None:
    """Give an unsaved issue its date and its deadlines, or raise if the terms are not valid."""
    issue.dated = terms.dated or today
    if terms.dated:
        _check_statement_date(issue, today)
    if issue.stage == Stage.PRELIMINARY:
        if terms.due or terms.instalments != 1:
            raise WesmError("Nothing is due on a preliminary statement, so it takes no due day and no instalments.")
        issue.query_by = deadline(issue.dated, "query_business_days")
        return
    if terms.due and not 0 <= (terms.due - issue.dated).days <= 3660:
        raise WesmError(f"The due day, {terms.due}, must be from the statements' date, {issue.dated}, to ten years on.")
    if not 1 <= terms.instalments <= MAX_INSTALMENTS:
        raise WesmError(f"There can be from 1 to {MAX_INSTALMENTS} instalments.")
    issue.collect_by = first = terms.due or deadline(issue.dated, "collection_business_days")
    issue.pay_by = deadline(first, "payout_business_days")
    calendar = Calendar()
    later = (calendar.business_day_on_or_after(_add_months(first, months)) for months in range(1, terms.instalments))
    issue.due_days = [first, *later]


def issue_with_dates(period: str, stage: str, terms: IssueTerms, today: date) -> Issue:
    """Return an unsaved issue that has only the dates that issuing today would give it."""
    issue = Issue(period=BillingPeriod(name=period), stage=stage)
    set_issue_dates(issue, terms, today)
    return issue


def dates_in_words(issue: Issue) -> dict[str, str]:
    dates = {
        "Dated": format_value(issue.dated),
        "Queries by": format_value(issue.query_by),
        "Members pay by": format_value(issue.collect_by),
        "Later instalments": ", ".join(map(format_value, issue.due_days[1:])),
        "Members are paid on": format_value(issue.pay_by),
    }
    return {name: text for name, text in dates.items() if text}


def _check_statement_date(issue: Issue, today: date) -> None:
    span, final = issue.period.span, issue.stage != Stage.PRELIMINARY
    if issue.dated > today:
        raise WesmError(f"Statements cannot be dated {issue.dated}, which is in the future.")
    if issue.dated < (span.last_day if final else span.first_day):
        days = f"from {span.first_day} to {span.last_day}"
        raise WesmError(f"{issue.period} runs {days}, so {issue.dated} is too early a date.")
    billed = Issue.objects.filter(period__name=issue.period.name, dated__gt=issue.dated)
    if later := billed.exclude(stage=Stage.PRELIMINARY).last():
        raise WesmError(f"{later} is dated {later.dated}, so what adjusts it cannot be dated {issue.dated}.")


def _add_months(day: date, months: int) -> date:
    """Return the same day of a later month, or that month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
