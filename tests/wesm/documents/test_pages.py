from datetime import UTC, datetime

import pypdf
import pytest

from wesm.documents.content import Column, Document, Table
from wesm.documents.pdf import write_pdf


@pytest.mark.parametrize("length", [*range(40, 58, 3), *range(90, 108, 3)])
def test_no_last_page_is_nearly_empty(length, tmp_path):
    table = Table("Rows", [Column("Name")], [[f"Row {number}"] for number in range(length)])
    write_pdf(Document("Title", "", "S-1", datetime(2026, 1, 1, tzinfo=UTC), [table]), tmp_path / "a.pdf")
    rows = [page.extract_text().count("Row ") for page in pypdf.PdfReader(tmp_path / "a.pdf").pages]
    assert (sum(rows), min(rows) >= 10) == (length, True)
