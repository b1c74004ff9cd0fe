"""Writing documents into a folder."""

import hashlib
import re
import zipfile
from collections.abc import Collection, Mapping
from pathlib import Path

from django.utils.module_loading import import_string

from wesm.core.atomic import atomic_write
from wesm.documents.content import Document

# By name, so that only a command that writes one imports its library.
FORMATS = {"pdf": "wesm.documents.pdf.write_pdf", "xlsx": "wesm.documents.workbook.write_workbook"}


def save_document(document: Document, folder: Path, name: str, formats: Collection[str] = FORMATS) -> list[Path]:
    """Write the document into the folder in each format, as NAME.pdf and NAME.xlsx, and return the paths."""
    paths = {suffix: folder / f"{name}.{suffix}" for suffix in formats}
    for suffix, path in paths.items():
        with atomic_write(path) as draft:
            import_string(FORMATS[suffix])(document, draft)
    return list(paths.values())


def save_documents(documents: Mapping[str, Document], folder: Path, suffix: str) -> list[Path]:
    """Write the documents into the folder in one format, each under its name, and return the paths."""
    return [path for name, document in documents.items() for path in save_document(document, folder, name, [suffix])]


def write_zip(paths: list[Path], folder: Path, name: str) -> Path:
    with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in paths:
            is_compressed = path.suffix[1:] in FORMATS
            archive.write(path, path.relative_to(folder), zipfile.ZIP_STORED if is_compressed else None)
    return folder / name


def zip_if_several(paths: list[Path], folder: Path) -> Path:
    """Return the only path, or else a zip of them all that is named after the last."""
    return paths[0] if len(paths) == 1 else write_zip(paths, folder, f"{paths[-1].stem}.zip")


def safe_file_name(code: str) -> str:
    """Return a code made safe for a file name. Where it has to change, a checksum keeps different codes apart."""
    safe = re.sub(r"[^\w.-]", "_", code)
    return code if safe == code else f"{safe}-{hashlib.sha256(code.encode()).hexdigest()[:6]}"
