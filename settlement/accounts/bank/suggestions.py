"""What a bank line that is left for a person may be."""

from collections.abc import Sequence
from dataclasses import dataclass

from settlement.accounts.bank.linking import PaymentGroup, UnlinkedPayments
from settlement.accounts.bank.open_statements import OpenStatements
from settlement.accounts.bank.references import Members
from settlement.accounts.models import BankLine


@dataclass(frozen=True)
class Suggestion:
    payments: list[PaymentGroup]  # recorded ones that it may be
    statements: list[int]  # the numbers of those that its amount fits


def match_suggestions(lines: Sequence[BankLine]) -> list[Suggestion]:
    """Return what fits the unmatched part of each line."""
    if not lines:
        return []
    unlinked, statements = UnlinkedPayments(lines, Members()), OpenStatements()
    return [
        Suggestion(unlinked.candidates(line, line.unmatched), statements.matching_amount(line.unmatched, line.day))
        for line in lines
    ]
