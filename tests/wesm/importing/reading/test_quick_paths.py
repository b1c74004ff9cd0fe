"""The quick ways of reading a clean file give just what the careful ways do, or else stand aside."""

import csv
import io
import random
import zipfile
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import polars as pl
import pytest

from tests.wesm.importing.reading.test_any_text import OF_NUMBERS, jumbles
from wesm.core.calendar import interval_label
from wesm.importing.reading import cells, delimited
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.sources import find_sources

CELLS = [*["1.5", "N1", "2026-06-25 10:00", "ñ", ""] * 8, " 1", "1 ", "\t", "\xa01", "x^", "#"]


def test_polars_reader_is_used_only_where_it_cuts_the_cells_that_splitting_and_stripping_would(monkeypatch):
    monkeypatch.setattr(delimited, "SEARCHED_BYTES", 7)
    chance, taken = random.Random(0), 0
    for _ in range(1500):
        rows = [chance.choices(CELLS, k=chance.choice([3, 3, 3, 3, 3, 2, 4, 1])) for _ in range(chance.randint(1, 4))]
        text = "\n".join(map(",".join, rows)) + chance.choice(["", "\n"])
        if text and (read := delimited._split_regular(text, ",", 3, 5)) is not None:
            lines = enumerate(text.removesuffix("\n").split("\n"), 5)
            assert read.rows() == [(at, *(cell.strip() or None for cell in line.split(","))) for at, line in lines]
            taken += 1
    assert taken > 200


@pytest.mark.parametrize("separator", [",", "|", "\t"])
def test_quotes_are_dropped_only_where_the_csv_module_finds_the_same_cells(separator):
    awkward = ['"a,b"', '"a|b"', '"a\nb"', '"a""b"', 'a"b"', '"a"b', '" a"', ' "a"', '"']
    chance, taken = random.Random(0), 0
    for _ in range(500):
        pool = [*['"N1"', '"2026-06-25 10:00"', '""', "1.5", '"ñ"', ""] * 8, *awkward]
        rows = [chance.choices(pool, k=chance.choice([3, 3, 3, 3, 2])) for _ in range(chance.randint(1, 3))]
        text = "\n".join(map(separator.join, rows)) + "\n"
        with suppress(Unreadable):
            if "cells" not in (read := delimited._split(text, separator, 3, 1)):
                expected = enumerate(csv.reader(io.StringIO(text), delimiter=separator), 1)
                assert read.rows() == [(at, *(cell or None for cell in row)) for at, row in expected]
                taken += '"' in text
    assert taken > 80


def test_times_in_runs_or_out_of_order_are_read_alike():
    ten, later = "2026-06-25 10:00", "2026-06-25 10:05"
    values = cells.INTERVAL_END.values_if_clean(pl.Series([None, ten, ten, later, None, None, ten]))
    assert [each and interval_label(each) for each in values] == [None, ten, ten, later, None, None, ten]


@pytest.mark.parametrize("cell", [cells.PRICE, cells.POSITIVE_ENERGY])
def test_a_number_is_taken_as_clean_only_if_reading_it_neither_complains_nor_rounds(cell):
    texts = [*jumbles(OF_NUMBERS), "1000000", "1000000.000000001", "-0.000000001", "0.00005", "-10000000.0001"]
    columns = (pl.Series([text, None]) for text in texts)
    taken = [(column, values) for column in columns if (values := cell.values_if_clean(column)) is not None]
    assert len(taken) > 300
    for column, values in taken:
        assert cell.read(column).rows() == [(values[0], None, False), (values[1], None, None)]


def test_a_zips_directory_is_parsed_once_however_many_files_are_read_from_it(tmp_path):
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        for number in range(9):
            archive.writestr(f"{number}.csv", str(number))
    with mock.patch.object(zipfile, "ZipFile", wraps=zipfile.ZipFile) as opening:
        sources = find_sources([tmp_path / "day.zip"], Faults(), [])
        assert b"".join(source.open().read() for source in sources * 2) == b"012345678" * 2
    assert opening.call_count == 1


@pytest.mark.parametrize("cell", [cells.PRICE, cells.ENERGY, cells.PESOS, replace(cells.ENERGY, in_thousandths=True)])
def test_a_number_that_is_taken_as_clean_is_exactly_what_was_written(cell):
    """They are parsed as floats, so these have digits to spare, and some differ from a kept number only far down."""
    chance, taken, places = random.Random(0), 0, cell.unit.decimals - 3 * cell.in_thousandths
    for _ in range(1500):
        whole, fraction = (str(chance.randrange(10**12)).zfill(12)[: chance.randint(1, 12)] for _ in range(2))
        tail = chance.choice(["", "", "0" * chance.randint(1, 12) + "1", "e-2", "e1"])
        text = f"{chance.choice(['', '-'])}{whole}.{fraction[:places]}{tail}"
        if (values := cell.values_if_clean(pl.Series([text]))) is not None:
            assert values[0] == Fraction(text) * 10**places, text
            taken += 1
    assert taken > 200


@pytest.mark.parametrize("text", ["inf", "-inf", "nan", "1e400", "1e300"])
def test_what_only_a_float_can_hold_is_not_clean(text):
    assert cells.PRICE.values_if_clean(pl.Series(["1", text])) is None
