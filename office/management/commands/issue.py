from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management.base import WesmCommand, parse_day
from office.management.findings import finding_lines
from office.management.issue_terms import add_terms_arguments, advise_on_unowned_energy
from office.management.summaries.issues import due_dates_summary, issue_summary
from office.workflows.closing.issuing import issue_statements, preview_issue
from settlement.billing import review
from settlement.billing.drafts import StatementSet
from settlement.billing.issue_checks import check_unowned_energy
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Stage
from settlement.queries.remedy_status import outstanding_queries
from wesm.changes.authors import command_line_user
from wesm.changes.findings import as_warnings
from wesm.core.errors import comma_list, list_message, pluralize
from wesm.core.units import pesos


class Command(WesmCommand):
    help = "Issue a period's statements from its latest run."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("period", metavar="PERIOD", help="a billing period, as in 2026-06")
        parser.add_argument("--stage", choices=Stage.values, required=True)
        parser.add_argument("--why", metavar="TEXT", default="", help="the reason, which the statements print")
        parser.add_argument(
            "--dated", metavar="DAY", type=parse_day, help="the statements' date, to bring in earlier bills"
        )
        add_terms_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="show what would be issued, and issue nothing")

    def handle(self, period: str, stage: str, dry_run: bool, **options: Any) -> None:
        who, when, terms = command_line_user(), timezone.now(), IssueTerms.from_values(options)
        with advise_on_unowned_energy():
            if dry_run:
                draft, reviewed = preview_issue(period, stage, who=who, when=when, terms=terms)
                self.write_lines(*_dry_run_summary(draft, reviewed), *_query_warnings(period))
                check_unowned_energy(draft)
                self.write_lines("Dry run: nothing was issued.")
            else:
                issue, is_new = issue_statements(period, stage, who=who, when=when, terms=terms)
                reason = [f"Reason: {issue.why}"] if issue.why else []
                self.write_lines(*issue_summary(issue, is_new), *reason, *_query_warnings(period))
                self.update_margin_calls()


def _dry_run_summary(draft: StatementSet, reviewed: review.Review) -> Iterator[str]:
    issue = draft.issue
    yield f"Would issue {issue} from {issue.run}: {pluralize(len(draft.statements), 'statement')}."
    if issue.why:
        yield f"Reason: {issue.why}"
    yield from due_dates_summary(issue)
    charges = review.charges_by_member(reviewed)
    for statement, _ in draft.statements:
        yield f"  {statement.party['code']} {pesos(statement.amount)}{_breakdown(charges[statement.party['code']])}"
    if reviewed["since"]:
        changes = [
            f"{row['member']} {pesos(Decimal(row['change']))}"
            + _breakdown({name: Decimal(row[name]) for name in review.change_causes()})
            for row in reviewed["changes"]
        ]
        items = [*reviewed["inputs"], *(changes or ["no amount has changed"])]
        yield list_message(f"Since {reviewed['since']}:", items, limit=1000)
    if reviewed["edits"]:
        yield list_message("Who changed what:", reviewed["edits"], limit=1000)
    yield from finding_lines(as_warnings(*reviewed["cautions"]))


def _query_warnings(period: str) -> list[str]:
    names = comma_list([str(query) for query in outstanding_queries(period)])
    return finding_lines(
        as_warnings(names and f"These queries on {period} are still to be decided or remedied: {names}.")
    )


def _breakdown(amounts: dict[str, Decimal]) -> str:
    parts = ", ".join(f"{name} {pesos(amount)}" for name, amount in amounts.items() if amount)
    return parts and f": {parts}"
