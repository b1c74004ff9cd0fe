import pytest

from wesm.importing.reading.stated_units import units_in_titles

LONG, ROW = "interval_end,resource,mwh\n", "2026-06-25 00:05,N1,2\n"
WIDE, WIDE_ROW = "resource,date,00:05,00:10\n", "N1,2026-06-25,2,\n"


@pytest.mark.parametrize(
    ("title", "units"),
    [
        ("Average demand in kW", "kw"),
        ("Unit:|MW", "mw"),
        ("Sual 647 MW, output (MW)", "mw"),
        ("MW readings", "mw"),
        ("Sual Unit 1 MW", "mw"),
        ("Load profile, June 2026 kW", "kw"),
        ("Values are megawatts", "mw"),
        ("Energy, kilowatt-hours", "kwh"),
        ("KWH_DEL for 2026-06-25", "kwh"),
        ("Demand in kW|2026-06-25", "kw"),
        ("kW/kWh", "kw kwh"),
        ("Prices in PHP per kWh", "/kwh"),
        ("Sual 647 MW", ""),
        ("Sual (2x647MW)", ""),
        ("A 1,200-MW plant", ""),
        ("Capacity (MW):|647", ""),
        ("Capacity|647|MW", ""),
        ("MW Holdings", ""),
        ("Meter MW-01", ""),
        ("Converted from kWh", ""),
        ("At 5.25 PHP/kWh", ""),
    ],
)
def test_what_a_title_says_of_the_unit(title, units):
    assert units_in_titles([title.split("|")]) == set(units.split())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Demand in kW\n" + LONG + ROW, "the title gives the unit as kW, but the values are read as MWh"),
        ("Energy in kWh\n" + LONG + ROW, "the title gives the unit as kWh"),
        ("Output (MW)\n" + WIDE + WIDE_ROW, "the title gives the unit as MW"),
        (LONG + ROW + "Note: all values are in kW", "a footer gives the unit as kW"),
        (WIDE + WIDE_ROW + "* in kWh", "a footer gives the unit as kWh"),
        ("interval_end,resource,ex_post_price\n,,$\n2026-06-25 01:00,N1,2", "says $"),
        (LONG + ",,MW\n" + ROW, "the row of units gives the unit as MW"),
        (LONG.replace("mwh", "kwh") + ",,MWh\n" + ROW, "the row of units gives the unit as MWh"),
        (LONG + "UTC,,MWh\n" + ROW, "says utc"),
        (WIDE + "Unit,,kW,kW\n" + WIDE_ROW, "the row of units gives the unit as kW"),
        (WIDE + ",,kWh,MWh\n" + WIDE_ROW, "both kWh and MWh"),
        ("interval_end,resource,mwh,unit\n2026-06-25 00:05,N1,2,kW", 'line 2: the column "unit" gives the unit as kW'),
        ("interval_end,resource,kWh (MWh)\n" + ROW, "says mwh"),
        ("In MW\nInterval,Hourly\nSelling MTN,Billing ID,Date,BCQ\nN1,CITY,2026-06-25 01:00,2", "unit as MW"),
        ("Prices (PHP/kWh)\ninterval_end,resource,ex_post_price\n2026-06-25 01:00,N1,2", "unit as PHP/kWh"),
    ],
)
def test_another_unit_is_refused_by_name(reader, content, cause):
    assert cause in reader.refusal(content)


@pytest.mark.parametrize(
    ("content", "mwh"),
    [
        ("Sual 647 MW\n" + LONG + ROW, "2"),
        ("Energy in MWh, and demand in MW\n" + LONG + ROW, "2"),
        (LONG + "yyyy-mm-dd hh:mm,-,(MWh)\n" + ROW, "2"),
        (LONG.replace("mwh", "kwh") + ",,kWh\n" + ROW, "0.002"),
        ("Sual 647 MW\n" + WIDE + ",,MWh,MWh\n" + WIDE_ROW, "2"),
        (WIDE + "Units,,kWh,kWh\n" + WIDE_ROW, "0.002"),
        (WIDE + ",,-,-\n" + WIDE_ROW, "2"),
        ("In kWh\n" + WIDE + WIDE_ROW + "Note: in kWh", "0.002"),
        ("Battery of 500 kWh\n" + WIDE + WIDE_ROW, "2"),
    ],
)
def test_a_unit_that_agrees_is_accepted(reader, content, mwh):
    reader.load(content)
    assert reader.meter() == [("2026-06-25 00:05", "N1", mwh)]
