"""A member's covering summary of a re-settlement: its adjustments, their causes and when they fall due."""

from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from pathlib import Path

from django.db.models import QuerySet, Sum

from settlement.billing.models import Outcome, Resettlement, Statement
from settlement.billing.resettling.table import Change, causes_in, member_changes, sum_of
from settlement.reports.statements.main_document import address_lines, member_code
from settlement.rules.receivables import split_into_instalments
from settlement.runs.comparing.comparison import column_heading
from wesm.core.errors import WesmError, comma_list, labelled
from wesm.core.units import TOTAL, pesos
from wesm.documents.content import Block, Column, Document, Facts, Parties, Table, Value, money, total_row
from wesm.documents.saving import FORMATS, safe_file_name, save_document
from wesm.registry.models import Participant

MAX_CAUSES_IN_PORTRAIT = 4
NOT_A_BILL = "This summary is not a bill. Each statement is paid by itself, under its own number."


def resettlement_statements(resettlement: Resettlement) -> QuerySet[Statement]:
    """Return its statements by member and period, each with what was `billed_before`."""
    issued = Statement.objects.filter(issue__resettlement=resettlement).select_related("issue__period").defer("changes")
    billed_before = Sum("items__billed_before", default=Decimal(0))
    return issued.annotate(billed_before=billed_before).order_by("participant__code", "issue__period__name")


def write_covering_summaries(
    resettlement: Resettlement, folder: Path, only: str | None = None, formats: Collection[str] = FORMATS
) -> list[Path]:
    """Write a summary for each direct member, or `only` for the one with this code, and return the paths."""
    statements, changes, written = resettlement_statements(resettlement), member_changes(resettlement), []
    if resettlement.status != Resettlement.Status.ISSUED:
        raise WesmError(f"{resettlement} has not been issued, so it has no covering summaries.")
    if only and not (statements := statements.filter(participant__code__iexact=Participant.present_code(only))):
        raise WesmError(f"{only} has no statement of its own in {resettlement}.")
    for code, own in groupby(statements, lambda each: each.party["code"]):
        name = f"resettlement-{resettlement.pk}-{safe_file_name(code)}"
        written += save_document(_summary_document(resettlement, list(own), changes), folder, name, formats)
    return written


def _summary_document(resettlement: Resettlement, statements: Sequence[Statement], changes: list[Change]) -> Document:
    last = statements[-1]
    recipient = address_lines(last.party, f"Member {member_code(last)}")
    parties = [("To", recipient), ("From", address_lines(last.issue.operator))]
    return Document(
        "Covering summary",
        f"Re-settlement of {resettlement.range.replace('..', ' to ')}",
        f"Re-settlement {resettlement.pk} · {last.party['code']}",
        last.issue.issued_at,
        [Parties(parties), *summary_blocks(resettlement, statements, changes)],
        [labelled(each.issue.period.name, caution) for each in statements for caution in each.issue.cautions],
        landscape=len(causes_in(changes)) > MAX_CAUSES_IN_PORTRAIT,
    )


def summary_blocks(
    resettlement: Resettlement,
    statements: Sequence[Statement],
    changes: list[Change],
    format_statement: Callable[[Statement], str] = str,
) -> Iterator[Block]:
    """Yield what the summary says of one member's statements. It names no other member."""
    issue, total = statements[-1].issue, sum((each.amount for each in statements), Decimal(0))
    facts: list[tuple[str, Value]] = [
        ("Order", resettlement.why),
        ("Statements' date", issue.dated),
        (f"Payable {'to' if total >= 0 else 'by'} the member", pesos(abs(total))),
        ("Nothing to adjust", comma_list(list(resettlement.periods_with_outcome(Outcome.SAME)), 24)),
        ("Not final, so left out", comma_list(list(resettlement.periods_with_outcome(Outcome.LEFT_OUT)), 24)),
    ]
    yield Facts("", [fact for fact in facts if fact[1]])
    yield _adjustments_table(statements, format_statement)
    own_changes = [row for row in changes if row["member"] == statements[-1].party["code"]]
    yield from (table for table in (_causes_table(own_changes), _instalments_table(statements)) if table.rows)
    parameters = {"How to pay": "payment_instructions", "Whom to ask": "billing_contact"}
    if paying := [(label, issue.operator[name]) for label, name in parameters.items() if name in issue.operator]:
        yield Facts("Payment and queries", paying)


def _adjustments_table(statements: Sequence[Statement], format_statement: Callable[[Statement], str]) -> Table:
    columns = [Column("Period"), Column("Statement", stretches=True)]
    columns += map(money, ("Billed before", "As settled again", "Adjustment"))
    rows: list[list[Value]] = [
        [each.issue.period.name, format_statement(each), before, before + each.amount, each.amount]
        for each in statements
        for before in [vars(each)["billed_before"]]
    ]
    note = f"A positive amount is paid to the member. {NOT_A_BILL}"
    return Table("Adjustments", columns, rows, total_row(rows, columns), note)


def _causes_table(changes: list[Change]) -> Table:
    causes = causes_in(changes)
    columns = [Column("Period", stretches=True), *map(money, [*map(column_heading, causes), "Adjustment"])]
    figures = (*causes, "change")
    rows: list[list[Value]] = [[row["period"], *(sum_of([row], name) for name in figures)] for row in changes]
    note = "Other is rounding." if "other" in causes else ""
    return Table("Why the amounts moved", columns, rows, total_row(rows, columns), note)


def _instalments_table(statements: Sequence[Statement]) -> Table:
    """Return the sums of the statements' own instalments. What is owed each way is kept apart, as it is paid."""
    issue, rows = statements[-1].issue, list[list[Value]]()
    count = len(issue.due_days)
    parts = [split_into_instalments(TOTAL.scaled(each.amount), count) for each in statements if each.amount]
    for at, day in enumerate(issue.due_days if parts else []):
        owing, owed = (TOTAL.decimal(sum(pick(part[at], 0) for part in parts)) for pick in (min, max))
        rows.append([f"{at + 1} of {count}", day, owing, owed])
    columns = [Column("Instalment", stretches=True), Column("Buyers pay by")]
    columns += map(money, ("Payable by the member", "Payable to the member"))
    note = "What is payable to the member is paid out as it is collected."
    return Table("When it falls due", columns, rows, total_row(rows, columns), note)
