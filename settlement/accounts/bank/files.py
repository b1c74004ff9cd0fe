"""A bank's statement, as a kind of file."""

from django.db.models import Model

from settlement.accounts.bank.layout import BANK_STATEMENT
from settlement.accounts.bank.lines import read_lines
from settlement.accounts.bank.matching import match_lines
from settlement.accounts.bank.preview import report_results
from settlement.accounts.bank.references import Members
from settlement.accounts.bank.repeats import Repeat, complete_originals, split_repeats
from settlement.accounts.files import ACCOUNTS
from settlement.accounts.models import BankLine, BankMatch, BankOverlap
from settlement.accounts.models.payments import MATCH_WINDOW
from settlement.accounts.payment_warnings import payment_warnings
from wesm.core.errors import pluralize
from wesm.database.bulk import copy_records
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.uploads import Load, Upload

OTHER_BALANCE = "these were taken for lines that are loaded already, but have another balance"
OTHER_TEXT = "these were taken for lines that are loaded already, but have more text, or less"


class BankStatements(FileKind):
    name = "bank statement"
    layouts = (BANK_STATEMENT,)
    permission = "accounts.change_bankline"

    def watched_models(self) -> list[type[Model]]:
        return [*super().watched_models(), *ACCOUNTS]

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        read = [(sheet.upload, read_lines(sheet)) for sheet in sheets]
        # Earliest first, whatever the files are called, since what is open depends on what was paid before.
        for upload, lines in sorted((each for each in read if each[1]), key=lambda each: each[1][0].day):
            if not load.faults.count:
                _store_lines(upload, lines)
                load.attempt.abort_if_blocking()


def _store_lines(upload: Upload, lines: list[BankLine]) -> None:
    days = [line.day for line in lines]
    nearby = BankLine.objects.filter(day__range=(min(days) - MATCH_WINDOW, max(days) + MATCH_WINDOW))
    stored = list(nearby.order_by("pk").prefetch_related("submission"))
    new, repeats = split_repeats(lines, stored)
    upload.changes.new, upload.changes.unchanged = len(new), len(repeats)
    _keep_repeats(upload, repeats)
    if not new:
        return
    new.sort(key=lambda line: (line.day, line.file_line))
    submission, members, repeated = upload.ensure_submission(), Members(), {x.original.pk: x.original for x in repeats}
    with upload.audit_context():
        results = match_lines(new, list(repeated.values()), [x for x in stored if x.pk not in repeated], members)
        for line in new:
            line.submission = submission
        copy_records(new)
        copy_records(
            [
                BankMatch(line_id=each.line.pk, payment_id=payment.pk, recorded=each.recorded)
                for each in results
                for payment in each.payments
            ]
        )
        BankOverlap.objects.bulk_create(BankOverlap(line_id=number, submission=submission) for number in repeated)
    report_results(upload, results, members)
    for payment, warning in payment_warnings(
        [each for result in results if result.recorded for each in result.payments]
    ):
        upload.findings.warn(warning, [str(payment)])


def _keep_repeats(upload: Upload, repeats: list[Repeat]) -> None:
    """Warn of the repeats that differ, and keep what they add to the stored lines."""
    for each in repeats:
        if each.has_other_balance:
            upload.findings.warn(OTHER_BALANCE, [f"line {each.line.file_line}"])
        if each.has_other_text:
            upload.findings.warn(OTHER_TEXT, [f"line {each.line.file_line}"])
    with upload.load.author.audit_context():
        completed = complete_originals(repeats, f"Given again in {upload.name}")
    if completed:
        upload.findings.notes.add(f"it adds an account, a time or a number to {pluralize(completed, 'stored line')}")
