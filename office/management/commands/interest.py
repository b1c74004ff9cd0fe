from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management.base import WesmCommand, parse_day
from settlement.accounts.balances import statement_balance
from settlement.billing.models import Statement
from settlement.billing.models.statements import statement_number
from wesm.core.errors import WesmError, pluralize
from wesm.core.units import pesos


class Command(WesmCommand):
    help = "Show how a statement's default interest came about: its days and its rates."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("statement", metavar="STATEMENT", help="S-000001, or 1")
        parser.add_argument("on", metavar="DAY", type=parse_day, nargs="?", help="as at the end of this day (today)")

    def handle(self, statement: str, on: date | None, **options: Any) -> None:
        if not (issued := Statement.objects.filter(number=statement_number(statement) or 0).first()):
            raise WesmError(f'There is no statement "{statement}".')
        balance = statement_balance(issued, on or timezone.localdate())
        self.write_lines(
            f"{issued} of {issued.party['code']}, at the end of {balance.day}",
            *(f"  {pesos(each.amount)} falls due on {each.due_on}" for each in balance.instalments),
            balance.working,
            *(
                f"  {each.first_day} to {each.last_day}: {pesos(each.overdue)} × {each.percent}% × "
                f"{pluralize(each.days, 'day')} / {each.year_days} = {each.interest:,}".replace(" -", " −")
                for each in balance.interest_days
            ),
            f"Billed {pesos(balance.billed)} + interest {pesos(balance.interest)} − paid {pesos(balance.paid)} = "
            f"outstanding {pesos(balance.outstanding)}. Overdue: {pesos(balance.overdue)}.",
        )
