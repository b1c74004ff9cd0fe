"""Parsing formatted numbers, with their separators and currency signs, into plain decimals."""

import polars as pl

from wesm.importing.reading.conventions import DECIMAL, GROUP_OR_FRACTION, Conventions
from wesm.importing.reading.options import COMMA, POINT

MINUSES = "[−–—‐‑‒﹣－]"
SIGNS = {"#": "", "+#": "", "-#": "-", "#-": "-", "(#)": "-"}  # by what surrounds the digits
NOT_A_NUMBER = "is not a number"
AMBIGUOUS = (
    "may have a decimal mark or a thousands separator, and no number in the file tells. "
    "Name the decimal mark with --decimal point or comma"
)
LOST_SIGN = "starts with a sign that was lost in saving, which may be ₱ or a minus. Save the file as CSV UTF-8"


def are_plain_already(conventions: Conventions) -> bool:
    """Whether a text that looks like a plain decimal is one."""
    return conventions.decimal == POINT or not (conventions.decimal or conventions.semicolons)


def plain_decimals(text: pl.Series, conventions: Conventions, signed: bool) -> pl.DataFrame:
    """Return each text as a `plain` decimal or, where that is null, the `complaint`."""
    mark, group, other = (",", r"\.", POINT) if conventions.decimal == COMMA else (r"\.", ",", COMMA)
    written, digits, around = pl.col("text"), pl.col("digits"), pl.col("around")
    bare = written.str.replace_all(MINUSES, "-").str.replace(r"""^(?:="(.*)"|'(.*))$""", "${1}${2}")
    frame = text.to_frame("text").with_columns(
        digits=bare.str.extract(r"([\d.,](?:.*[\d.,])?)"),
        around=bare.str.replace(r"[\d.,](.*[\d.,])?", "#")
        .str.replace_all(r"\s", "")
        .str.replace(r"(?i)₱|php|p(-?\(?#)", "${1}"),
    )
    # A question mark is the peso sign only where it cannot be a minus.
    sign = around.str.replace(r"^\?([-(])|([-(])\?" if signed else r"\?", "${1}${2}").replace_strict(
        SIGNS, default=None
    )
    whole = rf"(\d*|[1-9]\d{{0,2}}(({group}\d{{3}})+|([\s'’]\d{{3}})+))"
    sound = digits.str.contains(rf"^{whole}({mark}\d*)?([eE][-+]?\d{{1,3}})?$") & digits.str.contains(r"^[.,]?\d")
    unsettled = digits.str.contains(GROUP_OR_FRACTION) & (not conventions.decimal)
    if not conventions.semicolons:
        unsettled &= digits.str.contains(",")
    complaint = (
        pl.when(around == "?#", sign.is_null())
        .then(pl.lit(LOST_SIGN))
        .when(sign.is_null())
        .then(pl.lit(NOT_A_NUMBER))
        .when(unsettled)
        .then(pl.lit(AMBIGUOUS))
        .when(digits.str.contains(r"^\d*[.,]?\d+$|^[\d.,]+\d{3}[.,]\d+$"), digits.str.contains(DECIMAL.shown_by[other]))
        .then(
            pl.lit(
                f"has a decimal {other}, but the file's decimal mark is taken to be the {conventions.decimal or POINT}"
            )
        )
        .otherwise(pl.lit(NOT_A_NUMBER))
    )
    plain = sign + digits.str.replace_all(rf"{group}|[\s'’]", "").str.replace(",", ".", literal=True)
    return frame.select(plain=pl.when(sound & ~unsettled).then(plain), complaint=complaint)
