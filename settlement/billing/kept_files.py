"""The PDFs and workbooks of issued statements that are kept in the database: finding, adding and forgetting them.

A statement never changes, but its documents show codes as they are now, and a release may lay them out anew. So a file
is served only while both are as they were when it was made.
"""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import IO

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum

import wesm
from settlement.billing.models import Issue, Stage, Statement, StatementFile
from wesm.registry.models.copies import digest_of
from wesm.registry.recoding import Recoding

SUFFIXES = ("pdf", "xlsx")
PART_BYTES = 2**20  # small, since no other thread runs while one is decoded
KEPT_FOR = timedelta(days=30)
MOST_BYTES_AHEAD = 5 * 10**9  # past which files are made only when they are asked for
STILL_TO_TRY = Q(size=None, tries__lt=3)
OpenFile = tuple[str, IO[bytes]]


def circumstances() -> str:
    """Return a checksum of all that can change a statement's documents."""
    return digest_of([wesm.__version__, Recoding.to_present().by_kind])


def kept_file(statement: Statement, suffix: str) -> OpenFile | None:
    """Return a copy on disk, which the server can send to a slow reader without a thread or the database."""
    row = _current().filter(statement=statement, suffix=suffix, size__isnull=False).first()
    if row is None:
        return None
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    for number in row.parts.order_by("pk").values_list("pk", flat=True):
        copy.writelines(row.parts.filter(pk=number).values_list("content", flat=True))
    if copy.tell() != row.size:  # it was forgotten meanwhile
        copy.close()
        return None
    copy.seek(0)
    return row.name, copy


def is_kept(statement: Statement, suffix: str) -> bool:
    return _current().filter(statement=statement, suffix=suffix, size__isnull=False).exists()


def keep_file(statement: Statement, suffix: str, path: Path, made_under: str, now: datetime) -> None:
    made = {"name": path.name, "size": path.stat().st_size, "dated": now}
    row, _ = StatementFile.objects.update_or_create(made, statement=statement, suffix=suffix, made_under=made_under)
    row.parts.all().delete()
    with path.open("rb") as file:
        while part := file.read(PART_BYTES):
            row.parts.create(content=part)


def count_a_try(statement: Statement, suffix: str, now: datetime) -> bool:
    """Note that a worker is about to make the file. Return False if it is made, or has been tried often enough."""
    which = {"statement": statement, "suffix": suffix, "made_under": circumstances()}
    row, _ = StatementFile.objects.get_or_create({"dated": now}, **which)
    return bool(StatementFile.objects.filter(STILL_TO_TRY, pk=row.pk).update(tries=F("tries") + 1))


def to_make_ahead(now: datetime) -> QuerySet[Statement]:
    """Return the recent statements that lack a file, oldest first. A replaced preliminary statement is left out."""
    if (StatementFile.objects.aggregate(bytes=Sum("size"))["bytes"] or 0) > MOST_BYTES_AHEAD:
        return Statement.objects.none()
    later = Issue.objects.filter(period=OuterRef("period"), sequence__gt=OuterRef("sequence"))
    recent = Issue.objects.filter(issued_at__gt=now - KEPT_FOR).exclude(Exists(later), stage=Stage.PRELIMINARY)
    files = _current().exclude(STILL_TO_TRY).filter(statement=OuterRef("pk"))
    has_all = Q(*(Exists(files.filter(suffix=suffix)) for suffix in SUFFIXES))
    return Statement.objects.filter(~has_all, issue__in=recent)


def forget_old_files(now: datetime) -> None:
    StatementFile.objects.filter(Q(dated__lt=now - KEPT_FOR) | ~Q(made_under=circumstances())).delete()


def _current() -> QuerySet[StatementFile]:
    return StatementFile.objects.filter(made_under=circumstances())
