"""A meter value's quality, from its file to the statement."""

from decimal import Decimal

import pytest
from django.db import connection

from tests.conftest import BUSY, MONTH, pdf_text
from wesm.core.errors import WesmError

DAY, NOON = "2026-06-25", "2026-06-25 12:05"
HEADER = "interval_end,resource,mwh,quality,method,replaces\n"


def quality_of(wesm, table, end, code):
    row = next(each for each in wesm.rows(table, end.replace(" ", "T")) if each["resource"] == code)
    return Decimal(row["mwh"]), row["quality"], row["method"]


def test_an_estimate_is_marked_everywhere_until_its_reading_comes(badly_metered):
    wesm = badly_metered
    wesm.load(estimates=wesm("estimate", DAY))
    first = wesm("settle", DAY).split()[1]
    assert quality_of(wesm, "meter", NOON, "L") == quality_of(wesm, "lines", NOON, "L") == (-8, "estimated", "schedule")
    assert quality_of(wesm, "lines", NOON, "G") == (9, "actual", "")
    assert "estimated (method: schedule)" in wesm("explain", "L", "2026-06-25T12:05")
    with connection.cursor() as cursor:
        for view in ("line_items", "submitted_meter"):
            cursor.execute(f"SELECT quality, method, count(*) FROM {view} GROUP BY 1, 2 ORDER BY 1")
            assert cursor.fetchall() == [("actual", None, 552), ("estimated", "schedule", 24)]
    assert wesm.column("estimated-meter", DAY, "mwh", "resource") == {"L": "192.000000000"}

    wesm.load(reading=f"interval_end,resource,mwh\n{NOON},L,-8")  # the same number, which is now a reading
    second = wesm("settle", DAY).split()[1]
    assert quality_of(wesm, "lines", NOON, "L") == (-8, "actual", "")
    assert "the estimated energy of L went from 192 to 184 MWh" in wesm("compare", first, second)
    assert "agree" in wesm("verify", DAY)
    wesm("withdraw", "reading.csv", "--why", "Not a reading")
    assert quality_of(wesm, "meter", NOON, "L")[1] == "estimated"


def test_what_a_run_fills_in_is_marked_too(badly_metered):
    badly_metered("settle", DAY, "--estimate-meters")
    assert quality_of(badly_metered, "lines", NOON, "L") == (-8, "estimated", "schedule")


def test_estimates_are_billed_as_final_and_the_statement_says_so(month, tmp_path):
    (read,) = (each["mwh"] for each in month.rows("meter", BUSY.replace(" ", "T")) if each["resource"] == "M1")
    month.load(estimate=f"{HEADER}{BUSY},M1,-37.25,E,like-day,{read}")
    month("settle", MONTH)
    month("issue", MONTH, "--stage", "final")
    month("report", "statements", MONTH, "--no-lines", "--out", tmp_path / "out")
    saying = [path.name for path in (tmp_path / "out").glob("*.pdf") if "37.25 MWh are estimated" in pdf_text(path)]
    assert len(saying) == 1
    assert "CITY" in saying[0]


@pytest.mark.parametrize(("replaces", "named"), [("", ""), ("9", ", and not 9")])
def test_an_estimate_replaces_only_the_reading_that_it_names(badly_metered, replaces, named):
    with pytest.raises(WesmError, match=f"line 2: G at 2026-06-25 10:00 has the actual value 90 MWh{named}\\. "):
        badly_metered.load(estimate=f"{HEADER}2026-06-25 10:00,G,9,estimated,,{replaces}")
    file = f"{HEADER}2026-06-25 10:00,G,9,estimated,,90"
    badly_metered.load(estimate=file)
    assert quality_of(badly_metered, "meter", "2026-06-25 10:00", "G") == (9, "estimated", "other")
    assert "1 unchanged" in badly_metered.load(again=file)


@pytest.mark.parametrize(
    ("columns", "cells", "quality", "method", "warning"),
    [
        ("quality", "a", "actual", "", ""),
        ("Quality,Method", "e,Like Day", "estimated", "like-day", ""),
        ("quality", "GOOD", "actual", "", 'were read as actual: "GOOD"'),
        ("quality,method", "A,AMR", "actual", "", ""),
        ("method", "schedule", "actual", "", "as their quality is not estimated"),
        ("quality,method", "E,by eye", "estimated", "other", 'stored as other: "by eye"'),
        ("quantity", "1", "actual", "", ""),
    ],
)
def test_a_files_own_terms_never_refuse_it(badly_metered, columns, cells, quality, method, warning):
    said = badly_metered.load(own=f"interval_end,resource,mwh,{columns}\n{NOON},L,-8,{cells}")
    assert quality_of(badly_metered, "meter", NOON, "L") == (-8, quality, method)
    assert warning in said
    assert ("Warning" in said) == bool(warning)


def test_other_kinds_of_file_may_have_those_columns(badly_metered):
    assert "snapshots" in badly_metered.load(own=f"interval_end,resource,snapshot_mw,quality,method\n{NOON},L,-96,E,x")


def test_the_other_forms_of_meter_data_mark_estimates(badly_metered):
    badly_metered.load(
        mappings="meter,resource,direction,minutes\nA,L,received,5\nB,L,received,5",
        readings=f"SEIL,BDATE,TIME,KWH_DEL,KWH_REC,quality\nA,{DAY},12:05,5000,0,A\nB,{DAY},12:05,3000,0,E",
        wide=f"resource,date,quality,12:10,12:15\nL,{DAY},E,-7,-6",
    )
    assert quality_of(badly_metered, "meter", NOON, "L") == (-8, "estimated", "other")
    assert quality_of(badly_metered, "meter", "2026-06-25 12:15", "L") == (-6, "estimated", "other")


@pytest.mark.parametrize("start", [120_500, 9_000])
def test_a_registers_readings_are_not_taken_for_kwh(badly_metered, start):
    rows = "".join(f"{DAY} 01:{5 * at:02},G,{start + 9 * at}\n" for at in range(6))
    said = badly_metered.load(register=f"interval_end,resource,mwh\n{rows}")
    assert "cumulative readings" in said
    assert "kWh" not in said


def test_so_are_they_in_a_file_for_each_interval(badly_metered):
    files = {f"r{at}": f"interval_end,resource,mwh\n{DAY} 01:{5 * at:02},G,{9_000 + 9 * at}" for at in range(6)}
    assert "cumulative readings" in badly_metered.load(**files)
