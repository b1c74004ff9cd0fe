"""Checking someone else's amounts against ours."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import polars as pl

from settlement.billing import exports
from settlement.billing.estimates import Certainty, Estimates
from settlement.billing.models import Statement
from settlement.billing.periods import Basis
from settlement.rules.charges import Source, charge_names
from settlement.rules.common import LINE
from settlement.runs import results
from settlement.runs.items import items_of
from settlement.runs.models import DayTotal, Run
from wesm.core.calendar import Span, label, labels
from wesm.core.units import AMOUNT, wide
from wesm.importing.kinds.trading import INTERVAL, RESOURCE
from wesm.importing.reading.cells import Choice, Number, Text
from wesm.importing.reading.codes import Code, CodeAmong
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.options import NO_OPTIONS, Options
from wesm.importing.reading.sources import Source as File
from wesm.importing.reading.sources import find_sources
from wesm.importing.reading.table_finder import tables_in
from wesm.importing.reading.text import Table
from wesm.registry.models import Participant, Resource

MONEY = Number(AMOUNT, 10**12)
NET = "net"
USUAL_TOLERANCE = Decimal("0.005")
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
Layouts = tuple[Layout, Layout]  # by line, and by participant


@dataclass(frozen=True)
class Share:
    """The amounts of some of a statement's participants."""

    statement: Statement
    codes: tuple[str, ...]

    @property
    def run(self) -> Run:
        return self.statement.issue.run

    @property
    def span(self) -> Span:
        return Basis(self.statement.issue.period, self.run).span

    def resources(self, span: Span | None = None) -> list[str]:
        """Return the codes of the resources that they were settled for on these days, by default on any."""
        days = [day.pk for day in results.days_of(self.run, span or self.span)]
        totals = DayTotal.objects.filter(day__in=days, participant__code__in=self.codes)
        return list(totals.values_list("resource__code", flat=True).distinct())


class Reconciled(NamedTuple):
    differences: pl.DataFrame
    compared: int
    remarks: tuple[str, ...] = ()  # on what is exact, if the run has estimates


def reconcile(path: Path, span: Span, tolerance: Decimal, options: Options = NO_OPTIONS) -> Reconciled:
    """Return the amounts that differ by more than the tolerance, largest first.

    An amount that one side lacks is shown empty, never as zero. If the run has estimates, each has its `basis`.
    """
    theirs = _theirs(path, span, options, (BY_LINE, BY_PARTICIPANT))
    if "resource" not in theirs and _is_of_statements(theirs):
        rows = next(exports.statements(span, None)).select("participant", "charge", "amount").rows()
        return Reconciled(*_differences(theirs, _like(theirs, rows), tolerance))
    run = results.latest_run(span)
    ours = _our_lines(theirs, run, span) if "resource" in theirs else _our_totals(theirs, run, span)
    both, estimates = _side_by_side(theirs, ours, tolerance), Estimates.of(run, span)
    if not estimates.days:
        return Reconciled(_listed(both), both.height)
    both = both.with_columns(estimates.certainty(both))
    return Reconciled(_listed(both), both.height, tuple(_agreement(both)))


def reconcile_share(path: Path, share: Share, tolerance: Decimal, options: Options) -> tuple[pl.DataFrame, int]:
    """Return what `reconcile` does, against a part of a statement as it was issued. It tells nothing of anyone else.

    A file that names only the direct member is compared with the whole statement, and `participant` is then null.
    """
    complaint = f"is not one of yours on {share.statement}"
    own = {
        "resource": CodeAmong(Resource, codes=tuple(share.resources()), complaint=complaint),
        "participant": CodeAmong(Participant, codes=share.codes, complaint=complaint),
    }
    by_line, by_participant = (
        replace(layout, columns=tuple(replace(each, cell=own.get(each.name, each.cell)) for each in layout.columns))
        for layout in (BY_LINE, BY_PARTICIPANT)
    )
    theirs = _theirs(path, share.span, options, (by_line, by_participant), path.parent)
    if "resource" in theirs:
        ours = _our_lines(theirs, share.run, share.span, participant__code__in=share.codes)
        return _differences(theirs, ours, tolerance)
    direct = share.statement.party["code"]
    whole = set(theirs["participant"]) == {direct}
    rows = [
        (direct if whole else item.member.code, item.charge, item.amount + item.billed_before)
        for item in share.statement.items.filter(member__code__in=share.codes).select_related("member")
    ]
    found, compared = _differences(theirs, _like(theirs, rows), tolerance)
    return found.with_columns(participant=pl.lit(None, pl.String)) if whole else found, compared


def _key(theirs: pl.DataFrame) -> list[str]:
    return ["interval", "resource", "charge"] if "resource" in theirs else ["participant", "charge"]


def _theirs(path: Path, span: Span, options: Options, layouts: Layouts, inside: Path | None = None) -> pl.DataFrame:
    """Return the file's amounts, one to a row, or raise with its faults. These name it from `inside`, if given."""
    faults, name = Faults("Nothing was compared"), str(path.relative_to(inside) if inside else path)
    sources = find_sources([path], faults, [], inside, options)
    frames = [frame for source in sources for frame in _read(source, faults, layouts)]
    if not faults.count and (len({tuple(frame.columns) for frame in frames}) != 1 or not sum(map(len, frames))):
        faults.add(name, None, "there must be some amounts, all by participant or all by line")
    faults.refuse_if_any()
    theirs = pl.concat(frames)
    twice = theirs.filter(~pl.struct(_key(theirs)).is_first_distinct())
    faults.add_rows(name, twice, lambda row: "this amount is given twice")
    if "interval" in theirs:
        faults.add_rows(name, theirs.filter(~span.holds()), lambda row: f"{label(row['interval'])} is outside {span}")
    faults.refuse_if_any()
    return theirs


def _differences(theirs: pl.DataFrame, ours: pl.DataFrame, tolerance: Decimal) -> tuple[pl.DataFrame, int]:
    both = _side_by_side(theirs, ours, tolerance)
    return _listed(both), both.height


def _side_by_side(theirs: pl.DataFrame, ours: pl.DataFrame, tolerance: Decimal) -> pl.DataFrame:
    key = _key(theirs)
    both = theirs.select(*key, theirs=wide("amount")).join(ours, on=key, how="full", coalesce=True)
    difference = pl.col("theirs").fill_null(0) - pl.col("ours").fill_null(0)
    return both.with_columns(difference=difference, agrees=difference.abs() <= AMOUNT.scaled(tolerance))


def _listed(both: pl.DataFrame) -> pl.DataFrame:
    key, size = _key(both), pl.col("difference").abs()
    found = both.filter(~pl.col("agrees")).sort(size, *key, descending=[True] + [False] * len(key))
    named = [labels(found["interval"]) if name == "interval" else found[name] for name in key]
    amounts = AMOUNT.decimals_of(pl.col("theirs", "ours", "difference"))
    return found.select(*named, amounts, *["basis"] * ("basis" in found))


def _agreement(both: pl.DataFrame) -> Iterator[str]:
    """Yield how many of the amounts of each basis agree, and what charges they are."""
    for basis in Certainty:
        if (rows := both.filter(basis=basis.value)).height:
            charges = ", ".join(sorted(rows["charge"].unique()))
            yield f"{basis.heading} ({charges}): {rows['agrees'].sum():,} of {rows.height:,} agree."


def _read(source: File, faults: Faults, layouts: Layouts) -> Iterator[pl.DataFrame]:
    name = source.name
    try:
        for table in tables_in(source, layouts, []):
            name = source.name_of(table.sheet)
            yield from _amounts(name, table, faults, layouts)
    except Unreadable as error:
        faults.add(name, error.line, str(error))


def _amounts(file: str, table: Table, faults: Faults, layouts: Layouts) -> Iterator[pl.DataFrame]:
    by_line, by_participant = layouts
    layout = by_participant if by_line.missing_from(table) else by_line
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


def _our_lines(theirs: pl.DataFrame, run: Run, span: Span, **whose: object) -> pl.DataFrame:
    codes, frames = theirs["resource"].unique().to_list(), []
    on_lines = ["gross", "contracts", *charge_names(Source.LINES)]
    for day in results.days_of(run, span):
        amounts = (
            results.lines(day, span, on_lines, resource__code__in=codes, **whose)
            .group_by(LINE)
            .agg(wide(name).sum() for name in on_lines)
        )
        amounts = amounts.with_columns(net=pl.sum_horizontal(results.charges_in([day])))
        long = amounts.unpivot(index=list(LINE), variable_name="charge", value_name="ours")
        items = items_of([day], span, **whose).with_columns(pl.col("charge").cast(pl.String))
        long = pl.concat([long, items.group_by(*LINE, "charge").agg(ours=wide("amount").sum())])
        frames.append(long.join(theirs, on=[*LINE, "charge"], how="semi"))
    return pl.concat(frames)


def _is_of_statements(theirs: pl.DataFrame) -> bool:
    """Return whether the file has a stage, or a charge that only direct members' statements have."""
    return "stage" in theirs or theirs["charge"].is_in(charge_names(Source.STATEMENT)).any()


def _our_totals(theirs: pl.DataFrame, run: Run, span: Span) -> pl.DataFrame:
    """Return our amounts by participant and charge, for the participants in their file."""
    totals = results.totals(run, span)
    return _like(theirs, [(code, *each) for code, charges in totals.items() for each in charges.items()])


def _like(theirs: pl.DataFrame, rows: list[tuple[str, str, Decimal]]) -> pl.DataFrame:
    """Return our amounts for the participants in their file: by charge, netted, or both, as the file has them."""
    named, netted = set(theirs["participant"]), set(theirs.filter(charge=NET)["participant"])
    itemised = set(theirs.filter(pl.col("charge") != NET)["participant"])
    ours = [(code, charge, AMOUNT.scaled(amount)) for code, charge, amount in rows if code in named]
    ours = [row for row in ours if row[0] in itemised] + [
        (code, NET, amount) for code, _, amount in ours if code in netted
    ]
    frame = pl.DataFrame(ours, {"participant": pl.Categorical, "charge": pl.String, "ours": pl.Int128}, orient="row")
    return frame.group_by("participant", "charge").sum()
