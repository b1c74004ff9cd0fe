"""A task's files, kept in the database."""

from collections.abc import Iterator
from typing import IO

import pyarrow as pa

from office.models import Task, TaskFilePart
from wesm.marketdata.originals import CODEC, PART_BYTES


def keep(task: Task, name: str, file: IO[bytes]) -> None:
    while part := file.read(PART_BYTES):
        TaskFilePart.objects.create(
            task=task, name=name, size=len(part), content=pa.compress(part, CODEC, asbytes=True)
        )


def kept(task: Task, name: str) -> Iterator[bytes]:
    for number in task.parts.filter(name=name).order_by("pk").values_list("pk", flat=True):
        part = TaskFilePart.objects.get(pk=number)
        yield pa.decompress(part.content, part.size, CODEC, asbytes=True)
