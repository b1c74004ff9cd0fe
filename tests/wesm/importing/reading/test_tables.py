import csv
import io

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wesm.changes.findings import Level, texts_of
from wesm.importing.reading import text
from wesm.importing.reading.cells import Text
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.sources import Source
from wesm.importing.reading.table_finder import find_tables
from wesm.registry.models import Participant

HEADER = "interval_end,resource,mwh\n"
ROWS = "2026-06-05 10:00,N1,1234.567\n2026-06-25 13:05,C1,-45.25\n2026-06-26 00:00,007,0.125\n"
CELLS = st.text('abñ1 ,;|"\n', max_size=6).map(lambda inner: f"x{inner}y")
FORMS = {
    "european": "sep=;\nInterval End;Resource;MWh\n05.06.2026 10:00;n1;1.234,567\n25.06.2026 13:05;C 1;45,25-\n"
    "25.06.2026 24:00;7;0,125\n",
    "american": HEADER + '6/5/26 10:00 AM,N1,"1,234.567"\n6/25/26 1:05 PM,C1,(45.25)\n6/26/26,="007",1.25E-1\n',
    "two columns": "Date|Time|Resource|kWh\n5-Jun-26|10:00|N1|1234567\n25-Jun-26|1305|C1|−45250\n"
    "25-Jun-26|24:00|007|125\n",
    "serials": "IntervalEnd (UTC+8)\tRESOURCE\xa0\tMWh (net)\n46178.41667\tN1\t1234.567\n"
    "46198.54514\tC1\t-45.25\n46199\t007\t.125",
    "report": f'"Meter data, June\n\nPage 1\n{HEADER}{ROWS[:29]},,\nPage 1\n{HEADER}{ROWS[29:]}'
    "Total,,1189.442\nTotal,3\nEOF\n\x1a",
    "empty columns": "".join(f",{line},,\n" for line in (HEADER + ROWS).splitlines()),
}


@given(
    st.lists(st.tuples(CELLS, CELLS) | st.none(), min_size=1, max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    st.lists(st.sampled_from(["Report", "", "June, 2026; final"]), max_size=3),
    st.sampled_from([7, 1000]),
)
def test_cells_and_line_numbers_survive_any_way_of_saving(rows, separator, end, encoding, titles, block):
    written, expected = io.StringIO(), []
    writer = csv.writer(written, delimiter=separator, lineterminator="\n")
    writer.writerows([*([title] for title in titles), ["One", " TWO "]])
    for row in rows:
        expected += [(written.getvalue().count("\n") + 1, *row)] if row else []
        writer.writerow(row or [])
    source = Source("t", lambda: io.BytesIO(written.getvalue().replace("\n", end).encode(encoding)))
    layout, faults = Layout((Column("one", Text()), Column("two", Text()))), Faults()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "BLOCK_CHARACTERS", block)
        (table,) = find_tables(source, [layout], [])
        assert pl.concat(layout.rows("t", table, faults, [])).rows() == expected
    assert (faults.count, len(table.preamble)) == (0, sum(map(bool, titles)))


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_the_same_as_a_clean_one(reader, form):
    reader.load(FORMS[form])
    assert reader.meter() == reader.sample


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER + '2026-06-25 10:00,N1,"1,234"', 'line 2: mwh "1,234" may have a decimal mark'),
        ((HEADER + "2026-06-25 10:00,N1,1.234").replace(",", ";"), '"Decimal mark" (point or comma)'),
        (HEADER + ROWS + '2026-06-25 10:00,N1,"1,5"', 'line 5: mwh "1,5" has a decimal comma'),
        (HEADER + "25/06/2026 10:00,N1,1\n06/26/2026 10:00,N1,1", 'line 3: interval_end "06/26/2026 10:00" is not day'),
        (HEADER + "26-06-25 10:00,N1,1", "may start with its day, month or year"),
        (HEADER + "2026-06-25,N1,1", "has no time of day"),
        ("date,time,resource,mwh\n2026-06-25,,N1,1\n2026-06-25,10:00,N1,1", "line 2: date and time"),
        (HEADER + "2026-06-25 10:00,N1,?5", "may be ₱ or a minus"),
        (HEADER + "2026-06-25 10:00,07,5", '"07" is not registered'),
        (HEADER + ROWS + ",,1189.442", "line 5: interval_end is empty"),
        (HEADER + ROWS + "2026-06-2", "line 5: the row has 1 cell,"),
        (ROWS[:29] + HEADER + ROWS[29:], "line 2: there are rows of data above the header"),
        (HEADER.replace("mwh", "mwh,note") + "2026-06-25 10:00,N1,1,234.5,\n2026-06-25 10:05,N1,1,", "has 5 cells"),
        (HEADER.replace("mwh", "mwh (MW)"), "says mw"),
        (HEADER.replace("_end", "_end (UTC)"), "says utc"),
        ("interval_end,resource,Price (PHP/kWh),schedule_mw", "says per kwh"),
        ("participant,name\nP,#N/A", "is a spreadsheet's error"),
        ("resource,participant,kind,region\n7,NORTH,generator,LUZON", "may be 007 without its zeros"),
    ],
)
def test_what_could_be_misread_is_refused(reader, content, cause):
    assert cause in reader.refusal(content)


def test_a_late_block_settles_an_early_one(reader, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 10)
    reader.load(HEADER + '05/06/2026 10:00,N1,1.234\n06/06/2026,N1,1\n25/06/2026 10:00,N1,"0,5"')
    assert [(end[:10], mwh) for end, _, mwh in reader.meter()] == [
        ("2026-06-05", "1,234"),
        ("2026-06-06", "1"),
        ("2026-06-25", "0.5"),
    ]


def test_the_flags_settle_what_the_file_leaves_open(reader, wesm):
    content = HEADER + '06/07/2026 10:00,N1,"1,234"\n06/07/2026 10:05,N1,"1,234"'
    assert "because of 2 faults" in reader.refusal(content)
    wesm("load", reader.folder / "m.csv", "--date-order", "day-first", "--decimal", "comma")
    assert reader.meter()[0] == ("2026-07-06 10:00", "N1", "1.234")


def test_the_operators_dates_are_month_first_whatever_the_option(reader):
    content = "TIME_INTERVAL,RESOURCE_NAME,LMP,SCHED_MW,LMP_LOSS,LMP_CONGESTION\n6/7/2026 10:00:00 AM,N1,5,1,0,0"
    reader.load(content, date_order="day-first")
    assert reader.load(content.replace("6/7/2026", "2026-06-07"))[0].changes.unchanged == 1


@pytest.mark.parametrize("encoding", ["mac-roman", "cp850"])
def test_another_code_page_is_not_taken_for_windows(reader, encoding):
    content = "participant,name\nP,Parañaque".encode(encoding)
    assert 'the option "Encoding"' in reader.refusal(content)
    reader.load(content, encoding=encoding)
    assert Participant.objects.get(code="P").name == "Parañaque"


def test_a_total_that_makes_a_valid_record_is_pointed_out(wesm):
    assert "line 4 looks like a total" in wesm.load(groups="branch_group,limit_mw\nA,10\nB,20\nTotal,30\n")


def test_a_participant_may_be_called_total(reader):
    reader.load("participant,name\nTOTAL,Total\xa0Paran\u0303aque\nTotal,\n")
    assert Participant.objects.get(code="TOTAL").name == "Total Parañaque"


def test_lost_zeros_are_not_guessed_between_two_codes(reader):
    reader.load("resource,participant,kind,region\n07,NORTH,generator,LUZON")
    assert "may be 007 or 07" in reader.refusal(HEADER + "2026-06-25 10:00,7,5")


def test_interval_starts_draw_a_warning(reader):
    assert (
        "interval starts"
        in texts_of(reader.load(HEADER + "2026-06-25 00:00,N1,0\n2026-06-25 23:55,N1,0")[0].findings, Level.WARNING)[0]
    )
    assert not texts_of(reader.load(HEADER + "2026-06-25 00:05,N1,0\n2026-06-25 24:00,N1,0")[0].findings, Level.WARNING)
