"""MATPOWER case files, turned into the tables that our own files hold. Each row keeps its line in the case."""

from dispatch.files.matpower.case import HEADERS, Case
from dispatch.files.matpower.earlier_cases import withdraw_missing
from wesm.core.errors import named
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Table, table_of, text_blocks


def tables(source: Source, notes: list[str]) -> list[Table]:
    case = Case("".join(text for _, text in text_blocks(source)))
    notes.extend(f"warning: {warning}" for warning in case.warnings())
    for what, codes in withdraw_missing(case.rows):
        if codes:
            notes.append(f"warning: {what}, as this case no longer has them in service: {named(codes, most=50)}")
    return [table_of(header.split(), case.rows[name]) for name, header in HEADERS.items() if case.rows[name]]
