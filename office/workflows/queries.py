"""Raising and answering queries, and comparing a member's own calculation with its statement."""

import tempfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from office.access import Access, may_answer_queries
from office.mail.notifications import notify_member_of_answer
from settlement.billing.models import Statement
from settlement.billing.reconciliation import DEFAULT_TOLERANCE, reconcile_statement_part
from settlement.queries.models import Message, Query, thread_of
from settlement.queries.subjects import Subject, visible_part
from settlement.queries.threads import NewMessage, add_message, check_file_size, create_query
from wesm.core.errors import WesmError
from wesm.core.limiter import document_limiter
from wesm.documents.saving import safe_file_name
from wesm.importing.reading.options import Options
from wesm.registry.models import Participant

OPERATOR_AS_AUTHOR = "The market operator"


def raise_query(access: Access, values: Mapping[str, Any], when: datetime) -> tuple[Query, bool]:
    """Raise a member's own query, or log a letter if the user answers queries. Return it, and whether it is new."""
    statement, code = find_statement(access, values.get("statement"), values.get("period")), values.get("participant")
    if may_answer_queries(access):
        kind, asker = Message.Kind.LETTER, _find_participant(code) if code else statement.participant
    elif access.member and not values.get("received_on") and (code or "").upper() in ("", access.member.code.upper()):
        kind, asker = Message.Kind.MEMBER, access.member
    else:
        raise WesmError("Only staff say whom a query is from, and when it arrived.")
    about, charge, resource = (values.get(name) or "" for name in ("about", "charge", "resource"))
    subject = Subject.from_codes(visible_part(statement, asker), about, charge, values.get("span"), resource)
    message = NewMessage(access.user.get_username(), when, kind, values["text"], values.get("files") or ())
    return create_query(statement, asker, subject, message, values.get("their_figure"), values.get("received_on"))


def find_statement(access: Access, number: int | None, period: str | None = None) -> Statement:
    """Return the statement with the number or else, for a member, the period's latest that includes it."""
    statements = access.statements_to_query()
    if not (number or (period and access.member and not may_answer_queries(access))):
        raise WesmError("Say which statement it is about. A member may give the period instead.")
    statement = (statements.filter(number=number) if number else statements.filter(issue__period__name=period)).last()
    if statement is None:
        raise WesmError("There is no such statement, or it is not yours.")
    return statement


def _find_participant(code: str) -> Participant:
    if participant := Participant.objects.filter(code__iexact=Participant.present_code(code)).first():
        return participant
    raise WesmError(f'No participant has the code "{code}".')


@transaction.atomic
def write_in_thread(access: Access, query: Query, values: Mapping[str, Any], status: str, when: datetime) -> None:
    if not access.may_write_in(query):
        raise PermissionDenied
    kind = Message.Kind.ANSWER if may_answer_queries(access) else Message.Kind.MEMBER
    message = NewMessage(access.user.get_username(), when, kind, values["text"], values.get("files") or ())
    if add_message(query, message, status) and kind == Message.Kind.ANSWER:
        notify_member_of_answer(query)


def read_thread(query: Query, reader: Participant | None) -> list[Message]:
    """Return the messages in order. If the reader is who asked, mark them as read."""
    thread = thread_of(query)
    if reader and reader.pk == query.participant_id:
        Query.objects.filter(pk=query.pk, read_up_to__lt=thread[-1].pk).update(read_up_to=thread[-1].pk)
    return thread


def author_of(message: Message, access: Access) -> str:
    """Return who wrote the message. Members are not told the names of staff."""
    return message.written_by if access.reads_all or message.kind == Message.Kind.MEMBER else OPERATOR_AS_AUTHOR


def reconcile_with_statement(
    access: Access, statement: Statement, file: UploadedFile, values: Mapping[str, Any]
) -> tuple[pl.DataFrame, int]:
    """Return where the file differs from the user's part of the statement, and how many amounts were compared."""
    check_file_size(file)
    participant = statement.participant if access.reads_all or not access.member else access.member
    name, tolerance = Path(file.name or "file"), values.get("tolerance")
    with document_limiter.slot(), tempfile.TemporaryDirectory(prefix="wesm-reconcile-") as scratch:
        path = Path(scratch, safe_file_name(name.stem[:40]) + safe_file_name(name.suffix[:6]))
        path.write_bytes(b"".join(file.chunks()))
        part, tolerance = visible_part(statement, participant), DEFAULT_TOLERANCE if tolerance is None else tolerance
        return reconcile_statement_part(path, part, tolerance, Options.from_dict(values))
