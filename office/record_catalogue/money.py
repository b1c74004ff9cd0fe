"""The kinds of billing and cash records."""

from collections.abc import Iterator, Sequence

from office.record_catalogue.registration import period_days
from settlement.accounts.models import BankLine, BankMatch, BankOverlap, Payment, Security
from settlement.accounts.models.payments import payment_faults, reversal_faults
from settlement.accounts.payment_warnings import payment_warnings
from settlement.accounts.payments import create_payments, delete_payments, save_payments
from settlement.billing.business_days import national_holidays
from settlement.billing.models import BillingPeriod, Holiday, ManualAdjustment
from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level
from wesm.changes.kinds import Findings, RecordKind
from wesm.changes.reach import reach_of
from wesm.database.bulk import delete_rows
from wesm.marketdata.models import Coverage


class Payments(RecordKind):
    """Each is posted to the ledger as it is saved. An edit or a deletion is a reversal there."""

    def faults(self, edits: Sequence[Edit], author: Author) -> Findings:
        by_payment = {id(edit.after): edit for edit in edits if edit.after}
        for payment, field, cause in payment_faults([edit.after for edit in by_payment.values()]):
            yield by_payment[id(payment)], Finding(Level.FAULT, cause, field=field)
        deletions = {edit.before: edit for edit in edits if edit.after is None}
        for payment, cause in reversal_faults(list(deletions)):
            yield deletions[payment], Finding(Level.FAULT, cause)

    def save(self, edits: Sequence[Edit]) -> None:
        if deleted := [edit.before for edit in edits if edit.after is None]:
            delete_payments(deleted)
        if changed := [edit.after for edit in edits if edit.action == "change"]:
            save_payments(changed)
        if added := [edit.after for edit in edits if edit.before is None]:
            create_payments(added)

    def warnings(self, edits: Sequence[Edit]) -> Iterator[tuple[Edit, str]]:
        if by_payment := {edit.after: edit for edit in edits if edit.after}:
            yield from ((by_payment[payment], text) for payment, text in payment_warnings(list(by_payment)))


class BankRecords(RecordKind):
    """A withdrawal deletes thousands at once."""

    def save(self, edits: Sequence[Edit]) -> None:
        delete_rows(self.model, [edit.before.pk for edit in edits if edit.after is None])
        super().save([edit for edit in edits if edit.after])


def _no_data_warning(adjustment: ManualAdjustment) -> str:
    if Coverage.objects.filter(day__range=period_days(adjustment)).exists():
        return ""
    return f"{adjustment.period} has no data, so nothing is billed for it yet. Check the period."


def _indirect_member_warning(security: Security) -> str:
    is_indirect = security.participant.billed_through_id is not None
    return "Its participant is billed through another member, whose exposure it does not cover." * is_indirect


def _no_holiday_warning(holiday: Holiday) -> str:
    if holiday.observed or holiday.day in national_holidays(holiday.day.year):
        return ""
    return f"{holiday.day} is not a built-in holiday, so striking it out changes nothing. Check the day."


KINDS = (
    RecordKind(BillingPeriod, fixed=("name",)),
    RecordKind(ManualAdjustment, reach_of(period_days), warning=_no_data_warning),
    RecordKind(Holiday, warning=_no_holiday_warning),
    RecordKind(Security, warning=_indirect_member_warning),
    Payments(Payment),
    *(BankRecords(model, permission="accounts.change_bankline") for model in (BankLine, BankMatch, BankOverlap)),
)
