"""Bilateral contract quantities (BCQs) as members upload them: by billing ID, under a line with the interval length."""

from collections.abc import Iterator

import polars as pl

from wesm.core.calendar import PER_HOUR, interval_label
from wesm.core.terms import Kind
from wesm.importing.day_rows import DayRows
from wesm.importing.kinds.interval_split import in_trading_intervals, split_energy
from wesm.importing.reading import cells
from wesm.importing.reading.cells import normalised
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import Faults, Unreadable, quoted
from wesm.importing.reading.layouts import Column
from wesm.importing.reading.text import Table
from wesm.importing.series_files import AlternativeLayout
from wesm.registry.models import Participant, Registration, Resource

LENGTHS = {"hourly": PER_HOUR, "5mins": 1, "5min": 1, "5minute": 1, "5minutes": 1}


class BcqUploadLayout(AlternativeLayout):
    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        length = _interval_length(table)
        fault = "is not the end of an hour, and the file says Hourly"
        for block in super().rows(file, table, faults, notes):
            block = block.with_columns(length=pl.lit(length, pl.Int32))
            off_the_hour = pl.col("interval") % length != length - 1
            faults.add_rows(file, block.filter(off_the_hour), lambda row: f"{interval_label(row['interval'])} {fault}")
            yield block.filter(~off_the_hour)

    def to_standard_rows(self, day: DayRows) -> pl.DataFrame:
        absent = [pl.lit(None, pl.Categorical).alias(name) for name in ("buyer", "reference") if name not in day.rows]
        rows = day.rows.with_columns(absent).with_columns(pl.col("reference").fill_null(pl.col("seller")))
        rows = split_energy(_with_buyers(day, rows), "quantity")
        return in_trading_intervals(day, rows, ("seller", "buyer", "reference"), "quantity")


def _interval_length(table: Table) -> int:
    lines = ([cell for cell in row if cell] for row in table.preamble)
    given = [" ".join(line[1:]) for line in lines if line and normalised(line[0]).rstrip(":") == "interval"]
    if len(given) != 1:
        fault = 'a BCQ upload needs one line "Interval,Hourly" or "Interval,5mins" above its header'
        raise Unreadable(fault, table.header_line)
    if length := LENGTHS.get(normalised(given[0]).replace("_", "")):
        return length
    raise Unreadable(f"the Interval {quoted(given[0])} above the header is neither Hourly nor 5mins", table.header_line)


def _with_buyers(day: DayRows, rows: pl.DataFrame) -> pl.DataFrame:
    """Fill in empty buyers, and return the rows whose buyer belongs to the billed participant. The rest are faults."""
    fields = ("resource__code", "kind", "participant__code", "participant__billed_through__code")
    registered = Registration.objects.on(day.span.first_day).values_list(*fields)
    schema = dict.fromkeys(("buyer", "kind", "owner", "direct_member"), pl.Categorical)
    resources = pl.DataFrame(list(registered), schema, orient="row")
    by_owner = resources.filter(kind=Kind.CUSTOMER.value).group_by(billed="owner")
    customers = by_owner.agg(only=pl.first("buyer"), count=pl.len())
    rows = rows.join(customers, on="billed", how="left", maintain_order="left")
    rows = rows.with_columns(pl.col("buyer").fill_null(pl.when(count=1).then("only")))
    day.add_faults(
        rows.filter(pl.col("buyer").is_null()),
        lambda row: (
            f"Buyer MTN is empty, and {row['billed']} has {row['count'] or 'no'} customer resources on {day.date}"
        ),
    )
    rows = rows.drop_nulls("buyer").join(resources, on="buyer", how="left", maintain_order="left")
    belongs = pl.col("owner").eq_missing(pl.col("billed")) | pl.col("direct_member").eq_missing(pl.col("billed"))
    misplaced = rows.filter(~belongs)
    day.add_faults(misplaced, lambda row: f"Buyer MTN {row['buyer']} does not belong to {row['billed']} on {day.date}")
    return rows.filter(belongs).drop("billed", "only", "count", "kind", "owner", "direct_member")


BCQ_UPLOAD = BcqUploadLayout(
    (
        Column("selling_mtn", Code(Resource), "seller", also=("seller_mtn",)),
        Column("billing_id", Code(Participant), "billed"),
        Column("reference_mtn", Code(Resource), "reference", optional=True),
        Column("date", cells.INTERVAL_END, "interval"),
        Column("bcq", cells.POSITIVE_ENERGY, "quantity"),
        Column("buyer_mtn", Code(Resource), "buyer", optional=True, also=("buying_mtn",)),
    ),
    defaults={"line_rental_payer": "buyer"},
)
