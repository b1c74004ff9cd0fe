"""The other forms get the spellings of the general reader."""

from datetime import date, datetime, time
from decimal import Decimal

import pytest
from xlsxwriter import Workbook

from tests.wesm.importing.kinds.forms import metered, stored
from wesm.marketdata.models import BcqSeries

EXPECTED = {"N1": {"25 23:55": Decimal("1.234"), "26 00:00": Decimal("2.5")}}
DAY, BEFORE, MIDNIGHT = date(2026, 6, 25), datetime(2026, 6, 25, 23, 55), datetime(2026, 6, 26)
FORMATS = {date: "m/d/yyyy", time: "h:mm", datetime: "m/d/yyyy h:mm"}


@pytest.fixture
def mapped(registered):
    registered.load(mappings="meter,resource,direction\n007,N1,delivered\n")
    return registered


def load_workbook(wesm, rows):
    with Workbook(path := wesm.folder / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                sheet.write(number, position, cell, book.add_format({"num_format": FORMATS.get(type(cell), 0)}))
    wesm("load", path)


@pytest.mark.parametrize(
    "text",
    [
        "Meter report\nResource;Trading Day;23:55;24:00\nn1;25/06/2026;1,234;2,5\nTotal;;1,234;2,5\n",
        "Resource,6/25/2026 11:55 PM,6/26/2026\nN1,1.234,2.5\n",
        "Resource,25-Jun-26 23:55,25-Jun-26 24:00\nN1,1.234,2.5\n",
        'Sein,BDate,Time,kWh Del,kWh Rec\n7,06/25/2026,11:55 PM,"1,234.0",0\n7,06/25/2026,12:00 AM,2500,0\nEOF\n',
    ],
)
def test_meter_data_as_text(mapped, text):
    mapped.load(m=text)
    assert metered() == EXPECTED


@pytest.mark.parametrize(
    "rows",
    [
        [["resource", "date", time(23, 55), time(0)], ["N1", DAY, 1.234, 2.5]],
        [["resource", BEFORE, MIDNIGHT], ["N1", 1.234, 2.5]],
        [["SEIL", "BDATE", "TIME", "KWH_DEL", "KWH_REC"], [7, DAY, time(23, 55), 1234, 0], [7, DAY, time(0), 2500, 0]],
    ],
)
def test_meter_data_in_a_workbook(mapped, rows):
    load_workbook(mapped, rows)
    assert metered() == EXPECTED


def test_bcqs_in_a_workbook(registered):
    header = ["Selling MTN", "Billing ID", "Reference MTN", "Date", "BCQ", "Buyer MTN"]
    load_workbook(registered, [["Interval", "5mins"], header, ["N1", "CITY", None, MIDNIGHT, 2.5]])
    assert stored(BcqSeries, "quantity") == {"N1 C1 N1": {"26 00:00": Decimal("2.5")}}
