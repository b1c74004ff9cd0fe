"""Raising a query, and writing in its thread: replies, the outcome, and reopening."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Max

from settlement.billing.business_days import deadline
from settlement.billing.models import Statement
from settlement.queries.models import MAX_FILE_MB, MAX_FILES, Message, Query, Status
from settlement.queries.subjects import Subject
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError
from wesm.database.locks import Lock, take_lock
from wesm.importing.reading.faults import printable
from wesm.registry.models import Participant
from wesm.registry.models.pinned_copies import digest_of

MAX_TEXT_LENGTH = 10_000


@dataclass(frozen=True)
class NewMessage:
    """What someone sends to a thread."""

    who: str
    when: datetime
    kind: str
    text: str
    files: Sequence[UploadedFile] = ()

    def check(self) -> None:
        if not self.text.strip() or len(self.text) > MAX_TEXT_LENGTH:
            raise WesmError(f"Write a message, of at most {MAX_TEXT_LENGTH:,} characters.")
        if len(self.files) > MAX_FILES:
            raise WesmError(f"A message takes up to {MAX_FILES} files. Zip them, or send the rest in a reply.")
        for file in self.files:
            check_file_size(file)

    def digest(self, status: str) -> str:
        files = [(file.name, hashlib.sha256(_read_file(file)).hexdigest()) for file in self.files]
        return digest_of([self.who, self.kind, self.text, status, files])


def check_file_size(file: UploadedFile) -> None:
    if (file.size or 0) > MAX_FILE_MB * 10**6:
        raise WesmError(f"{printable(file.name or '')} is over {MAX_FILE_MB} MB. Zip it, or split it.")


@transaction.atomic
def create_query(
    statement: Statement,
    participant: Participant,
    subject: Subject,
    message: NewMessage,
    their_figure: Decimal | None = None,
    received_on: date | None = None,
) -> tuple[Query, bool]:
    """Return the query, and whether it is new. Sent again while it is open, it is the same query."""
    message.check()
    issue, today = statement.issue, local_day(message.when)
    received_on = received_on or today
    if not issue.dated <= received_on <= today:
        raise WesmError(f"It must have arrived between {issue.dated}, the date of {statement}, and today.")
    fields = {
        "participant": participant,
        "statement": statement,
        "about": subject.about,
        "charge": subject.charge,
        "first_interval": subject.span.first if subject.span else None,
        "last_interval": subject.span.last if subject.span else None,
        "resource": subject.resource,
        "their_figure": their_figure,
    }
    our_figure = subject.amount_on(statement)
    take_lock(Lock.NUMBERING_QUERIES)
    if duplicate := Query.objects.open().filter(**fields, messages__digest=message.digest("")).first():
        return duplicate, False
    query = Query.objects.create(
        **fields,
        number=(Query.objects.aggregate(last=Max("number"))["last"] or 0) + 1,
        our_figure=our_figure,
        received_on=received_on,
        recorded_at=message.when,
        by_letter=message.kind == Message.Kind.LETTER,
        late=issue.query_by is not None and received_on > issue.query_by,
        due_on=deadline(received_on, "query_answer_business_days"),
    )
    _save_message(query, message, "")
    return query, True


@transaction.atomic
def add_message(query: Query, message: NewMessage, status: str = "") -> bool:
    """Add a message, which with a `status` closes or reopens the query. Return False if it repeats the last one."""
    message.check()
    answering = message.kind == Message.Kind.ANSWER
    if not answering and status not in ("", Status.WITHDRAWN):
        raise WesmError("Only staff decide a query, or reopen it.")
    lock_query(query)
    if query.messages.latest("pk").digest == message.digest(status):
        return False
    if status == Status.OPEN and query.status == Status.OPEN:
        raise WesmError(f"{query} is open already.")
    if status != Status.OPEN and query.status != Status.OPEN:
        advice = "Reopen it first." if answering else "Raise a new query if there is more to say."
        raise WesmError(f"{query} has been {Status(query.status).label.lower()}, so this was not added. {advice}")
    _save_message(query, message, status)
    if status:
        query.status, query.closed_at = status, None if status == Status.OPEN else message.when
        query.save(update_fields=["status", "closed_at"])
    return True


def lock_query(query: Query) -> None:
    """Wait for whoever is changing the query, and take its status as they left it."""
    query.refresh_from_db(fields=["status", "closed_at"], from_queryset=Query.objects.select_for_update())


def _save_message(query: Query, message: NewMessage, status: str) -> None:
    fields = {"kind": message.kind, "written_by": message.who, "written_at": message.when, "text": message.text}
    saved = query.messages.create(**fields, status=status, digest=message.digest(status))
    for file in message.files:
        content = _read_file(file)
        saved.attachments.create(file_name=printable(file.name or "file"), size=len(content), content=content)


def _read_file(file: UploadedFile) -> bytes:
    return b"".join(file.chunks())
