import io
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from settlement.billing.models import TreasuryRate

HEADER = ["interval_end", "resource", "mwh"]
TEN = datetime(2026, 6, 25, 10)


def workbook(then=lambda book: None, **sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    then(book)
    book.save(content)
    return content.getvalue(), "m.xlsx"


def test_real_cells_on_several_sheets_among_notes(reader):
    def dress(book):
        book["A"].merge_cells("A1:C1")
        book["B"].merge_cells("A2:A3")
        book["Old"].sheet_state = "hidden"

    first, second = reader.load(
        *workbook(
            dress,
            Notes=[["Made up"]],
            A=[
                ["Meter data"],
                [],
                HEADER,
                [datetime(2026, 6, 5, 9, 59, 59, 997000), "N1", 1234.567],
                ["Total", None, "=C4"],
            ],
            B=[
                ["Date", "Time", "Resource", "MWh"],
                [date(2026, 6, 25), time(13, 5), "C1", -45.25000000000001, None, "checked"],
                [None, timedelta(days=1), 7, 0.125],
            ],
            Old=[HEADER, [TEN, "N1", 1]],
        )
    )
    assert reader.meter() == reader.sample
    assert 'the hidden sheet "Old" was passed over' in first.notes
    assert (second.name, second.notes) == ('m.xlsx, sheet "B"', ["cells to the right of the header were ignored"])


def test_the_old_format(reader):
    reader.load((Path(__file__).parent / "meter.xls").read_bytes(), "m.xls")
    assert reader.meter() == reader.sample


def test_a_formula_gives_its_saved_value_and_a_percentage_what_it_shows(reader):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["day", "T-bill (%)"])
        sheet.write(1, 0, "2026-06-25")
        sheet.write_formula(1, 1, "=39/800", book.add_format({"num_format": "0.00%"}), 0.04875)
    reader.load(content.getvalue(), "rates.xlsx")
    assert TreasuryRate.objects.get().percent == Decimal("4.875")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[], HEADER, [TEN, "N1", "#DIV/0!"]], 'sheet "B", line 3: mwh "#DIV/0!" is a spreadsheet\'s error'),
        ([HEADER, [TEN, "N1", "=1+1"]], "is a formula with no saved value"),
        ([[TEN, "S1", 1], [TEN, "C1", 1]], 'sheet "B", line 1: the header'),
        ([["interval_end", "resource", "mhw"]], 'sheet "B", line 1: the header'),
        ([HEADER, [datetime(2026, 12, 6, 10), "S1", 1], ["13/06/2026 10:00", "S1", 1]], "swapped days and months"),
    ],
)
def test_what_could_be_misread_is_refused(reader, rows, cause):
    assert cause in reader.refusal(*workbook(A=[HEADER, [TEN, "N1", 1]], B=rows))


def test_a_damaged_workbook_is_refused(reader):
    assert "not a workbook that can be read" in reader.refusal(workbook(A=[HEADER])[0][:500], "m.xlsx")
