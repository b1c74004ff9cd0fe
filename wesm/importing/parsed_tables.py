"""Keeping a load's parsed rows in a folder, so that loading the same files again, once confirmed, needs no parsing."""

import json
from collections.abc import Iterator
from pathlib import Path

import polars as pl
from django.apps import apps

import wesm
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.layouts import Layout
from wesm.importing.reading.text import Table
from wesm.registry.base import Coded
from wesm.registry.models.pinned_copies import digest_of


class ParsedTables:
    """A folder is for one set of files. Each table has a file for each block there, and then one of its notes."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._codes = folder, ""

    def refresh_codes(self) -> None:
        """Digest the registered codes, which are all that parsing depends on, beside the file and the release."""
        models = [each for each in apps.get_models() if issubclass(each, Coded)]
        codes = [(sorted(each._default_manager.values_list("code", flat=True)), each.former_codes()) for each in models]
        self._codes = digest_of(codes)

    def rows(
        self, position: int, layout: Layout, file: str, table: Table, faults: Faults, notes: list[str]
    ) -> Iterator[pl.DataFrame]:
        """Yield what `layout.rows` does."""
        name = digest_of([wesm.__version__, self._codes, position, file, [column.name for column in layout.columns]])
        summary = self._folder / name
        if summary.exists():
            count, table_notes = json.loads(summary.read_text())
            yield from (pl.read_ipc((self._folder / f"{name}-{at}").read_bytes()) for at in range(count))
        else:
            count, table_notes, faults_before = 0, [], faults.count
            for block in layout.rows(file, table, faults, table_notes):
                block.write_ipc(self._folder / f"{name}-{count}", compression="zstd")
                count += 1
                yield block
            if faults.count == faults_before:
                summary.write_text(json.dumps([count, table_notes]))
        notes += [note for note in table_notes if note not in notes]
