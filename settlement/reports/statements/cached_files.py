"""Making an issued statement's PDF and workbook once: ahead of time, or else on the first request."""

import tempfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import product
from pathlib import Path

from django.db import transaction

from settlement.billing.drafts import StatementSet
from settlement.billing.file_cache import (
    SUFFIXES,
    OpenFile,
    cache_file,
    cache_version,
    is_file_cached,
    open_cached_file,
    record_attempt,
)
from settlement.billing.models import Statement
from settlement.reports.statements.statement_writer import StatementWriter
from wesm.core.limiter import document_limiter
from wesm.database.locks import Lock, take_lock, try_lock
from wesm.documents.pdf import lacks_fonts
from wesm.documents.saving import save_document, zip_if_several


def statement_file(statement: Statement, suffix: str, now: datetime) -> OpenFile:
    """Return the name and content of a statement's PDF or workbook. If it is not kept yet, make it and keep it.

    If the interval lines are too many for the workbook, it is zipped with a CSV file of them.
    """
    if file := open_cached_file(statement, suffix):
        return file
    with document_limiter.join_queue() as slot, transaction.atomic():
        take_lock(Lock.MAKING_STATEMENT_FILE, _lock_number(statement, suffix))  # someone else may be making it
        if file := open_cached_file(statement, suffix):
            return file
        with slot:
            return _FileBuilder([statement], now).build(statement.pk, suffix)


def prebuild_files(statements: Sequence[Statement], now: datetime) -> Iterator[None]:
    """Make the files that these statements of one issue lack, and yield after each. Each is kept as it is made.

    An attempt is counted before it begins, so that a file which kills its worker is not tried for ever.
    """
    builder = _FileBuilder(statements, now)
    for statement, suffix in product(statements, SUFFIXES):
        if record_attempt(statement, suffix, now):
            with transaction.atomic():
                has_lock = try_lock(Lock.MAKING_STATEMENT_FILE, _lock_number(statement, suffix))
                if has_lock and not is_file_cached(statement, suffix):
                    builder.build(statement.pk, suffix)[1].close()
            yield


class _FileBuilder:
    def __init__(self, statements: Sequence[Statement], now: datetime) -> None:
        self._made_under, self._now = cache_version(), now  # before any code is read
        statement_set = StatementSet.from_issue(statements[0].issue, with_items=False)
        keys = {each.pk for each in statements}
        self._statements = {each.pk: each for each, _ in statement_set.statements if each.pk in keys}
        self._writer = StatementWriter(statement_set, self._statements.values())

    def build(self, key: int, suffix: str) -> OpenFile:
        """Return a statement's file, and keep it unless a code changed meanwhile or a font is still to be installed."""
        statement, extra_files = self._statements[key], list[Path]()
        document = self._writer.document(statement, list(statement.items.select_related("member").order_by("pk")))
        with tempfile.TemporaryDirectory(prefix="wesm-documents-") as scratch:
            folder = Path(scratch)
            if suffix == "xlsx":
                document, extra_files = self._writer.workbook(statement, document, folder, lines=True)
            saved = save_document(document, folder, self._writer.file_name(statement), [suffix])
            path = zip_if_several([*extra_files, *saved], folder)
            if self._made_under == cache_version() and not (suffix == "pdf" and lacks_fonts(document)):
                cache_file(statement, suffix, path, self._made_under, self._now)
            return path.name, path.open("rb")  # an open file survives the deletion of its folder


def _lock_number(statement: Statement, suffix: str) -> int:
    return statement.number * len(SUFFIXES) + SUFFIXES.index(suffix)
