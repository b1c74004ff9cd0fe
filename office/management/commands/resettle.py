from collections.abc import Iterator
from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand
from office.management.findings import finding_lines
from office.management.issue_terms import add_terms_arguments, advise_on_unowned_energy
from office.management.summaries.issues import due_dates_summary, issue_summary
from office.workflows.resettling.issuing import resettle
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Outcome, Resettlement
from settlement.billing.resettling.checks import check_not_blocked
from settlement.billing.resettling.orders import Order
from settlement.billing.resettling.table import members_csv, members_table
from settlement.runs.models import Run
from wesm.changes.authors import command_line_user
from wesm.core.errors import list_message
from wesm.documents.content import Table, format_value


class Command(WesmCommand):
    help = "Settle a range of closed periods again under an order, and show or issue their adjustments."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("periods", metavar="FIRST..LAST", help="billing periods, as in 2026-01..2026-06")
        parser.add_argument("--why", metavar="ORDER", required=True, help="the order's reference, to be printed")
        parser.add_argument("--csv", action="store_true", help="write the table as CSV, and all else to standard error")
        parser.add_argument("--issue", action="store_true", help="issue all the adjustments, or none")
        add_terms_arguments(parser)

    def handle(self, periods: str, csv: bool, issue: bool, **options: Any) -> None:
        order, terms, who = Order.parse(periods, options["why"]), IssueTerms.from_values(options), command_line_user()
        table_out = self.stdout
        if csv:
            self.stdout, self.stderr.style_func = self.stderr, str
        with advise_on_unowned_energy():
            draft = resettle(order, terms, who=who, issue=issue, on_settled=self._report_settled)
        resettlement = draft.resettlement
        self.write_lines(f"{resettlement}: {resettlement.why}", *_period_outcomes(resettlement))
        if csv:
            table_out.write(members_csv(resettlement))
        elif draft.adjustments:
            self.write_lines("", *_aligned_lines(members_table(resettlement)), "")
        self.write_lines(*finding_lines(draft.findings))
        check_not_blocked(resettlement)
        if resettlement.pk:
            self.write_lines(*(next(issue_summary(each.issue)) for each in draft.adjustments))
        if draft.adjustments:
            self.write_lines(*due_dates_summary(draft.adjustments[0].issue))
        self.write_lines(_closing_message(resettlement))
        self.update_margin_calls()

    def _report_settled(self, run: Run, period: str) -> None:
        self.write_lines(f"{run} settled {period}.")


def _period_outcomes(resettlement: Resettlement) -> Iterator[str]:
    for each in resettlement.periods:
        if each["outcome"] == Outcome.ADJUSTED:
            heading = f"{each['period']}: from run {each['run']}, against {each['since']}."
            yield list_message(heading, each["inputs"], limit=10)
        else:
            cause = "" if each["outcome"] == Outcome.BLOCKED else f" {each['reason']}"
            yield f"{each['period']}: {Outcome(each['outcome']).label.lower()}.{cause}"


def _aligned_lines(table: Table) -> Iterator[str]:
    lines = [[column.title for column in table.columns]] + [
        [format_value(value, column.decimals) for value, column in zip(row, table.columns, strict=True)]
        for row in [*table.rows, table.total or []]
    ]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        cells = zip(line, widths, table.columns, strict=True)
        yield "  ".join(text.rjust(width) if column.decimals else text.ljust(width) for text, width, column in cells)
    yield table.note


def _closing_message(resettlement: Resettlement) -> str:
    if not resettlement.pk and resettlement.periods_with_outcome(Outcome.ADJUSTED):
        return "Nothing was issued. To issue these adjustments together, add --issue."
    earlier = resettlement.others_for_same_order().filter(status=Resettlement.Status.ISSUED)
    issued = resettlement if resettlement.pk else earlier.first()
    if not issued:
        return "There is nothing to adjust."
    state = "is issued" if resettlement.pk else "was issued already, and there is nothing more to adjust"
    return f"{issued} {state}. For its covering summaries, run: wesm report resettlement {issued.pk} --out DIR"
