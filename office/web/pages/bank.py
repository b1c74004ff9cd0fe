"""The lines of the bank's statements that are left for a person, and what to do with one."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from unfold import widgets

from office.access import Access, is_staff, may_match_bank_lines
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager
from office.web.forms import amount_field, select_field, text_field
from office.web.inline import badge, link_to, record_link, submission_link, url
from office.web.tables import Rows, filled_facts, text_columns
from office.web.views import action, page, valid_data
from office.workflows import bank_lines
from settlement.accounts.bank.linking import PaymentGroup, unlinked_payments
from settlement.accounts.bank.suggestions import match_suggestions
from settlement.accounts.models import BankLine, Payment
from settlement.accounts.models.bank import LineStatus
from settlement.accounts.models.ledger import SET_ASIDE_ACCOUNTS
from settlement.billing.models import Statement
from settlement.billing.models.statements import statement_name, statement_number
from wesm.core.errors import comma_list, pluralize
from wesm.core.units import pesos
from wesm.documents.content import Column, Table, money

LINKABLE_WITHIN = timedelta(days=31)
MAX_SUGGESTIONS = 6
BADGE_CLASSES = {LineStatus.UNMATCHED: "waiting", LineStatus.MATCHED: "done", LineStatus.SET_ASIDE: "plain"}


class RecordingForm(forms.Form):
    statement = text_field("Statement", "Its number, such as S-000001.")
    amount = amount_field(
        "Only if the line pays several statements. By default, all that is unmatched.", required=False
    )

    def clean_statement(self) -> Statement:
        if statement := Statement.objects.filter(number=statement_number(self.cleaned_data["statement"]) or 0).first():
            return statement
        raise forms.ValidationError("No statement has that number.")


class LinkingForm(forms.Form):
    payments = forms.RegexField(r"^[0-9]{1,18}( [0-9]{1,18})*$", label="Payment")

    def clean_payments(self) -> list[Payment]:
        numbers = set(self.cleaned_data["payments"].split())
        if len(payments := list(Payment.objects.filter(pk__in=numbers))) < len(numbers):
            raise forms.ValidationError("It has been reversed.")
        return payments


class WhyForm(forms.Form):
    why = text_field("Why")


class SettingAsideForm(WhyForm):
    account = select_field("Post it to", [("", "No account yet"), *SET_ASIDE_ACCOUNTS])


@page(is_staff)
def unmatched_lines_page(request: HttpRequest, access: Access) -> Page:
    pager = Pager.from_request(request, BankLine.objects.waiting().order_by("day", "pk"))
    lines = list(pager.page)
    rows: Rows = []
    for line, suggestion in zip(lines, match_suggestions(lines), strict=True):
        name = link_to(line.text or "(no description)", "bank-line", line.pk)
        money_in, money_out = max(line.unmatched, Decimal(0)), max(-line.unmatched, Decimal(0))
        fits = comma_list([*map(_payments_label, suggestion.payments), *map(statement_name, suggestion.statements)], 3)
        rows.append([line.day, name, money_in or None, money_out or None, _unmatched_reason(line), fits])
    columns = [Column("Day"), Column("Line"), money("In"), money("Out"), Column("Why"), Column("The amount fits")]
    buttons = [Button("Upload a bank statement", url("upload"), primary=True)] * may_match_bank_lines(access)
    buttons.append(Button("All bank lines", url("admin:accounts_bankline_changelist")))
    table = Table("Left for a person, earliest first", columns, rows)
    return Page("Bank lines", [Buttons(buttons), table if rows else Notice("No line is unmatched.", "good"), pager])


def _unmatched_reason(line: BankLine) -> str:
    if line.unmatched != line.amount:
        return f"Its payments do not come to its {pesos(abs(line.amount))}."
    return line.cause or "Its match was undone."


def _payments_label(group: PaymentGroup) -> str:
    first = group[0]
    what = f"the payment on {first.statement}" if len(group) == 1 else pluralize(len(group), "payment")
    return f"{what} of {first.paid_on}" + f" ({first.reference})" * bool(first.reference)


@page(is_staff)
def line_page(request: HttpRequest, access: Access, number: int) -> Page:
    line = get_object_or_404(BankLine.objects.with_status(), pk=number)
    status = LineStatus(line.status)
    source = f"{line.submission}, line {line.file_line}"
    facts = filled_facts(
        ("Status", badge(BADGE_CLASSES[status], status.label)),
        ("Description", line.description),
        ("Reference", line.reference),
        ("Unmatched", pesos(abs(line.unmatched)) if line.unmatched else None),
        ("Why", _unmatched_reason(line) if status == LineStatus.UNMATCHED else line.set_aside),
        ("Posted to", line.get_posted_to_display()),
        ("Bank account", line.account),
        ("Time", line.time.isoformat() if line.time else None),
        ("The bank's number", line.transaction_number),
        ("From", submission_link(source, line.submission_id)),
    )
    rows: Rows = []
    for match in line.matches.select_related("payment__statement__participant"):
        payment, origin = match.payment, "From this line" if match.recorded else "Separately"
        name = record_link(payment, "admin:billing_payment_change")
        rows.append([name, payment.statement.participant.code, origin, payment.amount])
    columns = [*text_columns("Payment", "Member", "Recorded"), money("Amount")]
    blocks = [facts, Table("Its payments", columns, rows) if rows else None]
    choices: list[object] = []
    if may_match_bank_lines(access):
        choices += _matching_blocks(line) if status == LineStatus.UNMATCHED else []
        if rows or line.set_aside:
            title = "Reopen it" + ", and reverse the payments recorded from it" * bool(rows)
            choices.append(FormBlock(WhyForm(auto_id="reopen_%s"), "Reopen", title, url=url("reopen-line", number)))
    return Page(str(line), [*blocks, *choices], [link_to("Bank lines", "bank")])


def _matching_blocks(line: BankLine) -> Iterator[object]:
    (suggestion,) = match_suggestions([line])
    record_url, link_url = url("record-line", line.pk), url("link-line", line.pk)
    buttons = [
        Button(f"Link {_payments_label(group)}", link_url, {"payments": " ".join(str(each.pk) for each in group)})
        for group in suggestion.payments[:MAX_SUGGESTIONS]
    ] + [
        Button(f"Record on {each.choice_label}", record_url, {"statement": str(each)})
        for each in Statement.objects.filter(number__in=suggestion.statements[:MAX_SUGGESTIONS])
    ]
    if buttons:
        yield Buttons(buttons, "The amount fits")
    yield FormBlock(RecordingForm(), "Record", "Record it as a payment", url=record_url)
    days = line.day - LINKABLE_WITHIN, line.day + LINKABLE_WITHIN
    near = unlinked_payments().filter(paid_on__range=days, amount__range=sorted((Decimal(0), -line.unmatched)))
    if payments := sorted(near, key=lambda each: -abs(each.amount)):
        form = LinkingForm()
        labels = [(each.pk, f"{pesos(abs(each.amount))}, {each.statement.participant}, {each}") for each in payments]
        form.fields["payments"].widget = widgets.UnfoldAdminSelectWidget(choices=[("", "Select value"), *labels])
        yield FormBlock(form, "Link", "Or link a payment that is recorded already", url=link_url)
    title = "Or set it aside, such as a bank charge"
    yield FormBlock(SettingAsideForm(), "Set aside", title, url=url("set-line-aside", line.pk))


@action(may_match_bank_lines)
def record_as_payment(request: HttpRequest, access: Access, number: int) -> str:
    for warning in bank_lines.record_as_payment(number, **valid_data(RecordingForm(request.POST))):
        messages.warning(request, warning)
    return _next_url(request, number, "The payment is recorded.")


@action(may_match_bank_lines)
def link_payments(request: HttpRequest, access: Access, number: int) -> str:
    bank_lines.link_payments(number, **valid_data(LinkingForm(request.POST)))
    return _next_url(request, number, "It is linked.")


@action(may_match_bank_lines)
def set_aside(request: HttpRequest, access: Access, number: int) -> str:
    bank_lines.set_aside(number, **valid_data(SettingAsideForm(request.POST)))
    return _next_url(request, number, "It is set aside.")


@action(may_match_bank_lines)
def reopen(request: HttpRequest, access: Access, number: int) -> str:
    for warning in bank_lines.reopen(number, **valid_data(WhyForm(request.POST))):
        messages.warning(request, warning)
    return _next_url(request, number, "It is unmatched again.")


def _next_url(request: HttpRequest, number: int, message: str) -> str:
    """Return the line's page while any of it is unmatched, and then the list."""
    messages.success(request, message)
    return url("bank-line", number) if BankLine.objects.waiting().filter(pk=number).exists() else url("bank")
