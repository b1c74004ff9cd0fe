"""Small files that are parsed together load just as each would alone."""

import re
from unittest import mock

import pytest

from wesm.changes.findings import Refused
from wesm.core.calendar import Span
from wesm.importing import small_files
from wesm.importing.reading import layouts
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import MeterSeries, Submission

METER = "interval_end,resource,mwh\n"
DAY = Span.parse("2026-06-25")
PLAIN = {
    "a": METER + "2026-06-25 10:00,N1,1.5\n2026-06-25 10:05,N1,2\n",
    "b": "\ufeff" + METER.replace("\n", "\r\n") + "2026-06-25 10:10,N1,3.00000000051\r\nEOF\r\n",
    "c": METER + "2026-06-25 10:15,N1,4.0000000001\n2026-06-25 10:20,N1,5.0000000001",
}


def load(wesm, files):
    for name, text in files.items():
        (wesm.folder / f"{name}.csv").write_bytes(text.encode())
    return wesm("load", *(wesm.folder / f"{name}.csv" for name in files))


def test_they_are_parsed_once_and_each_value_names_its_own_file(registered):
    with mock.patch.object(layouts, "parse_rows", wraps=layouts.parse_rows) as parse_rows:
        said = load(registered, PLAIN)
    assert parse_rows.call_count == 1
    names = dict(Submission.objects.values_list("pk", "file_name"))
    rows = in_force(MeterSeries, DAY, submissions_for(MeterSeries, DAY)).sort("interval")
    assert [(names[number], metered) for number, metered in rows.select("submission", "metered").rows()] == [
        ("a.csv", 1_500_000_000),
        ("a.csv", 2_000_000_000),
        ("b.csv", 3_000_000_001),
        ("c.csv", 4_000_000_000),
        ("c.csv", 5_000_000_000),
    ]
    assert re.findall(r"(\w)\.csv: (\d) numbers? had more decimals", said) == [("b", "1"), ("c", "2")], said


def test_a_later_check_names_the_line_in_its_own_file(registered):
    with pytest.raises(Refused, match=r"d\.csv, line 3: .* another value, on .*c\.csv, line 2"):
        load(registered, PLAIN | {"d": METER + "2026-06-25 10:25,N1,6\n2026-06-25 10:15,N1,7\n"})


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"d": METER + "2026-06-25 11:00,N1,1\n2026-06-25 11:05,N1,x\n"}, r"d\.csv, line 3: mwh .x. is not a number"),
        ({"d": METER + "2026-06-25 11:00,N1,1,234\n"}, r"d\.csv, line 2: the row has 4 cells"),
        ({"d": METER + '2026-06-25 11:00,N1,"1,234"\n'}, r"d\.csv, line 2: .* may have a decimal mark"),
        ({"d": METER + "2026-06-26,N1,1\n"}, r"d\.csv, line 2: .* has no time of day"),
        ({"d": METER + "25/06/2026 11:00,N1,1\n", "e": METER + "05/06/2026 11:00,N1,1\n"}, r"e\.csv, line 2"),
    ],
)
def test_no_file_is_read_by_what_another_shows(registered, files, fault):
    with pytest.raises(Refused, match=fault):
        load(registered, PLAIN | files)


def test_a_batch_that_is_irregular_does_not_lose_the_files_after_it(registered, monkeypatch):
    monkeypatch.setattr(small_files, "BLOCK_CHARACTERS", 120)  # two files at a time
    files = {f"m{minute}": METER + f"2026-06-25 10:{minute},N1,{minute}\n" for minute in range(10, 45, 5)}
    load(registered, files | {"m20": METER + '2026-06-25 10:20,"N1",20\n'})
    rows = in_force(MeterSeries, DAY, submissions_for(MeterSeries, DAY)).sort("interval")
    assert rows["metered"].to_list() == [minute * 10**9 for minute in range(10, 45, 5)]
