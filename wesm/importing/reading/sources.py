"""Finding the files in paths, folders and zips."""

import io
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from pathlib import Path, PurePath
from typing import IO

from wesm.importing.reading import limits
from wesm.importing.reading.bank_formats import HEAD_BYTES, bank_format
from wesm.importing.reading.faults import Faults, Unreadable, printable, quoted
from wesm.importing.reading.options import NO_OPTIONS, Options

# In a folder or a zip, other files are passed over, unless they start as a bank's do. A file named directly is read.
DATA_SUFFIXES = {".csv", ".tsv", ".zip", ".m", ".xls", ".xlsx", ".xlsm", ".sta", ".mt940", ".940", ".ofx", ".qif"}
MAX_ZIP_DEPTH = 2
SMALL_FILE_BYTES = 2**19
MAX_KEPT_BYTES = 2**26  # of small files that stay unzipped in memory, as each is opened several times
ZIP_FAILURES = (zipfile.BadZipFile, OSError, RuntimeError, EOFError, ValueError, zlib.error)


@dataclass(frozen=True)
class Source:
    name: str  # as shown: the path given, followed by the path inside a zip
    open: Callable[[], IO[bytes]]
    size: int = 0
    options: Options = NO_OPTIONS

    @property
    def path(self) -> PurePath:
        return PurePath(self.name)

    def sheet_label(self, sheet: str) -> str:
        return f"{self.name}, sheet {quoted(sheet)}" if sheet else self.name

    def bank_format(self) -> str:
        with translating_read_errors(), self.open() as file:
            return bank_format(file.read(HEAD_BYTES))


@contextmanager
def translating_read_errors() -> Iterator[None]:
    """Turn the ways in which reading a source can fail into `Unreadable`."""
    try:
        yield
    except (OSError, EOFError, UnicodeError, zipfile.BadZipFile, zlib.error) as error:
        raise Unreadable(f"the file cannot be read: {getattr(error, 'strerror', None) or error}") from error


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
            found = sorted(file for file in path.rglob("*") if file.is_file() and _is_visible(file.relative_to(path)))
            is_data = {file: _is_data(_file_source(file, file)) for file in found}
            passed_over += [printable(str(file)) for file in found if not is_data[file]]
            files |= {file.resolve(): file for file in found if is_data[file]}
            if not any(is_data.values()):
                faults.add(printable(str(path)), None, "the folder holds no file to load")
        elif path.is_file():
            files[path.resolve()] = path
        else:
            faults.add(printable(str(path)), None, "there is no such file or folder")
    sources = [_file_source(file, file.relative_to(inside) if inside else file) for file in files.values()]
    zips = _Zips(faults, passed_over)
    return [replace(each, options=options) for source in sources for each in _unzip_within_limits(source, zips, faults)]


def _unzip_within_limits(source: Source, zips: "_Zips", faults: Faults) -> list[Source]:
    """Return the file, or the files in it if it is a zip. If a size limit is broken, note a fault and return none.

    Sizes are as the zip states them, which unzipping enforces.
    """
    found, size = [], 0
    try:
        limits.check_size("the file", source.size, limits.FILE_BYTES)
        for each in zips.files_in(source):
            found.append(each)
            size += each.size
            limits.check_count("files in the zip", len(found), limits.FILES_IN_ZIP)
            limits.check_size("what the zip holds", size, limits.UNZIPPED_BYTES)
            limits.check_compression(size, source.size)
    except Unreadable as error:
        faults.add(source.name, None, str(error))
        return []
    return found


def _file_source(path: Path, shown: Path) -> Source:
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


class _Zips:
    """A load's zips. The last few stay open, since opening one means parsing its whole directory."""

    def __init__(self, faults: Faults, passed_over: list[str]) -> None:
        self._faults, self._passed_over = faults, passed_over
        self._opened = lru_cache(maxsize=2 * MAX_ZIP_DEPTH)(_open_zip)
        self._room = MAX_KEPT_BYTES

    def files_in(self, source: Source, depth: int = 0) -> Iterator[Source]:
        """Yield the source itself or, if it is a zip, the files in it."""
        if source.path.suffix.lower() != ".zip":
            yield source
            return
        for member in self._members(source, depth):
            inner = self._member_source(source, member)
            if _is_data(inner):
                limits.check_size(f"{quoted(member.filename)} unzipped", member.file_size, limits.FILE_BYTES)
                limits.check_compression(member.file_size, member.compress_size)
                yield from self.files_in(inner, depth + 1)
            else:
                self._passed_over.append(inner.name)

    def _member_source(self, source: Source, member: zipfile.ZipInfo) -> Source:
        name = f"{source.name}/{printable(member.filename)}"
        opener = partial(self._open, source, member)
        if member.file_size <= min(SMALL_FILE_BYTES, self._room):
            self._room -= member.file_size
            return Source(name, _unzipping_once(opener), member.file_size)
        return Source(name, opener, member.file_size)

    def _members(self, source: Source, depth: int) -> list[zipfile.ZipInfo]:
        if depth == MAX_ZIP_DEPTH:
            cause = "this zip is nested too deep: a zip may hold zips, but they may not. Unzip it"
            self._faults.add(source.name, None, cause)
            return []
        try:
            listed = self._opened(source).infolist()
        except ZIP_FAILURES as error:
            self._faults.add(source.name, None, f"the zip cannot be read: {error}")
            return []
        members = [each for each in listed if not each.is_dir() and _is_visible(PurePath(each.filename))]
        if not any(_is_data(self._member_source(source, member)) for member in members):
            self._faults.add(source.name, None, "the zip holds no file to load")
        return members

    def _open(self, source: Source, member: zipfile.ZipInfo) -> IO[bytes]:
        try:
            return self._opened(source).open(member)
        except ZIP_FAILURES as error:  # a password, or an unknown compression
            raise Unreadable(f"the zip cannot be read: {error}") from error


def _unzipping_once(opener: Callable[[], IO[bytes]]) -> Callable[[], IO[bytes]]:
    @cache
    def content() -> bytes:
        with translating_read_errors(), opener() as file:
            return file.read()

    return lambda: io.BytesIO(content())


def _open_zip(source: Source) -> zipfile.ZipFile:
    """Return the zip, which is closed when neither the caller nor a file in it refers to it any more."""
    file = source.open()
    try:
        if isinstance(file, zipfile.ZipExtFile):  # each step back in it would unzip it from the start
            with file as zipped:
                file = tempfile.SpooledTemporaryFile(limits.SMALL_BYTES)  # noqa: SIM115
                shutil.copyfileobj(zipped, file)
        archive = zipfile.ZipFile(file)
    except BaseException:
        file.close()
        raise
    weakref.finalize(archive, file.close)
    return archive


def _is_visible(path: PurePath) -> bool:
    """Return False for hidden files, and for those that Office and macOS leave behind."""
    return not any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)


def _is_data(source: Source) -> bool:
    try:
        return source.path.suffix.lower() in DATA_SUFFIXES or bool(source.bank_format())
    except Unreadable:
        return False
