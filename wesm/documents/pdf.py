"""Writing a document as a PDF, typeset by Typst."""

import json
import logging
from decimal import Decimal
from pathlib import Path
from typing import Any

import typst

from wesm.core.home import TEMPLATE_FOLDER
from wesm.documents.content import Block, Chart, Document, Facts, Parties, Prose, Table, format_value
from wesm.documents.fonts import font_warning, fonts_for

TEMPLATE = TEMPLATE_FOLDER / "documents" / "document.typ"
SPACINGS = (1, 0.6, 1.3)  # of rows and blocks, against the usual
MIN_FILL = 0.25  # of the last page


def write_pdf(document: Document, path: Path) -> None:
    content = _template_data(document)
    fonts, missing = fonts_for(json.dumps(content, ensure_ascii=False))
    if missing:
        content["cautions"].append(font_warning(missing))
        logging.getLogger(__name__).warning("Warning: %s: %s", document.reference, font_warning(missing))
    path.write_bytes(_typeset(content, fonts, int(document.made_at.timestamp())))


def lacks_fonts(document: Document) -> bool:
    """Return whether any of the PDF's characters would print as a box."""
    return bool(fonts_for(json.dumps(_template_data(document), ensure_ascii=False))[1])


def _template_data(document: Document) -> dict[str, Any]:
    return {
        "title": document.title,
        "subtitle": document.subtitle,
        "reference": document.reference,
        "cautions": list(document.cautions),
        "landscape": document.landscape,
        "blocks": [_block_data(block) for block in document.blocks if getattr(block, "in_pdf", True)],
    }


def _typeset(content: dict[str, Any], fonts: typst.Fonts, timestamp: int) -> bytes:
    """Return the PDF, at the first of `SPACINGS` that leaves no nearly empty last page, or else at the usual one."""

    def compile_with(spacing: float, min_fill: float) -> bytes:
        # The content goes in as data, so no name can be taken for markup.
        inputs = {"content": json.dumps(content | {"spacing": spacing, "min_fill": min_fill})}
        return typst.compile(TEMPLATE.read_bytes(), sys_inputs=inputs, font_paths=fonts, timestamp=timestamp)

    for spacing in SPACINGS:
        try:
            return compile_with(spacing, MIN_FILL)
        except typst.TypstError as error:  # the template's way to answer, without being set a second time
            if "nearly empty" not in str(error):
                raise
    return compile_with(SPACINGS[0], -1)


def _block_data(block: Block) -> dict[str, Any]:
    match block:
        case Facts():
            items = [(name, format_value(value)) for name, value in block.items]
            return {"kind": "facts", "title": block.title, "items": items}
        case Parties():
            return {"kind": "parties", "title": block.title, "items": list(block.items)}
        case Prose():
            return {"kind": "prose", "title": block.title, "paragraphs": list(block.paragraphs)}
        case Chart():
            # Floats only size the bars.
            values = [(format_value(row[0]), row[block.column]) for row in block.table.rows]
            bars = [(name, float(value) if isinstance(value, Decimal) else None) for name, value in values]
            return {"kind": "chart", "title": block.title, "bars": bars}
        case Table():

            def texts(row: Any) -> list[str]:
                return [format_value(value, column.decimals) for value, column in zip(row, block.columns, strict=True)]

            return {
                "kind": "table",
                "title": block.title,
                "note": block.note,
                "columns": [vars(column) for column in block.columns],
                "rows": [texts(row) for row in block.rows],
                "total": block.total and texts(block.total),
            }
