"""Files of payments and securities."""

from typing import Any

import polars as pl
from django.db.models import Model

from settlement.accounts.models import BankLine, BankMatch, BankOverlap, Entry, Payment, Security
from settlement.billing.models import Issue, Statement
from settlement.billing.models.statements import statement_number
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Day, Repeating, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.importing.record_rows import Row
from wesm.registry.models import Participant

# What files of money read. They are long, so they watch these, and take the commit lock only when their work is done.
ACCOUNTS: tuple[type[Model], ...] = (Issue, Entry, Payment, Security, BankLine, BankMatch, BankOverlap)


class Securities(RecordFile):
    needs_commit_lock = True
    name = "securities"
    model = Security
    columns = (
        Column("security", Code(Security, may_be_new=True), "code"),
        Column("participant", Code(Participant)),
        Column("kind", Choice(tuple(Security.Kind.values))),
        Column("amount", cells.POSITIVE_PESOS),
        Column("valid_from", Day(), may_be_empty=True),
        Column("valid_to", Day(), optional=True),
    )


class StatementNumber(Repeating):
    dtype = pl.Int64

    def parse(self, text: str) -> int:
        if (number := statement_number(text)) is None:
            raise ValueError("is not the number of a statement, such as S-000001 or 1")
        return number


class Payments(RecordFile):
    name = "payments"
    model = Payment
    key = ("statement", "paid_on", "reference")
    columns = (
        Column("statement", StatementNumber()),
        Column("paid_on", Day()),
        Column("amount", cells.PESOS),
        Column("reference", Text(), optional=True),
        Column("security", Code(Security), optional=True),
    )
    defaults = {"reference": ""}

    def watched_models(self) -> list[type[Model]]:
        return [*super().watched_models(), *ACCOUNTS]

    def resolve_codes(self, rows: list[Row]) -> list[Row]:
        statements = Statement.objects.in_bulk({row.values["statement"] for row in rows}, field_name="number")
        for row in rows:
            if (number := row.values["statement"]) not in statements:
                row.reject(f'statement "{number}" is not the number of a final or adjustment statement')
            row.values["statement"] = statements.get(number)
        return super().resolve_codes([row for row in rows if row.is_valid])

    def stored_records(self, rows: list[Row]) -> Any:
        payments = Payment.objects.filter(statement__in={row.values["statement"] for row in rows})
        return payments.prefetch_related(*self.relations())
