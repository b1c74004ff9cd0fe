from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

from wesm.documents import long_sheets
from wesm.documents.content import Column, Document, FrameRows, Table, money
from wesm.documents.workbook import write_workbook

TEXTS = [
    "=SUM(1,2)",
    " Power & Light <Metro> ",
    "<r>a</r>",
    'a "b",\nc',
    "{}",
    "_x0041_",
    "\x07",
    "007",
    "ñ 国",
    "",
    None,
]
ROWS = [
    (
        text,
        date(2026, 3, 1 + at),
        datetime(2026, 3, 1, 23, 5 * at),
        Decimal("-1234.567891") * at if at % 4 else None,
        at,
    )
    for at, text in enumerate(TEXTS)
]
COLUMNS = [Column("Name"), Column("Day"), Column("Ending"), money("Amount"), Column("Count", 0)]


def sheet_of(rows, path):
    table = Table("", COLUMNS, rows, ["Total", None, None, Decimal(1), 2], "A note.", "Long")
    write_workbook(Document("Title", "", "S-1", datetime(2026, 1, 1, tzinfo=UTC), [table]), path)
    return openpyxl.load_workbook(path)["Long"]


def cells(sheet):
    return [
        [(each.value, each.data_type, each.number_format, each.alignment.horizontal) for each in row] for row in sheet
    ]


@pytest.mark.parametrize("text_type", [pl.String, pl.Categorical])
def test_a_frame_keeps_text_as_text_and_dates_and_numbers_typed(text_type, tmp_path, monkeypatch):
    monkeypatch.setattr(long_sheets, "CELLS_PER_BATCH", 15)
    kinds = {"a": text_type, "b": pl.Date, "c": pl.Datetime("ms"), "d": pl.Decimal(38, 6), "e": pl.Int64}
    sheet = sheet_of(FrameRows(pl.DataFrame(ROWS, kinds, orient="row")), tmp_path / "a.xlsx")
    names = sheet["A"][1:12]
    escaped = {"_x0041_": "_x005F_x0041_", "\x07": "_x0007_", "": None}  # which openpyxl leaves as they are stored
    assert [each.value for each in names] == [escaped.get(text, text) for text in TEXTS]
    assert {each.data_type for each in names[:9]} == {"s"}
    assert cells(sheet)[3][1:] == [
        (datetime(2026, 3, 3), "d", "yyyy-mm-dd", "left"),
        (datetime(2026, 3, 1, 23, 10), "d", "yyyy-mm-dd hh:mm", "left"),
        (-2469.135782, "n", "#,##0.00", None),
        (2, "n", "#,##0", None),
    ]
    listed = sheet_of(ROWS, tmp_path / "b.xlsx")
    assert [row[1:] for row in cells(sheet)] == [row[1:] for row in cells(listed)]
    assert [each.value for each in listed["A"][1:6]] == TEXTS[:5]
    assert (sheet["A13"].value, sheet["A15"].value, sheet.auto_filter.ref) == ("Total", "A note.", "A1:E12")


@pytest.mark.parametrize(
    ("text", "stored"), [("x" * 40_000, "x" * 32_767), ("_x0041\x01", "_x005F_x0041_x0001_")], ids=["long", "escape"]
)
def test_a_text_is_cut_to_fit_a_cell_and_never_runs_into_an_escape(text, stored, tmp_path):
    rows = pl.DataFrame([[text, *ROWS[0][1:]]], list("abcde"), orient="row")
    assert sheet_of(FrameRows(rows), tmp_path / "a.xlsx")["A2"].value == stored


@pytest.mark.parametrize("as_frame", [False, True])
def test_a_column_fits_its_widest_number_however_far_down(as_frame, tmp_path):
    rows = [[*ROWS[0][:3], Decimal(amount), 1] for amount in [*[0] * 100, -1_234_567_890_123]]
    given = FrameRows(pl.DataFrame(rows, list("abcde"), orient="row")) if as_frame else rows
    assert sheet_of(given, tmp_path / "a.xlsx").column_dimensions["D"].width > len("-1,234,567,890,123.00")


def test_a_frame_may_have_a_column_that_is_neither_text_nor_a_number(tmp_path):
    rows = pl.DataFrame([[True, *ROWS[0][1:]]], list("abcde"), orient="row")
    assert sheet_of(FrameRows(rows), tmp_path / "a.xlsx")["A2"].value == "true"


def test_an_empty_frame_leaves_the_headings_and_the_total(tmp_path):
    sheet = sheet_of(FrameRows(pl.DataFrame(schema=list("abcde"))), tmp_path / "a.xlsx")
    assert [each.value for each in sheet["A"]] == ["Name", "Total", None, "A note."]
