"""Parsing formatted numbers, with their separators and currency signs, into plain decimals."""

import re
from decimal import Decimal

import polars as pl

from wesm.core.option_names import option_in_words

POINT, COMMA = "point", "comma"
GROUP_OR_FRACTION = r"^[^\d.,]*[1-9]\d{0,2}[.,]\d{3}[^\d.,]*$"
PERCENT_SIGN = r"\s*%(\)?)$"
MINUSES = "[−–—‐‑‒﹣－]"
SIGNS = {"#": "", "+#": "", "-#": "-", "#-": "-", "(#)": "-"}  # by what surrounds the digits
NOT_A_NUMBER = "is not a number"
AMBIGUOUS = (
    "may have a decimal mark or a thousands separator, and no number in the file tells. "
    f"Name the decimal mark with {option_in_words('decimal', 'point or comma')}"
)
LOST_SIGN = "starts with a sign that was lost in saving, which may be ₱ or a minus. Save the file as CSV UTF-8"


def _decimal_mark_pattern(mark: str, other: str) -> str:
    not_a_group = rf"{mark}(\d{{1,2}}(\D*$|[eE])|\d{{4}}|\d{{3}}[eE][-+]?\d)|(^\D*0?|\d{{4}}){mark}\d+\D*$"
    return rf"{not_a_group}|\d({other}|[\s'’])\d{{3}}{mark}|\d{other}\d{{3}}{other}\d{{3}}"


# Each matches only texts that cannot have the other decimal mark.
MARK_PATTERNS = {POINT: _decimal_mark_pattern(r"\.", ","), COMMA: _decimal_mark_pattern(",", r"\.")}


def parse_number(text: str) -> tuple[Decimal, bool]:
    """Return a single number, and whether it is a percentage. Raise ValueError with the reason if it is invalid."""
    bare, percent = re.subn(PERCENT_SIGN, r"\1", text.strip())
    decimal = next((mark for mark, pattern in MARK_PATTERNS.items() if re.search(pattern, bare)), "")
    plain, complaint = parse_decimals(pl.Series([bare]), decimal).row(0)
    if plain is not None:
        return Decimal(plain), bool(percent)
    if complaint == AMBIGUOUS:
        raise ValueError("may have a decimal comma or a thousands separator. Write it as 1234 or 1.234")
    raise ValueError(f"{NOT_A_NUMBER}, such as 12.5")


def parse_decimals(text: pl.Series, decimal: str, semicolons: bool = False, signed: bool = True) -> pl.DataFrame:
    """Return each text as a `plain` decimal or, where that is null, the `complaint`.

    `decimal` is the decimal mark, or empty if unknown. In a file with `semicolons`, 1.234 may be over a thousand.
    """
    mark, group, other = (",", r"\.", POINT) if decimal == COMMA else (r"\.", ",", COMMA)
    written, digits, around = pl.col("text"), pl.col("digits"), pl.col("around")
    bare = written.str.replace_all(MINUSES, "-").str.replace(r"""^(?:="(.*)"|'(.*))$""", "${1}${2}")
    masked = bare.str.replace(r"[\d.,](.*[\d.,])?", "#").str.replace_all(r"\s", "")
    frame = text.to_frame("text").with_columns(
        digits=bare.str.extract(r"([\d.,](?:.*[\d.,])?)"), around=masked.str.replace(r"(?i)₱|php|p(-?\(?#)", "${1}")
    )
    # A question mark is the peso sign only where it cannot be a minus.
    stray_mark = r"^\?([-(])|([-(])\?" if signed else r"\?"
    sign = around.str.replace(stray_mark, "${1}${2}").replace_strict(SIGNS, default=None)
    whole = rf"(\d*|[1-9]\d{{0,2}}(({group}\d{{3}})+|([\s'’]\d{{3}})+))"
    is_valid = digits.str.contains(rf"^{whole}({mark}\d*)?([eE][-+]?\d{{1,3}})?$") & digits.str.contains(r"^[.,]?\d")
    is_valid &= ~digits.str.contains(r"[\d&&[^0-9]]")  # other scripts' digits
    is_ambiguous = digits.str.contains(GROUP_OR_FRACTION) & (not decimal)
    if not semicolons:
        is_ambiguous &= digits.str.contains(",")
    complaint = (
        pl.when(around == "?#", sign.is_null())
        .then(pl.lit(LOST_SIGN))
        .when(sign.is_null())
        .then(pl.lit(NOT_A_NUMBER))
        .when(is_ambiguous)
        .then(pl.lit(AMBIGUOUS))
        .when(digits.str.contains(r"^\d*[.,]?\d+$|^[\d.,]+\d{3}[.,]\d+$"), digits.str.contains(MARK_PATTERNS[other]))
        .then(pl.lit(f"has a decimal {other}, but the file's decimal mark is taken to be the {decimal or POINT}"))
        .otherwise(pl.lit(NOT_A_NUMBER))
    )
    plain = sign + digits.str.replace_all(rf"{group}|[\s'’]", "").str.replace(",", ".", literal=True)
    return frame.select(plain=pl.when(is_valid & ~is_ambiguous).then(plain), complaint=complaint)
