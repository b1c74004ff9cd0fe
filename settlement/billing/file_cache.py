"""The PDFs and workbooks of issued statements that are kept in the database: finding, adding and deleting them.

A statement never changes, but its documents show codes as they are now, and a release may lay them out anew. So a file
is served only while both are as they were when it was made. Anything new that a statement shows must be stored on
issue, or be added to `cache_version`.
"""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import IO

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum

import wesm
from settlement.billing.models import Issue, Stage, Statement, StatementFile
from wesm.registry.models.pinned_copies import digest_of
from wesm.registry.recoding import Recoding

SUFFIXES = ("pdf", "xlsx")
PART_BYTES = 2**20  # small, since no other thread runs while one is decoded
RETENTION = timedelta(days=30)
MAX_PREBUILT_BYTES = 5 * 10**9  # past which files are made only when they are asked for
HAS_ATTEMPTS_LEFT = Q(size=None, tries__lt=3)
OpenFile = tuple[str, IO[bytes]]


def cache_version() -> str:
    """Return a checksum of all that can change a statement's documents."""
    return digest_of([wesm.__version__, Recoding.to_present().by_kind])


def open_cached_file(statement: Statement, suffix: str) -> OpenFile | None:
    """Return a copy on disk, which the server can send to a slow reader without a thread or the database."""
    row = _valid_files().filter(statement=statement, suffix=suffix, size__isnull=False).first()
    if row is None:
        return None
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    for number in row.parts.order_by("pk").values_list("pk", flat=True):
        copy.writelines(row.parts.filter(pk=number).values_list("content", flat=True))
    if copy.tell() != row.size:  # it was deleted meanwhile
        copy.close()
        return None
    copy.seek(0)
    return row.name, copy


def is_file_cached(statement: Statement, suffix: str) -> bool:
    return _valid_files().filter(statement=statement, suffix=suffix, size__isnull=False).exists()


def cache_file(statement: Statement, suffix: str, path: Path, made_under: str, now: datetime) -> None:
    values = {"name": path.name, "size": path.stat().st_size, "dated": now}
    row, _ = StatementFile.objects.update_or_create(values, statement=statement, suffix=suffix, made_under=made_under)
    row.parts.all().delete()
    with path.open("rb") as file:
        while part := file.read(PART_BYTES):
            row.parts.create(content=part)


def record_attempt(statement: Statement, suffix: str, now: datetime) -> bool:
    """Count a worker's attempt at the file. Return False if it is made, or has been tried often enough."""
    key = {"statement": statement, "suffix": suffix, "made_under": cache_version()}
    row, _ = StatementFile.objects.get_or_create({"dated": now}, **key)
    return bool(StatementFile.objects.filter(HAS_ATTEMPTS_LEFT, pk=row.pk).update(tries=F("tries") + 1))


def statements_lacking_files(now: datetime) -> QuerySet[Statement]:
    """Return the recent statements that lack a file, oldest first. A replaced preliminary statement is left out."""
    if (StatementFile.objects.aggregate(bytes=Sum("size"))["bytes"] or 0) > MAX_PREBUILT_BYTES:
        return Statement.objects.none()
    later = Issue.objects.filter(period=OuterRef("period"), sequence__gt=OuterRef("sequence"))
    recent = Issue.objects.filter(issued_at__gt=now - RETENTION).exclude(Exists(later), stage=Stage.PRELIMINARY)
    files = _valid_files().exclude(HAS_ATTEMPTS_LEFT).filter(statement=OuterRef("pk"))
    has_all = Q(*(Exists(files.filter(suffix=suffix)) for suffix in SUFFIXES))
    return Statement.objects.filter(~has_all, issue__in=recent)


def delete_stale_files(now: datetime) -> None:
    StatementFile.objects.filter(Q(dated__lt=now - RETENTION) | ~Q(made_under=cache_version())).delete()


def _valid_files() -> QuerySet[StatementFile]:
    return StatementFile.objects.filter(made_under=cache_version())
