from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management import summaries
from office.management.base import WesmCommand, parse_day
from office.workflows.closing.issuing import issue_statements, preview_issue
from settlement.billing import review
from settlement.billing.drafts import StatementSet
from settlement.billing.issue_checks import UnownedEnergy, check_override
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Stage
from settlement.queries.mending import outstanding
from wesm.core.errors import WesmError, comma_list, list_message, pluralize
from wesm.core.units import pesos
from wesm.database.audit_trail import command_line_user


class Command(WesmCommand):
    help = "Issue a period's statements from its latest run."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("period", metavar="PERIOD", help="a billing period, as in 2026-06")
        parser.add_argument("--stage", choices=Stage.values, required=True)
        parser.add_argument("--why", metavar="TEXT", default="", help="the reason, which the statements print")
        parser.add_argument(
            "--dated", metavar="DAY", type=parse_day, help="the statements' date, to bring in earlier bills"
        )
        parser.add_argument("--due", metavar="DAY", type=parse_day, help="the day that members pay")
        parser.add_argument("--instalments", metavar="N", type=int, help="let it fall due over N months")
        parser.add_argument("--dry-run", action="store_true", help="show what would be issued, and issue nothing")
        parser.add_argument(
            "--unowned-reason",
            metavar="TEXT",
            default="",
            help="why to issue although metered energy that has no owner is left out",
        )

    def handle(self, period: str, stage: str, dry_run: bool, **options: Any) -> None:
        asked: dict[str, Any] = {
            "who": command_line_user(),
            "when": timezone.now(),
            "terms": IssueTerms.from_values(options),
        }
        try:
            if dry_run:
                drawn, reviewed = preview_issue(period, stage, **asked)
                self.write_lines(*_in_words(drawn, reviewed), *_queries(period))
                check_override(drawn)
                self.write_lines("Dry run: nothing was issued.")
            else:
                issue, new = issue_statements(period, stage, **asked)
                self.write_lines(*summaries.of_issue(issue, new), *([f"Reason: {issue.why}"] if issue.why else []))
                self.write_lines(*_queries(period))
                self.update_margin_calls()
        except UnownedEnergy as error:
            raise WesmError(f"{error}\nTo give that reason, add --unowned-reason TEXT.") from error


def _in_words(drawn: StatementSet, reviewed: review.Review) -> Iterator[str]:
    issue = drawn.issue
    yield f"Would issue {issue} from {issue.run}: {pluralize(len(drawn.statements), 'statement')}."
    if issue.why:
        yield f"Reason: {issue.why}"
    yield from summaries.due_in_words(issue)
    charges = review.charges_by_member(reviewed)
    for statement, _ in drawn.statements:
        yield f"  {statement.party['code']} {pesos(statement.amount)}{_parts(charges[statement.party['code']])}"
    if reviewed["since"]:
        changes = [
            f"{row['member']} {pesos(Decimal(row['change']))}"
            + _parts({name: Decimal(row[name]) for name in review.change_causes()})
            for row in reviewed["changes"]
        ]
        yield list_message(
            f"Since {reviewed['since']}:", [*reviewed["inputs"], *(changes or ["no amount has changed"])], limit=1000
        )
    yield from (f"Caution: {caution}" for caution in reviewed["cautions"])


def _queries(period: str) -> list[str]:
    found = [str(query) for query in outstanding(period)]
    return [f"Caution: these queries on {period} are still to be decided or mended: {comma_list(found)}."] * bool(found)


def _parts(amounts: dict[str, Decimal]) -> str:
    parts = ", ".join(f"{name} {pesos(amount)}" for name, amount in amounts.items() if amount)
    return parts and f": {parts}"
