"""Checking someone else's amounts against ours."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import polars as pl

from settlement.billing import exports
from settlement.billing.basis import Basis
from settlement.billing.differences import SIZE, Differences
from settlement.billing.estimates import Estimates
from settlement.billing.models import Statement
from settlement.rules.charges import Source, charge_names
from settlement.rules.common import LINE_KEY
from settlement.runs import results
from settlement.runs.items import items_of
from settlement.runs.models import DayInputs, DayTotal, Run
from settlement.runs.record_ids import codes_by_id, participant_filter
from wesm.core.calendar import PER_DAY, Span, interval_label
from wesm.core.frame_store import FrameStore, temporary_frame_store
from wesm.core.frames import left_join
from wesm.core.units import AMOUNT, int128
from wesm.importing.kinds.trading import INTERVAL, RESOURCE
from wesm.importing.reading.cells import Choice, Number, Text
from wesm.importing.reading.codes import Code, CodeAmong
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.options import NO_OPTIONS, Options
from wesm.importing.reading.sources import Source as File
from wesm.importing.reading.sources import find_sources
from wesm.importing.reading.table_finder import find_tables
from wesm.importing.reading.text import Table
from wesm.registry.models import Participant, Resource

MONEY = Number(AMOUNT, 10**12)
NET = "net"
DEFAULT_TOLERANCE = Decimal("0.005")
LINE_CHARGES = ("gross", "contracts", *charge_names(Source.LINES, Source.ITEMS))
AMOUNTS = ("amount", *LINE_CHARGES)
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
        *(Column(name, MONEY, optional=True) for name in AMOUNTS),
    ),
    unused=("participant", "price", "mwh", "ex_post_price", "energy_part"),
)
Layouts = Sequence[Layout]  # by line, and by participant
AmountsByCharge = dict[str, pl.DataFrame]


@dataclass(frozen=True)
class StatementPart:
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
        totals = DayTotal.objects.filter(day__in=days, **participant_filter(self.codes))
        codes = codes_by_id(Resource)
        return [codes[number] for number in totals.values_list("resource", flat=True).distinct()]


class _FileAmounts:
    """A file's amounts. Those by line are kept on disk, by trading day, since they may come in any order."""

    def __init__(self, frame_store: FrameStore) -> None:
        self.count, self.keys = 0, set[tuple[str, ...]]()
        self._frame_store = frame_store

    @property
    def by_line(self) -> bool:
        return self.keys == {LINE_KEY}

    def add(self, block: pl.DataFrame) -> None:
        self.keys.add(tuple(name for name in (*LINE_KEY, "participant", "stage") if name in block))
        self.count += sum(block[name].count() for name in AMOUNTS if name in block)
        day = block["interval"] // PER_DAY if "interval" in block else 0
        self._frame_store.put({rows["day"][0]: rows for rows in block.with_columns(day=day).partition_by("day")})

    def days(self) -> Iterator[tuple[int, AmountsByCharge]]:
        """Yield each day's number and its amounts."""
        for number in self._frame_store.numbers():
            charges = defaultdict(list)
            for block in self._frame_store.frames(number):
                for charge, rows in _split_by_charge(block):
                    charges[charge].append(rows)
            if charges:
                yield number, {charge: pl.concat(parts, rechunk=True) for charge, parts in charges.items()}

    def by_participant(self) -> pl.DataFrame:
        ((_, charges),) = self.days()
        return pl.concat(rows.with_columns(charge=pl.lit(charge)) for charge, rows in charges.items())


@contextmanager
def reconcile(path: Path, span: Span, tolerance: Decimal, options: Options = NO_OPTIONS) -> Iterator[Differences]:
    """Yield the amounts that differ by more than the tolerance.

    An amount that one side lacks is shown empty, never as zero. If the run has estimates, each has its `basis`.
    """
    with temporary_frame_store() as frame_store:
        differences = Differences(frame_store)
        with _read_and_validate(path, span, options, (BY_LINE, BY_PARTICIPANT)) as theirs:
            for joined in _join_to_latest(theirs, span):
                differences.add(_with_differences(joined, tolerance))
        yield differences


def _join_to_latest(theirs: _FileAmounts, span: Span) -> Iterator[pl.DataFrame]:
    """Yield their amounts joined to those of the latest run or statements: a day at a time, if they are by line."""
    if not theirs.by_line and _refers_to_statements(theirs.by_participant()):
        rows = next(exports.statements(span, None)).select("participant", "charge", "amount").rows()
        yield _join_to_totals(theirs.by_participant(), rows)
        return
    run = results.latest_run(span)
    estimates = Estimates.for_run(run, span)
    if theirs.by_line:
        for day, joined in _join_to_lines(theirs, run, span):
            yield joined.with_columns(estimates.for_day(day).certainty(joined)) if estimates.days else joined
    else:
        by_participant = results.rounded_totals(run, span)
        totals = [(code, *each) for code, charges in by_participant.items() for each in charges.items()]
        joined = _join_to_totals(theirs.by_participant(), totals)
        yield joined.with_columns(estimates.certainty(joined)) if estimates.days else joined


def reconcile_statement_part(
    path: Path, share: StatementPart, tolerance: Decimal, options: Options
) -> tuple[pl.DataFrame, int]:
    """Return the differences and how many amounts were compared, against a part of a statement as it was issued.

    It reveals nothing about anyone else. A file that names only the direct member is compared with the whole
    statement, and `participant` is then null.
    """
    complaint = f"is not one of yours on {share.statement}"
    own = {
        "resource": CodeAmong(Resource, codes=tuple(share.resources()), complaint=complaint),
        "participant": CodeAmong(Participant, codes=share.codes, complaint=complaint),
    }
    layouts = [
        replace(layout, columns=tuple(replace(each, cell=own.get(each.name, each.cell)) for each in layout.columns))
        for layout in (BY_LINE, BY_PARTICIPANT)
    ]
    with (
        temporary_frame_store() as frame_store,
        _read_and_validate(path, share.span, options, layouts, path.parent) as theirs,
    ):
        differences = Differences(frame_store)
        for joined in _join_to_statement(theirs, share):
            differences.add(_with_differences(joined, tolerance))
        return pl.concat(differences.table_parts()), differences.compared


def _join_to_statement(theirs: _FileAmounts, share: StatementPart) -> Iterator[pl.DataFrame]:
    if theirs.by_line:
        for _, joined in _join_to_lines(theirs, share.run, share.span, participant__code__in=share.codes):
            yield joined
        return
    amounts, direct = theirs.by_participant(), share.statement.party["code"]
    whole = set(amounts["participant"]) == {direct}
    rows = [
        (direct if whole else item.member.code, item.charge, item.amount + item.billed_before)
        for item in share.statement.items.filter(member__code__in=share.codes).select_related("member")
    ]
    joined = _join_to_totals(amounts, rows)
    yield joined.with_columns(participant=pl.lit(None, pl.String)) if whole else joined


@contextmanager
def _read_and_validate(
    path: Path, span: Span, options: Options, layouts: Layouts, inside: Path | None = None
) -> Iterator[_FileAmounts]:
    """Yield the file's amounts, or raise with its faults. These name it from `inside`, if given."""
    faults, name = Faults("Nothing was compared"), str(path.relative_to(inside) if inside else path)
    with temporary_frame_store() as frame_store:
        theirs = _FileAmounts(frame_store)
        for source in find_sources([path], faults, [], inside, options):
            for block in _read_source(source, faults, layouts):
                theirs.add(block)
        if not faults.count and (len(theirs.keys) != 1 or not theirs.count):
            faults.add(name, None, "there must be some amounts, all by participant or all by line")
        faults.refuse_if_any()
        key = pl.struct(LINE_KEY) if theirs.by_line else pl.col("participant")
        for rows in (rows for _, charges in theirs.days() for rows in charges.values()):
            faults.add_rows(name, rows.filter(~key.is_first_distinct()), lambda row: "this amount is given twice")
            if theirs.by_line:
                outside = rows.filter(~span.as_filter())
                faults.add_rows(name, outside, lambda row: f"{interval_label(row['interval'])} is outside {span}")
        faults.refuse_if_any()
        yield theirs


def _with_differences(joined: pl.DataFrame, tolerance: Decimal) -> pl.DataFrame:
    difference = pl.col("theirs").fill_null(0) - pl.col("ours").fill_null(0)
    return joined.with_columns(difference=difference).with_columns(agrees=SIZE.le(AMOUNT.scaled(tolerance)))


def _read_source(source: File, faults: Faults, layouts: Layouts) -> Iterator[pl.DataFrame]:
    name = source.name
    try:
        for table in find_tables(source, layouts, []):
            name = source.sheet_label(table.sheet)
            yield from _read_table(name, table, faults, layouts)
    except Unreadable as error:
        faults.add(name, error.line, str(error))


def _read_table(file: str, table: Table, faults: Faults, layouts: Layouts) -> Iterator[pl.DataFrame]:
    by_line, by_participant = layouts
    layout = by_participant if by_line.missing_columns(table) else by_line
    if layout.missing_columns(table) or not any(column.cell is MONEY for column in layout.find_columns(table)):
        fault = "the header needs participant and amount, or interval_end, resource and amounts"
        raise Unreadable(fault, table.header_line)
    layout.check_header(table)
    yield from layout.rows(file, table, faults, [])


def _split_by_charge(block: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """Yield each charge that the block has amounts of, and its rows."""
    key = [name for name in ("file_line", *LINE_KEY, "participant", "stage") if name in block]
    stated = pl.col("charge").cast(pl.String).fill_null(NET) if "charge" in block else pl.lit(NET)
    if "amount" in block:
        rows = block.select(*key, "amount", charge=stated).drop_nulls("amount")
        for (charge,), own in rows.partition_by("charge", as_dict=True, include_key=False).items():
            yield charge, own
    for name in LINE_CHARGES:
        if name in block and block[name].count():
            yield name, block.select(*key, amount=name).drop_nulls("amount")


def _join_to_lines(
    theirs: _FileAmounts, run: Run, span: Span, **filters: object
) -> Iterator[tuple[DayInputs, pl.DataFrame]]:
    """Yield each day that they have amounts of, and these joined to ours."""
    days = {day.first_interval // PER_DAY: day for day in results.days_of(run, span)}
    for number, charges in theirs.days():
        ours = _our_lines(charges, days[number], span, **filters)
        amount = int128("amount")
        joined = (
            left_join(rows.select(*LINE_KEY, charge=pl.lit(name, pl.Categorical), theirs=amount), ours[name], LINE_KEY)
            for name, rows in charges.items()
        )
        yield days[number], pl.concat(joined)


def _our_lines(theirs: AmountsByCharge, day: DayInputs, span: Span, **filters: object) -> AmountsByCharge:
    """Return our amounts of the day, for each charge that they have."""
    codes = pl.concat(rows["resource"].unique() for rows in theirs.values()).unique().to_list()
    parts = {name: [name] for name in theirs if name not in charge_names(Source.ITEMS)}
    if NET in parts:
        parts[NET] = results.balancing_charges([day])
    lines = results.stored_lines(day, span, set().union(*parts.values()), resource__code__in=codes, **filters)
    amounts = lines.select(*LINE_KEY, **{name: pl.sum_horizontal(map(int128, each)) for name, each in parts.items()})
    amounts = amounts.group_by(LINE_KEY).sum()  # a right's holder may have a line too
    ours = {name: amounts.select(*LINE_KEY, ours=name) for name in parts}
    for name in theirs.keys() - parts.keys():
        items = items_of([day], span, charge=name, **filters).drop_nulls("resource")
        ours[name] = items.group_by(LINE_KEY).agg(ours=int128("amount").sum())
    return ours


def _refers_to_statements(theirs: pl.DataFrame) -> bool:
    """Return whether the file has a stage, or a charge that only direct members' statements have."""
    return "stage" in theirs or theirs["charge"].is_in(charge_names(Source.STATEMENT)).any()


def _join_to_totals(theirs: pl.DataFrame, rows: list[tuple[str, str, Decimal]]) -> pl.DataFrame:
    """Return their amounts joined to ours for the same participants: by charge, netted or both, like the file."""
    named, netted = set(theirs["participant"]), set(theirs.filter(charge=NET)["participant"])
    itemised = set(theirs.filter(pl.col("charge") != NET)["participant"])
    ours = [(code, charge, AMOUNT.scaled(amount)) for code, charge, amount in rows if code in named]
    net_rows = [(code, NET, amount) for code, _, amount in ours if code in netted]
    ours = [row for row in ours if row[0] in itemised] + net_rows
    frame = pl.DataFrame(ours, {"participant": pl.Categorical, "charge": pl.String, "ours": pl.Int128}, orient="row")
    key = ("participant", "charge")
    our_totals = frame.group_by(key).sum()
    return theirs.select(*key, theirs=int128("amount")).join(our_totals, on=key, how="full", coalesce=True)
