"""Whatever the text, a number or a time is read, or refused in plain words."""

import random
import re
from decimal import ROUND_HALF_UP, Decimal

import polars as pl
import pytest

from wesm.importing.reading import cells
from wesm.importing.reading.conventions import Conventions

OF_NUMBERS = [*"0123456789" * 3, *".,., -+()eE₱%−'_٣５", "000", "inf", "nan", "999999999999", "e-", "e99"]
OF_DAYS = ["2026", "06", "25", "6", "13", "31", "9999", "0001", "46198", "20260625", "jun"]
OF_TIMES = [*OF_DAYS, *"-/. :TZ,h٣²", "00", "24", "+08:00", "am", "pm", "utc", "0.5"]


def jumbles(parts):
    chance = random.Random(0)
    return sorted({"".join(chance.choices(parts, k=chance.randint(1, 7))).strip() or "1" for _ in range(5000)})


@pytest.mark.parametrize(("decimal", "mark", "group"), [("point", ".", ","), ("comma", ",", ".")])
def test_a_number_is_what_its_digits_say_or_is_refused(decimal, mark, group):
    texts = jumbles(OF_NUMBERS)
    read = cells.PRICE.with_conventions(Conventions(decimal=decimal)).read(pl.Series(texts))
    accepted = {text: value for text, (value, why, _) in zip(texts, read.iter_rows(), strict=True) if not why}
    assert len(accepted) > 500
    for text, value in accepted.items():
        bare = re.sub(rf"[ '₱{group}]", "", text).replace("−", "-").replace(mark, ".")
        sign = -1 if bare[0] in "(-" or bare[-1] == "-" else 1
        assert value == sign * Decimal(bare.strip("()+-")).scaleb(4).quantize(1, ROUND_HALF_UP), text


@pytest.mark.parametrize("cell", [cells.INTERVAL_END, cells.Day(), cells.TimeOfDay()])
def test_a_time_is_read_or_refused_in_our_own_words(cell):
    read = cell.read(pl.Series(jumbles(OF_TIMES)))
    assert (read["value"].is_null() == read["complaint"].is_not_null()).all()
    assert read["complaint"].drop_nulls().str.contains("^(is|has|may|needs|falls) ").all()
