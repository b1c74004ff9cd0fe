"""A declaration's quantities: between the BCQ file that it stores, and frames with present codes."""

import polars as pl

from office.models import Declaration
from settlement.billing.models import Issue
from wesm.core.calendar import INTERVAL_MINUTES, PER_DAY, Span, merged_spans, period_of, trading_day
from wesm.core.csv_tables import export_frame
from wesm.core.units import ENERGY
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import BcqSeries
from wesm.registry.recoding import Recoding

KEY = ("interval", *BcqSeries.key)
VALUES = ("reference", "quantity", "line_rental_payer")
DAY = pl.col("interval") // PER_DAY
DIFFERS = pl.any_horizontal(pl.col(name) != pl.col(f"{name}_old") for name in VALUES)  # from a value in force


def with_text_labels(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows with their labels as text, so that rows from any source can be joined."""
    return rows.cast(dict.fromkeys((*BcqSeries.labels, "line_rental_payer"), pl.String))


def rows_of(declaration: Declaration) -> pl.DataFrame:
    """Return its rows, as `KEY` and `VALUES`."""
    file_rows = Recoding.to_present().recode_frame(pl.read_csv(declaration.content.encode(), infer_schema=False))
    minutes = pl.col("interval_end").str.to_datetime("%Y-%m-%d %H:%M").dt.epoch("s") // 60
    return file_rows.with_columns(
        interval=(minutes // INTERVAL_MINUTES - 1).cast(pl.Int32),
        quantity=pl.col("mwh").cast(pl.Decimal(38, ENERGY.decimals)).to_physical().cast(pl.Int64),
    ).select(*KEY, *VALUES)


def set_rows(declaration: Declaration, rows: pl.DataFrame) -> None:
    """Set its content, its summary and its days, without saving it."""
    file_rows, ends = _as_file_rows(rows), pl.col("interval_end")
    total = pl.sum("mwh").cast(pl.String)
    contracts = file_rows.group_by(BcqSeries.labels).agg(first=ends.min(), last=ends.max(), mwh=total)
    declaration.content, declaration.summary = file_rows.write_csv(), contracts.sort(BcqSeries.labels).to_dicts()
    if not rows.is_empty():
        first, last = rows.select(pl.min("interval"), last=pl.max("interval")).row(0)
        declaration.first_day, declaration.last_day = trading_day(first), trading_day(last)


def beside_values_in_force(rows: pl.DataFrame, compared: pl.DataFrame) -> pl.DataFrame:
    """Return the rows. Those among `compared` get the `submission` in force, and its values with `_old` after them."""
    pairs = {f"{side}__code__in": compared[side].unique().to_list() for side in BcqSeries.key}
    days = merged_spans(map(Span.of_day_number, compared.select(DAY.unique()).to_series()))
    old = compared.with_columns(submission=pl.lit(None, pl.Int64))
    if parts := [in_force(BcqSeries, span, submissions_for(BcqSeries, span), None, **pairs) for span in days]:
        old = with_text_labels(pl.concat(parts)).join(compared, on=KEY, how="semi")
    return rows.join(old, on=KEY, how="left", suffix="_old").sort(KEY)


def bcq_file(declaration: Declaration) -> bytes:
    return _as_file_rows(rows_of(declaration)).write_csv().encode()


def issued_periods(rows: pl.DataFrame) -> list[str]:
    """Return the periods of these rows for which statements have been issued."""
    periods = {period_of(trading_day(day * PER_DAY)) for day in rows.select(DAY.unique()).to_series()}
    return sorted(set(Issue.objects.filter(period__name__in=periods).values_list("period__name", flat=True)))


def _as_file_rows(rows: pl.DataFrame) -> pl.DataFrame:
    return export_frame(rows.rename({"quantity": "mwh"}), BcqSeries.labels, mwh=ENERGY, line_rental_payer=None)
