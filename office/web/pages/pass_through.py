"""The page of the surplus that a statement's member passes on, where it records that it has."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, anyone, may_record_pass_through
from office.web.blocks import FormBlock, Page
from office.web.forms import day_field
from office.web.inline import statement_link, url
from office.web.tables import filled_facts
from office.web.views import action, page, valid_data
from office.workflows.pass_through import record_pass_through
from settlement.billing.models import PassThrough, Stage
from settlement.billing.pass_through import amount_to_pass_on, duties, rows_of_statement
from settlement.reports.pass_through import pass_through_sheet
from wesm.admin.transactions import browser_author
from wesm.core.errors import pluralize
from wesm.core.units import pesos


class PassThroughForm(forms.Form):
    passed_on = day_field("Passed on to the customers on", "Empty: not yet.", required=False)


@page(anyone)
def pass_through_page(request: HttpRequest, access: Access, number: int) -> Page:
    statement = get_object_or_404(access.statements(), number=number)
    passed_on = PassThrough.objects.filter(statement=statement).values_list("passed_on", flat=True).first()
    duty = next(duties(statement.issue.period.name, [statement]), None)
    today = timezone.localdate()
    days_late, interest = (duty.days_late(today), duty.interest(today)) if duty else (0, None)
    facts = filled_facts(
        ("Period", statement.issue.period.name),
        ("To pass on for this statement", pesos(amount_to_pass_on(statement))),
        ("Due on", duty.due_on if duty else "No deadline"),
        ("Passed on", passed_on),
        ("Late by", pluralize(days_late, "day") if days_late else None),
        ("Interest that it bears", pesos(interest.interest) if days_late and interest else None),
    )
    form = FormBlock(
        PassThroughForm(initial={"passed_on": passed_on}), "Record", url=url("record-pass-through", number)
    )
    may_record = may_record_pass_through(access) and statement.issue.stage != Stage.PRELIMINARY
    blocks = [facts, pass_through_sheet(rows_of_statement(statement)), form if may_record else None]
    return Page(f"Passing on the surplus of {statement}", blocks, [statement_link(statement)])


@action(may_record_pass_through)
def record(request: HttpRequest, access: Access, number: int) -> str:
    statement = get_object_or_404(access.statements(), number=number)
    record_pass_through(statement, valid_data(PassThroughForm(request.POST))["passed_on"], browser_author(request))
    messages.success(request, "It is recorded.")
    return url("pass-through", number)
