import io
import zipfile

import pytest

from wesm.importing.reading import limits

METER = "interval_end,resource,mwh\n2026-06-25 10:00,N1,1\n2026-06-25 10:05,N1,1\n"


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_bombs_are_refused_unopened(reader):
    bomb = zipped({"m.csv": b"\n" * 11_000_000})
    for content, name in [(bomb, "m.zip"), (bomb, "m.xlsx"), (zipped({"inner.zip": bomb}), "m.zip")]:
        assert "unzips to 11 MB, over the limit of 200 times" in reader.refusal(content, name)


def test_each_limit_is_named(reader):
    pair = zipped({"a.csv": METER, "b.csv": METER})
    for limit, file, cause in [
        ("FILE_BYTES", [METER], "the file is"),
        ("LINES", [METER], "more than 1 lines"),
        ("COLUMNS", [METER], "more than 1 columns"),
        ("ROWS_A_DAY", [METER], "more than 1 rows for one trading day"),
        ("RECORDS", ["participant,name\nA,A\nB,B"], "more than 1 records"),
        ("FILES_IN_ZIP", [pair, "m.zip"], "more than 1 files in the zip"),
        ("UNZIPPED_BYTES", [pair, "m.zip"], "what the zip holds is"),
        ("WORKBOOK_BYTES", [pair, "m.xlsx"], "the unzipped workbook is"),
    ]:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(limits, limit, 1)
            assert cause in reader.refusal(*file)


def test_a_mistyped_year_is_past_the_span(reader):
    assert "to 2062-06-25 10:00, and the limit is 3,660 days" in reader.refusal(METER + "2062-06-25 10:00,N1,1")
