"""MATPOWER case files, turned into the tables that our own files hold. Each row keeps its line in the case."""

from dispatch.files.matpower.case import HEADERS, Case
from dispatch.files.matpower.earlier_cases import withdraw_missing
from wesm.core.errors import comma_list
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Table, table_from_rows, text_blocks


def case_tables(source: Source, warnings: list[str]) -> list[Table]:
    case = Case("".join(text for _, text in text_blocks(source)))
    warnings.extend(case.warnings())
    for what, codes in withdraw_missing(case.rows):
        if codes:
            warnings.append(f"{what}, as this case no longer has them in service: {comma_list(codes, limit=50)}")
    return [table_from_rows(header.split(), case.rows[name]) for name, header in HEADERS.items() if case.rows[name]]
