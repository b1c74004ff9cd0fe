"""A row of a file of records."""

from dataclasses import dataclass, field
from typing import Any

from wesm.importing.uploads import Upload


@dataclass(eq=False)
class Row:
    upload: Upload
    line: int
    values: dict[str, Any]  # by field, for the columns that the file has
    version: str = ""  # of the record that it was exported from
    exported_from: int | None = None  # that record's id, unless the row has been given another key
    unedited: frozenset[str] = frozenset()  # the fields whose cells are still as they were exported
    related: dict[str, Any] = field(default_factory=dict)  # the cells of its file kind's `related_columns`
    record: Any = None
    edit: Any = None  # of its record, once that has its values
    is_valid: bool = True

    def reject(self, cause: str) -> None:
        """Note a fault, and leave the row out of what is saved."""
        self.upload.findings.add_fault(self.line, cause)
        self.is_valid = False

    def location_from(self, other: "Row") -> str:
        return f"line {self.line}" if self.upload is other.upload else f"{self.upload.name}, line {self.line}"
