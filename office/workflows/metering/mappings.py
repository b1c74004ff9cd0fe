"""Applying a corrected mapping: the readings that still count are taken from the kept files, and loaded again."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from django.utils.text import slugify

from office.workflows.loading import LOADER, Loaded, load_files
from wesm.changes.authors import Author
from wesm.changes.commits import WriteAttempt
from wesm.core.calendar import Span
from wesm.importing.loaded_readings import REAPPLIED_PREFIX, readings_in_force
from wesm.importing.reading.options import Options
from wesm.importing.uploads import Load
from wesm.registry.models import Meter


def readings_file_name(meter: Meter) -> str:
    return f"{REAPPLIED_PREFIX}{slugify(meter.code)}.csv"


@contextmanager
def readings_file(meter: Meter, span: Span, when: datetime, options: Options) -> Iterator[Path]:
    """Yield a scratch file of the readings. `options` are for reading the kept files."""
    load = Load(Author(""), when, WriteAttempt(dry_run=True))
    with tempfile.TemporaryDirectory(prefix="wesm-readings-") as scratch:
        readings_in_force(meter, span, load, LOADER, options).write_csv(
            path := Path(scratch, readings_file_name(meter))
        )
        yield path


def reapply_mapping(
    meter: Meter, span: Span, author: Author, when: datetime, options: Options, dry_run: bool
) -> Loaded:
    with readings_file(meter, span, when, options) as path:
        return load_files([path], who=author.name, why=author.why, when=when, dry_run=dry_run, inside=path.parent)
