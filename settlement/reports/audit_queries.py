"""The audit pack's queries: each one, its thread, its attachments and its remedies."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from settlement.queries.models import Attachment, Query, thread_of
from settlement.queries.remedy_status import remedy_statuses
from settlement.reports.audit_records import write_table
from wesm.core.atomic import atomic_write
from wesm.documents.saving import safe_file_name

QUERY_FIELDS = (
    *("period", "statement", "participant", "subject", "our_figure", "their_figure"),
    *("received_on", "recorded_at", "by_letter", "late", "due_on", "status", "closed_at"),
)
MESSAGE_FIELDS = ("kind", "written_by", "written_at", "status", "text")
REMEDY_FIELDS = ("submission", "adjustment", "otherwise", "linked_by", "linked_at", "unlinked_by", "unlinked_at")


def write_queries(periods: Sequence[str], folder: Path) -> list[Path]:
    """Write the periods' queries as three CSV files, and their attachments as they were sent. Return the paths."""
    queries = list(Query.objects.filter(statement__issue__period__name__in=periods).with_related().order_by("number"))
    messages = (
        [query, *_field_values(each, MESSAGE_FIELDS), "; ".join(map(_attachment_file_name, each.attachments.all()))]
        for query in queries
        for each in thread_of(query)
    )
    rows = ([each, *_field_values(each, QUERY_FIELDS)] for each in queries)
    written = [
        write_table(folder / "queries.csv", ("query", *QUERY_FIELDS), rows),
        write_table(folder / "messages.csv", ("query", *MESSAGE_FIELDS, "attachments"), messages),
        write_table(folder / "mends.csv", ("query", *REMEDY_FIELDS, "billed_by", "undone"), _remedy_rows(queries)),
    ]
    for file in Attachment.objects.filter(message__query__in=queries).iterator(chunk_size=5):
        written.append(folder / "attachments" / _attachment_file_name(file))
        with atomic_write(written[-1]) as draft:
            draft.write_bytes(file.content)
    return written


def _field_values(record: object, names: Sequence[str]) -> list[Any]:
    """Return the fields, with a related record as text, so that it is kept from being read as a formula."""
    return [str(value) if hasattr(value := getattr(record, name), "pk") else value for name in names]


def _attachment_file_name(file: Attachment) -> str:
    return f"{file.pk:06}-{safe_file_name(file.file_name[-50:])}"


def _remedy_rows(queries: list[Query]) -> Iterator[list[Any]]:
    for query in queries:
        progress = {each.mend.pk: [each.billed_by, each.undone] for each in remedy_statuses(query)}
        for remedy in query.mends.all():
            yield [query, *_field_values(remedy, REMEDY_FIELDS), *progress.get(remedy.pk, [None, None])]
