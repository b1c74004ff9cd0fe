"""What a load says of a bank statement's new lines."""

from collections.abc import Sequence
from zlib import crc32

from settlement.accounts.bank.matching import MatchResult
from settlement.accounts.bank.open_statements import OpenStatements
from settlement.accounts.bank.references import Members
from settlement.accounts.models import BankLine, Payment
from settlement.billing.models.statements import statement_name
from wesm.core.errors import comma_list, pluralize
from wesm.core.units import pesos
from wesm.importing.reading.faults import quoted
from wesm.importing.uploads import Upload

MAX_LISTED = 100  # by a command. An upload's preview has pages, and a limit of its own.


def report_results(upload: Upload, results: Sequence[MatchResult], members: Members) -> None:
    """Count the lines, and list the first. Of a long file, those that are left for a person go before the rest."""
    unmatched, recorded = sum(not each.payments for each in results), sum(each.recorded for each in results)
    upload.findings.notes.add(
        f"of {pluralize(len(results), 'new line')}, {recorded:,} recorded as payments, "
        f"{len(results) - unmatched - recorded:,} linked to payments recorded before, "
        f"and {unmatched:,} left for a person"
    )
    changes = upload.changes
    changes.replaced_digest += sum(map(_digest, results))
    limit = changes.max_listed - 1 if changes.max_listed else MAX_LISTED
    listed = sorted(results, key=lambda each: (bool(each.payments), each.line.file_line))[:limit]
    statements = OpenStatements() if unmatched else None
    for result in sorted(listed, key=lambda each: each.line.file_line):
        line = result.line
        fits = _fitting_statements(line, statements, members) if statements and not result.payments else ""
        changes.edits.append(f"Line {line.file_line}, {line}, {quoted(line.text)}: {_outcome(result, members)}{fits}")
    if len(results) > limit:
        changes.edits.append(f"And {len(results) - limit:,} more. Once they are loaded, Bank lines has them all.")


def _digest(result: MatchResult) -> int:
    """A confirmation is held to what becomes of every line, whether it is listed or not."""
    payments = [(each.statement_id, each.paid_on, each.amount) for each in result.payments]
    return crc32(repr((result.line.file_line, result.line.cause, result.recorded, payments)).encode())


def _outcome(result: MatchResult, members: Members) -> str:
    def whose(payment: Payment) -> str:
        return f"{'from' if payment.amount < 0 else 'to'} {members.label(payment.statement.participant_id)}"

    if result.recorded:
        return f"pays {comma_list([f'{pesos(abs(x.amount))} on {x.statement} {whose(x)}' for x in result.payments])}."
    if result.payments:
        payments = [f"{each.statement} on {each.paid_on} {whose(each)}" for each in result.payments]
        return f"is recorded already, as {comma_list(payments)}."
    return f"left for a person. {result.line.cause}"


def _fitting_statements(line: BankLine, statements: OpenStatements, members: Members) -> str:
    if not (numbers := statements.matching_amount(line.amount, line.day)):
        return ""
    owners = [members.label(each) for each in dict.fromkeys(map(statements.member_of, numbers))]
    billed = f"{'They are' if numbers[1:] else 'It is'} billed to {comma_list(owners)}."
    return f" The amount fits {comma_list(list(map(statement_name, numbers)))}. {billed}"
