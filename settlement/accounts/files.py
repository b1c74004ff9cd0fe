"""Files of payments and securities."""

from typing import Any

import polars as pl

from settlement.accounts.models import Payment, Security
from settlement.accounts.models.payments import payment_faults
from settlement.accounts.payment_warnings import payment_warnings
from settlement.accounts.payments import create_payments, delete_payment, save_payment
from settlement.billing.files import MoneyFile
from settlement.billing.models import Statement
from settlement.billing.models.statements import statement_number
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Day, Repeating, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile, Row
from wesm.registry.models import Participant


class Securities(MoneyFile):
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
    needs_commit_lock = True
    key = ("statement", "paid_on", "reference")
    columns = (
        Column("statement", StatementNumber()),
        Column("paid_on", Day()),
        Column("amount", cells.PESOS),
        Column("reference", Text(), optional=True),
        Column("security", Code(Security), optional=True),
    )
    defaults = {"reference": ""}

    def store_rows(self, rows: list[Row]) -> None:
        super().store_rows(rows)
        saved = {row.record: row for row in rows if row.record and row.record.pk and (row.is_new or row.changes)}
        for payment, warning in payment_warnings(list(saved)):
            saved[payment].upload.findings.warn(warning, [str(payment)])

    def resolve_codes(self, rows: list[Row]) -> list[Row]:
        statements = Statement.objects.in_bulk({row.values["statement"] for row in rows}, field_name="number")
        for row in rows:
            if (number := row.values["statement"]) not in statements:
                row.reject(f'statement "{number}" is not the number of a final or adjustment statement')
            row.values["statement"] = statements.get(number)
        return super().resolve_codes([row for row in rows if row.is_valid])

    def stored_records(self, rows: list[Row]) -> Any:
        return super().stored_records(rows).filter(statement__in={row.values["statement"] for row in rows})

    def check_record(self, record: Any) -> None:
        """A refund may come before its payment in the file, so they are checked together."""

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        changed = {id(row.record): row for row in rows if row.is_new or row.changes}
        for payment, field, cause in payment_faults([row.record for row in changed.values()]):
            changed[id(payment)].reject(f"{field}: {cause}")

    def create_records(self, records: list[Any]) -> None:
        create_payments(records)

    def save_record(self, record: Any) -> None:
        save_payment(record)

    def delete_record(self, record: Any) -> None:
        delete_payment(record)
