"""Recording when the surplus on a statement was passed on."""

from datetime import date

from office.workflows.records import changing_records
from settlement.billing.models import PassThrough, Statement
from wesm.changes.authors import Author
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit


def record_pass_through(statement: Statement, passed_on: date | None, author: Author) -> None:
    """Record or correct the day, or with None take it back."""
    with changing_records(author):
        stored = PassThrough.objects.filter(statement=statement).first()
        after = passed_on and PassThrough(statement=statement, passed_on=passed_on)
        if stored or after:
            make_edit(Edit.of(stored, passed_on=passed_on) if stored and after else Edit(stored, after), author)
