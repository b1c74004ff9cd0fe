"""Writing a document as a PDF, typeset by Typst."""

import json
import logging
from decimal import Decimal
from pathlib import Path
from typing import Any

import typst

from wesm.core.home import TEMPLATE_FOLDER
from wesm.documents.content import Block, Chart, Document, Facts, Parties, Prose, Table, in_words
from wesm.documents.fonts import font_warning, fonts_for

TEMPLATE = TEMPLATE_FOLDER / "documents" / "document.typ"


def write_pdf(document: Document, path: Path) -> None:
    content: dict[str, Any] = {
        "title": document.title,
        "subtitle": document.subtitle,
        "reference": document.reference,
        "cautions": list(document.cautions),
        "landscape": document.landscape,
        "blocks": [_block(block) for block in document.blocks if getattr(block, "in_pdf", True)],
    }
    fonts, lacking = fonts_for(json.dumps(content, ensure_ascii=False))
    if lacking:
        content["cautions"].append(font_warning(lacking))
        logging.getLogger(__name__).warning("Warning: %s: %s", document.reference, font_warning(lacking))
    # The content goes in as data, so no name can be taken for markup.
    pdf = typst.compile(
        TEMPLATE.read_bytes(),
        sys_inputs={"content": json.dumps(content)},
        font_paths=fonts,
        timestamp=int(document.made_at.timestamp()),
    )
    path.write_bytes(pdf)


def _block(block: Block) -> dict[str, Any]:
    match block:
        case Facts():
            return {"kind": "facts", "title": block.title, "items": [(name, in_words(v)) for name, v in block.items]}
        case Parties():
            return {"kind": "parties", "title": block.title, "items": list(block.items)}
        case Prose():
            return {"kind": "prose", "title": block.title, "paragraphs": list(block.paragraphs)}
        case Chart():
            # Floats only size the bars.
            values = [(in_words(row[0]), row[block.column]) for row in block.table.rows]
            bars = [(name, float(value) if isinstance(value, Decimal) else None) for name, value in values]
            return {"kind": "chart", "title": block.title, "bars": bars}
        case Table():

            def texts(row: Any) -> list[str]:
                return [in_words(value, column.decimals) for value, column in zip(row, block.columns, strict=True)]

            return {
                "kind": "table",
                "title": block.title,
                "note": block.note,
                "columns": [vars(column) for column in block.columns],
                "rows": [texts(row) for row in block.rows],
                "total": block.total and texts(block.total),
            }
