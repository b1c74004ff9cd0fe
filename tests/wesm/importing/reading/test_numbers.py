import re
from decimal import ROUND_HALF_UP, Decimal

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wesm.importing.reading.cells import PRICE
from wesm.importing.reading.conventions import DECIMAL, ConventionDetector, Conventions

NUMBERS = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places), st.integers(-(10**7), 10**7), st.integers(0, 6)
)
MARKS = [("", "."), (",", "."), (" ", "."), ("'", "."), ("", ","), (".", ","), ("\u202f", ",")]
SIGNS = [("{}", "-{}"), ("+{}", "−{}"), ("{}", "{}-"), ("₱{}", "(₱{})"), ("PHP {}", "PHP -{}"), ("P{}", "-P{}")]


def written(number, marks, signs):
    return signs[number < 0].format(f"{abs(number):,f}".translate({ord(","): marks[0], ord("."): marks[1]}))


def read(texts, **given):
    block = pl.DataFrame({"text": texts})
    survey = ConventionDetector(
        Conventions(**given), {DECIMAL: pl.DataFrame.get_columns}, lambda: [block], lambda note: None
    )
    read = PRICE.with_conventions(survey.conventions_for(block)).read(block["text"])
    return [complaint or value for value, complaint, _ in read.iter_rows()]


def scaled(number):
    return int(number.scaleb(4).quantize(1, ROUND_HALF_UP))


@given(st.lists(NUMBERS, min_size=1), st.sampled_from(MARKS), st.sampled_from(SIGNS))
def test_with_the_mark_named_every_spelling_reads_back(numbers, marks, signs):
    texts = [written(number, marks, signs) for number in numbers]
    assert read(texts, decimal="point" if marks[1] == "." else "comma") == list(map(scaled, numbers))


@given(st.lists(NUMBERS, min_size=1, max_size=3), st.sampled_from(SIGNS))
def test_left_to_the_file_a_number_is_right_or_asks_for_the_option(numbers, signs):
    for marks in MARKS:
        texts = [written(number, marks, signs) for number in numbers]
        for text, number, value in zip(texts, numbers, read(texts, semicolons=True), strict=True):
            assert value == scaled(number) or ("Decimal mark" in value and re.search(r"\d[.,]\d{3}\D*$", text))


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1,234", "0.5"], [12_340_000, 5000]),
        (["1,234", "0,5"], [12_340, 5000]),
        (["1.234", "2,25"], [12_340_000, 22_500]),
        (["1.234"], [12_340]),
        (["1,234E+02", "(?5)"], [1_234_000, -50_000]),
    ],
)
def test_one_number_settles_the_others(texts, values):
    assert read(texts) == values


@pytest.mark.parametrize(
    "text", ["1,23,4", "12 34", "(-5)", "--5", "5-3", "$5", "5%", "5k", "-", ".", "1_0", "1,5", "?5"]
)
def test_what_is_not_plainly_a_number_is_refused(text):
    assert isinstance(read([text], decimal="point")[0], str)
