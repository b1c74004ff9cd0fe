"""Finding the files in paths, folders and zips."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePath
from typing import IO

from wesm.importing.reading import limits
from wesm.importing.reading.faults import Faults, Unreadable, printable, quoted
from wesm.importing.reading.options import NO_OPTIONS, Options

# In a folder or a zip, other files are passed over. A file named outright is always read.
DATA_SUFFIXES = {".csv", ".tsv", ".zip", ".m", ".xls", ".xlsx", ".xlsm"}
DEEPEST_ZIP = 2


@dataclass(frozen=True)
class Source:
    name: str  # as shown: the path given, followed by the path inside a zip
    open: Callable[[], IO[bytes]]
    size: int = 0
    options: Options = NO_OPTIONS

    @property
    def path(self) -> PurePath:
        return PurePath(self.name)

    def name_of(self, sheet: str) -> str:
        return f"{self.name}, sheet {quoted(sheet)}" if sheet else self.name


def find_sources(
    paths: Iterable[Path],
    faults: Faults,
    passed_over: list[str],
    inside: Path | None = None,
    options: Options = NO_OPTIONS,
) -> list[Source]:
    files: dict[Path, Path] = {}  # by real path, so that a file named twice is read once
    for path in paths:
        if path.is_dir():
            held = sorted(file for file in path.rglob("*") if file.is_file() and _is_visible(file.relative_to(path)))
            passed_over += [printable(str(file)) for file in held if not _is_data(file)]
            files |= {file.resolve(): file for file in held if _is_data(file)}
            if not any(map(_is_data, held)):
                faults.add(printable(str(path)), None, "the folder holds no file to load")
        elif path.is_file():
            files[path.resolve()] = path
        else:
            faults.add(printable(str(path)), None, "there is no such file or folder")
    sources = [_on_disk(file, file.relative_to(inside) if inside else file) for file in files.values()]
    found = [each for source in sources for each in _within_limits(source, faults, passed_over)]
    return [replace(source, options=options) for source in found]


def _within_limits(source: Source, faults: Faults, passed_over: list[str]) -> list[Source]:
    """Return the file, or the files in it if it is a zip. If a size limit is broken, note a fault and return none.

    Sizes are as the zip states them, which unzipping enforces.
    """
    found, size = [], 0
    try:
        limits.check_size("the file", source.size, limits.FILE_BYTES)
        for each in _unzipped(source, faults, passed_over):
            found.append(each)
            size += each.size
            limits.check("files in the zip", len(found), limits.FILES_IN_ZIP)
            limits.check_size("what the zip holds", size, limits.UNZIPPED_BYTES)
            limits.check_compression(size, source.size)
    except Unreadable as error:
        faults.add(source.name, None, str(error))
        return []
    return found


def _on_disk(path: Path, shown: Path) -> Source:
    def version() -> tuple[int, int]:
        status = path.stat()
        return status.st_size, status.st_mtime_ns

    found = version()

    def open_unchanged() -> IO[bytes]:
        # The file is read twice, for its rows and as the original, and the two must agree.
        if version() != found:
            raise Unreadable("the file changed while it was being loaded")
        return path.open("rb")

    return Source(printable(str(shown)), open_unchanged, found[0])


def _unzipped(source: Source, faults: Faults, passed_over: list[str], depth: int = 0) -> Iterator[Source]:
    if source.path.suffix.lower() != ".zip":
        yield source
        return
    if depth == DEEPEST_ZIP:
        faults.add(source.name, None, "this zip is nested too deep: a zip may hold zips, but they may not. Unzip it")
        return
    try:
        with source.open() as file, zipfile.ZipFile(file) as archive:
            members = [
                info for info in archive.infolist() if not info.is_dir() and _is_visible(PurePath(info.filename))
            ]
    except (zipfile.BadZipFile, OSError, RuntimeError, EOFError, ValueError, zlib.error) as error:
        faults.add(source.name, None, f"the zip cannot be read: {error}")
        return
    if not any(_is_data(PurePath(member.filename)) for member in members):
        faults.add(source.name, None, "the zip holds no file to load")
    for member in members:
        inner = Source(
            f"{source.name}/{printable(member.filename)}", partial(_open_member, source, member), member.file_size
        )
        if _is_data(inner.path):
            limits.check_size(f"{quoted(member.filename)} unzipped", member.file_size, limits.FILE_BYTES)
            limits.check_compression(member.file_size, member.compress_size)
            yield from _unzipped(inner, faults, passed_over, depth + 1)
        else:
            passed_over.append(inner.name)


def _open_member(archive: Source, member: zipfile.ZipInfo) -> IO[bytes]:
    file = archive.open()
    try:
        return _Member(zipfile.ZipFile(file).open(member), file)
    except (RuntimeError, zipfile.BadZipFile) as error:  # a password, or an unknown compression
        file.close()
        raise Unreadable(f"the zip cannot be read: {error}") from error


class _Member(io.BufferedReader):
    """A file in a zip, which closes the zip with it."""

    def __init__(self, member: IO[bytes], archive: IO[bytes]) -> None:
        super().__init__(member)  # type: ignore[arg-type]
        self._archive = archive

    def close(self) -> None:
        super().close()
        self._archive.close()


def _is_visible(path: PurePath) -> bool:
    """Return False for hidden files, and for those that Office and macOS leave behind."""
    return not any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)


def _is_data(path: PurePath) -> bool:
    return path.suffix.lower() in DATA_SUFFIXES
