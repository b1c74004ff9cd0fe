import subprocess
from datetime import UTC, datetime
from shutil import which

import pytest

from tests.conftest import pdf_text
from wesm.documents.content import Document, Prose
from wesm.documents.pdf import write_pdf


def printed(name, path):
    write_pdf(Document("Title", "", "S-1", datetime(2026, 1, 1, tzinfo=UTC), [Prose("", [name])]), path / "a.pdf")
    return pdf_text(path / "a.pdf")


@pytest.mark.parametrize(("language", "name"), [("zh-cn", "国家电网"), ("ja", "まるべに"), ("ko", "한국전력")])
def test_a_name_takes_an_installed_font(language, name, tmp_path, caplog):
    if not (which("fc-list") and subprocess.check_output(["fc-list", f":lang={language}"])):
        pytest.skip("no font of this language is installed")
    text = printed(name, tmp_path)
    assert (name in text.replace(" ", ""), "boxes" in text, caplog.text) == (True, False, "")


def test_a_character_that_no_font_has_is_warned_of(tmp_path, caplog):
    assert "no installed font has them (U+0378)" in printed("Peñafrancia ₱ \u0378", tmp_path)  # unassigned in Unicode
    assert "S-1: Some characters print as boxes" in caplog.text
