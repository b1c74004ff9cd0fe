"""A bank's statement, as a kind of file."""

from collections import defaultdict
from collections.abc import Iterable
from zlib import crc32

from settlement.accounts.bank.layout import BANK_STATEMENT
from settlement.accounts.bank.lines import read_lines
from settlement.accounts.bank.matching import MatchResult, match_lines
from settlement.accounts.bank.open_statements import OpenStatements
from settlement.accounts.models import BankLine, BankMatch, BankOverlap
from settlement.accounts.payment_warnings import payment_warnings
from settlement.billing.models.statements import statement_name
from wesm.core.errors import comma_list, pluralize
from wesm.core.units import pesos
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.file_report import Changes, FileFindings
from wesm.importing.reading.faults import quoted
from wesm.importing.uploads import Load, Upload

OTHER_BALANCE = "these were taken for lines that are loaded already, but have another balance"


class BankStatements(FileKind):
    name = "bank statement"
    layouts = (BANK_STATEMENT,)
    permission = "accounts.change_bankline"
    needs_commit_lock = True

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        read = [(sheet.upload, read_lines(sheet)) for sheet in sheets]
        # Earliest first, whatever the files are called, since what is open depends on what was paid before.
        for upload, lines in sorted((each for each in read if each[1]), key=lambda each: each[1][0].day):
            if not load.faults.count:
                _store_lines(upload, lines)


def _store_lines(upload: Upload, lines: list[BankLine]) -> None:
    new, repeated, other_lines = _partition_lines(lines, upload.findings)
    upload.changes.new, upload.changes.unchanged = len(new), len(repeated)
    if not new:
        return
    submission = upload.ensure_submission()
    with upload.audit_context():
        results = match_lines(new, other_lines)
        for line in new:
            line.submission = submission
        BankLine.objects.bulk_create(new)
        BankMatch.objects.bulk_create(
            BankMatch(line=each.line, payment=payment, recorded=each.recorded)
            for each in results
            for payment in each.payments
        )
        BankOverlap.objects.bulk_create(BankOverlap(line=line, submission=submission) for line in repeated)
    _report_results(results, upload.findings, upload.changes)


def _partition_lines(lines: list[BankLine], findings: FileFindings) -> tuple[list[BankLine], ...]:
    """Return the lines that are new, the stored ones that the file gives again, and the other stored ones of its days.

    Each stored line stands for one of the file's, so a second that is just like it is new.
    """
    stored: dict[object, list[BankLine]] = defaultdict(list)
    for line in BankLine.objects.filter(day__in={each.day for each in lines}).order_by("pk"):
        stored[_line_key(line)].append(line)
    new, repeated = [], []
    for line in sorted(lines, key=lambda line: all(line.balance != each.balance for each in stored[_line_key(line)])):
        if not (same := stored[_line_key(line)]):
            new.append(line)
            continue
        original = next((each for each in same if each.balance == line.balance), same[0])
        same.remove(original)
        repeated.append(original)
        if None not in (original.balance, line.balance) and original.balance != line.balance:
            findings.warn(OTHER_BALANCE, [f"line {line.file_line}"])
    new.sort(key=lambda line: (line.day, line.file_line))
    return new, repeated, [line for same in stored.values() for line in same]


def _line_key(line: BankLine) -> tuple[object, ...]:
    return line.day, line.amount, "".join(line.text.upper().split())


def _report_results(results: list[MatchResult], findings: FileFindings, changes: Changes) -> None:
    unmatched = [each for each in results if not each.payments]
    recorded = [each for each in results if each.recorded]
    linked = len(results) - len(unmatched) - len(recorded)
    findings.notes.add(
        f"of {pluralize(len(results), 'new line')}, {len(recorded):,} recorded as payments, "
        f"{linked:,} linked to payments recorded before, and {len(unmatched):,} left for a person"
    )
    statements = OpenStatements() if unmatched else None
    for result in sorted(results, key=lambda each: each.line.file_line):
        line = result.line
        numbers = statements.matching_amount(line.amount, line.day) if statements and not result.payments else []
        message = f"Line {line.file_line}, {line}, {quoted(line.text)}: {_result_message(result, numbers)}"
        changes.edits.append(message)
        changes.replaced_digest += crc32(message.encode())
    for payment, warning in payment_warnings([payment for each in recorded for payment in each.payments]):
        findings.warn(warning, [str(payment)])


def _result_message(result: MatchResult, statement_numbers: Iterable[int]) -> str:
    if result.recorded:
        return f"pays {comma_list([f'{pesos(abs(each.amount))} on {each.statement}' for each in result.payments])}."
    if result.payments:
        payments = [f"{each.statement} on {each.paid_on}" for each in result.payments]
        return f"is recorded already, as {comma_list(payments)}."
    fits = comma_list([statement_name(number) for number in statement_numbers])
    return f"left for a person. {result.line.cause}" + f" The amount fits {fits}." * bool(fits)
