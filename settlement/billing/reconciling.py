"""Checking someone else's amounts against ours."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import polars as pl

from settlement.billing import exports
from settlement.rules.charges import Source, charge_names
from settlement.rules.common import LINE
from settlement.runs import results
from settlement.runs.items import items_of
from wesm.core.calendar import Span, label, labels
from wesm.core.units import AMOUNT, wide
from wesm.importing.kinds.trading import INTERVAL, RESOURCE
from wesm.importing.reading.cells import Choice, Code, Number, Text
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.options import NO_OPTIONS, Options
from wesm.importing.reading.sources import find_sources
from wesm.importing.reading.table_finder import tables_in
from wesm.importing.reading.text import Table
from wesm.registry.models import Participant

MONEY = Number(AMOUNT, 10**12)
NET = "net"
LINE_CHARGES = ("gross", "contracts", *charge_names(Source.LINES, Source.ITEMS))
BY_PARTICIPANT = Layout(
    (
        Column("participant", Code(Participant)),
        Column("amount", MONEY),
        Column("charge", Choice(tuple(charge_names())), optional=True),
        Column("stage", Text(), optional=True),
    ),
    unused=("statement", "name"),
)
BY_LINE = Layout(
    (
        INTERVAL,
        RESOURCE,
        Column("charge", Choice(LINE_CHARGES), optional=True),
        *(Column(name, MONEY, optional=True) for name in ("amount", *LINE_CHARGES)),
    ),
    unused=("participant", "price", "mwh", "ex_post_price", "energy_part"),
)


def reconcile(path: Path, span: Span, tolerance: Decimal, options: Options = NO_OPTIONS) -> tuple[pl.DataFrame, int]:
    """Return the amounts that differ by more than the tolerance, largest first, and how many were compared.

    An amount that one side lacks is shown empty, never as zero.
    """
    faults = Faults("Nothing was compared")
    theirs = _read(path, faults, options)
    key = ["interval", "resource", "charge"] if "resource" in theirs else ["participant", "charge"]
    faults.add_rows(
        str(path), theirs.filter(~pl.struct(key).is_first_distinct()), lambda row: "this amount is given twice"
    )
    if "interval" in theirs:
        faults.add_rows(
            str(path), theirs.filter(~span.holds()), lambda row: f"{label(row['interval'])} is outside {span}"
        )
    faults.refuse_if_any()

    ours = _our_lines(theirs, span) if "resource" in theirs else _our_totals(theirs, span)
    both = theirs.select(*key, theirs=wide("amount")).join(ours, on=key, how="full", coalesce=True)
    both = both.with_columns(difference=pl.col("theirs").fill_null(0) - pl.col("ours").fill_null(0))
    size = pl.col("difference").abs()
    found = both.filter(size > AMOUNT.scaled(tolerance)).sort(size, *key, descending=[True] + [False] * len(key))
    named = [labels(found["interval"]) if name == "interval" else found[name] for name in key]
    return found.select(*named, AMOUNT.decimals_of(pl.col("theirs", "ours", "difference"))), both.height


def _read(path: Path, faults: Faults, options: Options) -> pl.DataFrame:
    frames: list[pl.DataFrame] = []
    for source in find_sources([path], faults, [], options=options):
        name = source.name
        try:
            for table in tables_in(source, (BY_LINE, BY_PARTICIPANT), []):
                name = source.name_of(table.sheet)
                frames += _amounts(name, table, faults)
        except Unreadable as error:
            faults.add(name, error.line, str(error))
    if not faults.count and (len({tuple(frame.columns) for frame in frames}) != 1 or not sum(map(len, frames))):
        faults.add(str(path), None, "there must be some amounts, all by participant or all by line")
    faults.refuse_if_any()
    return pl.concat(frames)


def _amounts(file: str, table: Table, faults: Faults) -> Iterator[pl.DataFrame]:
    layout = BY_PARTICIPANT if BY_LINE.missing_from(table) else BY_LINE
    if layout.missing_from(table) or not any(column.cell is MONEY for column in layout.found_in(table)):
        raise Unreadable(
            "the header needs participant and amount, or interval_end, resource and amounts", table.header_line
        )
    layout.check_header(table)
    for block in layout.rows(file, table, faults, []):
        yield from _an_amount_a_row(block)


def _an_amount_a_row(block: pl.DataFrame) -> Iterator[pl.DataFrame]:
    key = [name for name in ("file_line", "interval", "resource", "participant", "stage") if name in block]
    for name in ("amount", *LINE_CHARGES):
        if name in block:
            stated = pl.col("charge").cast(pl.String) if "charge" in block else pl.lit(None, pl.String)
            charge = stated.fill_null(NET) if name == "amount" else pl.lit(name)
            yield block.select(*key, charge=charge, amount=name).drop_nulls("amount")


def _our_lines(theirs: pl.DataFrame, span: Span) -> pl.DataFrame:
    codes, frames = theirs["resource"].unique().to_list(), []
    on_lines = ["gross", "contracts", *charge_names(Source.LINES)]
    for day in results.days_of(results.latest_run(span), span):
        amounts = (
            results.lines(day, span, on_lines, resource__code__in=codes)
            .group_by(LINE)
            .agg(wide(name).sum() for name in on_lines)
        )
        amounts = amounts.with_columns(net=pl.sum_horizontal(results.charges_in([day])))
        long = amounts.unpivot(index=list(LINE), variable_name="charge", value_name="ours")
        items = items_of([day], span, resource__in=codes).with_columns(pl.col("charge").cast(pl.String))
        long = pl.concat([long, items.group_by(*LINE, "charge").agg(ours=wide("amount").sum())])
        frames.append(long.join(theirs, on=[*LINE, "charge"], how="semi"))
    return pl.concat(frames)


def _our_totals(theirs: pl.DataFrame, span: Span) -> pl.DataFrame:
    """Return our amounts by participant and charge, for the participants in their file.

    If the file has a stage, or a charge that only statements have, ours come from direct members' statements.
    """
    if "stage" in theirs or theirs["charge"].is_in(charge_names(Source.STATEMENT)).any():
        rows = next(exports.statements(span, None)).select("participant", "charge", "amount").rows()
    else:
        totals = results.totals(results.latest_run(span), span)
        rows = [(code, charge, amount) for code, charges in totals.items() for charge, amount in charges.items()]
    named, netted = set(theirs["participant"]), set(theirs.filter(charge=NET)["participant"])
    itemised = set(theirs.filter(pl.col("charge") != NET)["participant"])
    ours = [(code, charge, AMOUNT.scaled(amount)) for code, charge, amount in rows if code in named]
    ours = [row for row in ours if row[0] in itemised] + [
        (code, NET, amount) for code, _, amount in ours if code in netted
    ]
    frame = pl.DataFrame(ours, {"participant": pl.Categorical, "charge": pl.String, "ours": pl.Int128}, orient="row")
    return frame.group_by("participant", "charge").sum()
