"""A task's files, kept in the database."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import pyarrow as pa
from django.core.files.uploadedfile import UploadedFile

from office.models import Task, TaskFilePart
from wesm.core.errors import WesmError, comma_list
from wesm.importing.reading import limits
from wesm.importing.reading.faults import printable
from wesm.marketdata.originals import CODEC, PART_BYTES

MAX_NAME_BYTES = 240


def checked_file_names(files: Sequence[UploadedFile]) -> list[str]:
    """Return the names under which the files are kept, or raise if they cannot be."""
    names = [printable(file.name or "") for file in files]
    if not names or len(set(names)) < len(names) or any(len(name.encode()) > MAX_NAME_BYTES for name in names):
        raise WesmError("Choose one or more files, with different names of an ordinary length.")
    if too_large := [name for name, file in zip(names, files, strict=True) if (file.size or 0) > limits.FILE_BYTES]:
        raise WesmError(f"A file may be up to {limits.FILE_BYTES // 10**6:,} MB. Split {comma_list(too_large)}.")
    return names


def write_uploaded_files(folder: Path, task: Task) -> list[Path]:
    """Write the files that were sent with the task into the folder, and return their paths."""
    paths = [folder / name for name in task.details["files"]]
    for path in paths:
        with path.open("wb") as file:
            file.writelines(read_file(task, path.name))
    return paths


@contextmanager
def restored_folder(task: Task, name: str) -> Iterator[Path]:
    """Yield a scratch folder with whatever `store_folder` has stored under the name."""
    with tempfile.TemporaryDirectory(prefix="wesm-task-") as scratch:
        for each in _names_in_folder(task, name):
            with Path(scratch, each).open("wb") as file:
                file.writelines(read_file(task, f"{name}/{each}"))
        yield Path(scratch)


def store_folder(task: Task, name: str, folder: Path) -> None:
    """Store the folder's new files with the task. No file that was sent has a slash in its name."""
    stored = _names_in_folder(task, name)
    for path in (each for each in folder.iterdir() if each.name not in stored):
        with path.open("rb") as file:
            store_file(task, f"{name}/{path.name}", file)


def _names_in_folder(task: Task, name: str) -> set[str]:
    names = task.parts.filter(name__startswith=f"{name}/").values_list("name", flat=True)
    return {each.removeprefix(f"{name}/") for each in names}


def store_file(task: Task, name: str, file: IO[bytes]) -> None:
    while part := file.read(PART_BYTES):
        task.parts.create(name=name, size=len(part), content=pa.compress(part, CODEC, asbytes=True))


def read_file(task: Task, name: str) -> Iterator[bytes]:
    for number in task.parts.filter(name=name).order_by("pk").values_list("pk", flat=True):
        part = TaskFilePart.objects.get(pk=number)
        yield pa.decompress(part.content, part.size, CODEC, asbytes=True)
