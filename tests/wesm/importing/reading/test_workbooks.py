import io
import re
import zipfile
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
    assert 'the hidden sheet "Old" was passed over' in first.findings.notes
    assert (second.name, second.findings.notes) == (
        'm.xlsx, sheet "B"',
        ["cells to the right of the header were ignored"],
    )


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


def with_formulas(*saved, mode="auto"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for row, (code, value) in enumerate(zip(("N1", "S1"), saved, strict=True), 1):
            sheet.write_row(row, 0, ["2026-06-25 10:00", code])
            sheet.write_formula(row, 2, "=A9/1000", None, value)
    return content.getvalue()


def rewritten(content, change):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            new.writestr(name, change(xml) if re.search(r"(workbook|sheet1)\.xml$", name) else xml)
    return changed.getvalue(), "m.xlsx"


SPELLINGS = {
    "as it is": str,
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "indented, in single quotes": lambda xml: xml.replace("><", ">\n <").replace('"', "'"),
    "with no references": lambda xml: re.sub(r' r="\w+"', "", xml),
    "in other words": lambda xml: xml.replace('Load="1"', 'Load="true"').replace("</f><v>0<", "</f><v>0.0<"),
}


@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
def test_formulas_that_were_never_calculated_are_refused(reader, spelling):
    assert "never calculated" in reader.refusal(*rewritten(with_formulas(0, 0), spelling))
    unsaved = rewritten(with_formulas(5, 7), lambda xml: spelling(xml.replace("<v>7</v>", "")))
    assert 'line 3: mwh "#UNCALCULATED!" is a formula with no saved value' in reader.refusal(*unsaved)


def test_a_workbook_in_manual_mode_was_never_calculated_either(reader):
    assert "never calculated" in reader.refusal(with_formulas(0, 0, mode="manual"), "m.xlsx")


def test_calculated_zeros_are_loaded(reader):
    reader.load(*rewritten(with_formulas(0, 0), lambda xml: xml.replace(' fullCalcOnLoad="1"', "")))
    assert [value for *_, value in reader.meter()] == ["0", "0"]
    reader.load(with_formulas(0, 4), "m.xlsx")
    assert [value for *_, value in reader.meter()] == ["0", "4"]


def test_a_workbook_that_counts_from_1904(reader):
    def serial(*day):
        return (date(*day) - date(1904, 1, 1)).days

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"date_1904": True}) as book:
        whole, apart = book.add_worksheet(), book.add_worksheet()
        whole.write_row(0, 0, HEADER)
        whole.write_row(1, 0, [serial(2026, 6, 5) + 10 / 24, "N1", 1234.567])
        apart.write_row(0, 0, ["date", "resource", "mwh", "time"])
        apart.write_row(1, 0, [serial(2026, 6, 25), "C1", -45.25, "13:05"])
        apart.write_row(2, 0, [serial(2026, 6, 25), "007", 0.125])
        apart.write(2, 3, 1, book.add_format({"num_format": "hh:mm"}))
    reader.load(content.getvalue(), "m.xlsx")
    assert reader.meter() == reader.sample


def test_a_row_of_units_under_merged_headings(reader):
    def merge(book):
        book["A"].merge_cells("A1:A2")
        book["A"].merge_cells("B1:B2")

    reader.load(*workbook(merge, A=[HEADER, [None, None, "MWh"], [TEN, "N1", 2]]))
    assert reader.meter() == [("2026-06-25 10:00", "N1", "2")]
