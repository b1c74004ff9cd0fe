"""MATPOWER case files, turned into the tables that our own files hold. Each row keeps its line in the case."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from itertools import pairwise
from typing import Any, NamedTuple

from dispatch.files.earlier_cases import NEVER, branches_from_cases, dates_to_keep, standing_from_cases
from dispatch.models.network import Line, Link
from dispatch.models.offers import ForecastSeries, OfferSeries
from wesm.core.errors import counted, named
from wesm.core.terms import Kind, Region, Scheduling
from wesm.importing.reading.faults import Unreadable, quoted
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Table, table_of, text_blocks

# The columns that we use, by their position in each matrix.
COLUMNS = {
    "bus": {"bus": 0, "type": 1, "load": 2, "reactive": 3, "shunt": 4, "capacitor": 5},
    "gen": {"bus": 0, "voltage": 5, "status": 7, "max": 8, "min": 9},
    "branch": {
        "from": 0,
        "to": 1,
        "r": 2,
        "x": 3,
        "charging": 4,
        "rating": 5,
        "emergency": 7,
        "tap": 8,
        "shift": 9,
        "status": 10,
    },
    "gencost": {"model": 0, "count": 3},
    "dcline": {"from": 0, "to": 1, "status": 2, "min": 9, "max": 10, "loss": 16},
}
HEADERS = {
    "participants": "participant name",
    "nodes": "node region voltage min_mvar max_mvar shunt_mvar load_mvar load_mvar_per_mw",
    "resources": "resource participant kind region node class min_mw max_mw",
    "lines": "line from_node to_node r x limit_mw contingency_limit_mw shift_degrees charging tap valid_from valid_to",
    "links": "link from_node to_node forward_mw reverse_mw loss_percent valid_from valid_to",
    "offers": "interval_end resource product mw price",
    "forecasts": "interval_end resource forecast_mw",
}
OWNER = "MATPOWER"
LOAD_BUS, ISOLATED, PIECEWISE_LINEAR = 1, 4, 1
MOST_MVAR, LEAST_MVAR = 3, 4  # in mpc.gen, where they may be infinite
CURVE_BLOCKS = 10
MW_STEP = PRICE_STEP = Decimal("0.0001")


class Entry(NamedTuple):
    line: int
    named: dict[str, Decimal]
    numbers: list[Decimal]


def tables(source: Source, notes: list[str]) -> list[Table]:
    case = _Case("".join(text for _, text in text_blocks(source)))
    if case.curves:
        notes.append(f"warning: {counted(case.curves, 'cost curve')} not linear, and cut into {CURVE_BLOCKS} blocks")
    if case.negative_resistances:
        notes.append(f"warning: {counted(case.negative_resistances, 'negative resistance')} taken as 0")
    if case.not_convex:
        notes.append(
            f"warning: the cost of {named(case.not_convex)} is not convex, and its blocks will clear cheapest first"
        )
    for what, codes in _supersede(case.rows):
        if codes:
            notes.append(f"warning: {what}, as this case no longer has them in service: {named(codes, most=50)}")
    return [table_of(header.split(), case.rows[name]) for name, header in HEADERS.items() if case.rows[name]]


def _supersede(rows: dict[str, list[tuple[Any, ...]]]) -> Iterator[tuple[str, list[str]]]:
    """Add rows that withdraw what earlier cases gave and this one does not. Yield each action with its codes."""
    for name, series, quantity, nothing in (
        ("offers", OfferSeries, "mw", ("energy", 0, 0)),
        ("forecasts", ForecastSeries, "forecast", (0,)),
    ):
        given = {code for _, _, code, *_ in rows[name]}
        codes = [code for code in standing_from_cases(series, quantity) if code.upper() not in given]
        rows[name] += [(1, None, code, *nothing) for code in codes]
        yield f"standing {name} withdrawn", codes
    for name, model in (("lines", Line), ("links", Link)):
        given, dates = {code for _, code, *_ in rows[name]}, dates_to_keep(model)
        rows[name] = [(*row, *dates.get(row[1], (None, None))) for row in rows[name]]
        stored = branches_from_cases(model).values_list(
            "code", "from_node__code", "to_node__code", *HEADERS[name].split()[3:-2]
        )
        dropped = [branch for branch in stored if branch[0] not in given]
        rows[name] += [(1, *branch, None, NEVER) for branch in dropped]
        yield f"{name} taken out", [code for code, *_ in dropped]


class _Case:
    def __init__(self, text: str) -> None:
        self.rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)  # each starts with its line
        self.curves = self.negative_resistances = 0
        self.not_convex: list[str] = []
        matrices = _matrices(text)
        base = re.search(r"^\s*mpc\.baseMVA\s*=\s*(0*[1-9]\d*(\.\d*)?)\s*;", text, re.MULTILINE)
        if missing := [name for name in ("bus", "gen", "gencost") if not matrices[name]] + ["baseMVA"] * (not base):
            raise Unreadable(f"this is not a whole MATPOWER case: it has no mpc.{missing[0]}")
        if len(matrices["gencost"]) < len(matrices["gen"]):
            raise Unreadable("mpc.gencost has fewer rows than mpc.gen", matrices["gencost"][-1].line)
        assert base
        self._isolated = {bus.named["bus"] for bus in matrices["bus"] if bus.named["type"] == ISOLATED}
        self._circuits: Counter[str] = Counter()

        self.rows["participants"].append((1, OWNER, "Resources of a MATPOWER case"))
        generators = defaultdict(list)
        for generator in filter(self._in_service, matrices["gen"]):
            generators[generator.named["bus"]].append(generator)
        for bus in filter(self._in_service, matrices["bus"]):
            self._bus(bus, generators[bus.named["bus"]])
        for number, (generator, cost) in enumerate(zip(matrices["gen"], matrices["gencost"], strict=False), 1):
            if self._in_service(generator):
                self._generator(f"G{number}", generator, cost)
        for branch in filter(self._in_service, matrices["branch"]):
            self._branch(branch, 100 / Decimal(base[1]))
        for line, link, _ in filter(self._in_service, matrices["dcline"]):
            limits = max(link["max"], 0), max(-link["min"], 0)
            self.rows["links"].append(
                (line, self._name(link, "DC"), link["from"], link["to"], *limits, 100 * link["loss"])
            )

    def _in_service(self, entry: Entry) -> bool:
        ends = (entry.named.get(name) for name in ("bus", "from", "to"))
        return entry.named.get("status", 1) > 0 and self._isolated.isdisjoint(ends)

    def _bus(self, entry: Entry, generators: list[Entry]) -> None:
        line, bus, load = entry.line, entry.named["bus"], entry.named["load"] + entry.named["shunt"]
        reactive = entry.named["reactive"]
        # Reactive load follows the forecast, where there is one to follow.
        demand = (None, round(reactive / load, 12)) if abs(reactive) < 1000 * load else (reactive, None)
        control = _voltage_control(generators) if entry.named["type"] != LOAD_BUS and generators else (None,) * 3
        self.rows["nodes"].append((line, bus, Region.LUZON, *control, entry.named["capacitor"], *demand))
        if load:
            # A negative load is an injection that nobody can move.
            like = (Kind.CUSTOMER, None, None) if load > 0 else (Kind.GENERATOR, Scheduling.MUST_DISPATCH, -load)
            self.rows["resources"].append((line, f"L{bus}", OWNER, like[0], Region.LUZON, bus, *like[1:], None))
            self.rows["forecasts"].append((line, None, f"L{bus}", abs(load)))

    def _generator(self, code: str, entry: Entry, cost: Entry) -> None:
        bus, lowest, highest = (entry.named[name] for name in ("bus", "min", "max"))
        self.rows["resources"].append(
            (entry.line, code, OWNER, Kind.GENERATOR, Region.LUZON, bus, None, lowest, highest)
        )
        start = min(lowest, Decimal(0))
        blocks = self._blocks(cost, start, highest) if highest > start else []
        self.rows["offers"] += [(cost.line, None, code, "energy", mw, price) for mw, price in blocks]
        if any(before - after >= PRICE_STEP for (_, before), (_, after) in pairwise(blocks)):
            self.not_convex.append(code)

    def _blocks(self, cost: Entry, start: Decimal, end: Decimal) -> list[tuple[Decimal, Decimal]]:
        count, piecewise = int(cost.named["count"]), cost.named["model"] == PIECEWISE_LINEAR
        terms = cost.numbers[4 : 4 + count * (1 + piecewise)]
        if len(terms) < count * (1 + piecewise):
            raise Unreadable(f"the cost has fewer numbers than the {count} that it announces", cost.line)
        if piecewise:
            points = list(zip(terms[::2], terms[1::2], strict=True))
            if count < 2 or any(before[0] >= after[0] for before, after in pairwise(points)):
                raise Unreadable("a piecewise linear cost needs two or more points, in rising order of MW", cost.line)
            edges = [start, *(min(max(mw, start), end) for mw, _ in points[1:-1]), end]
        else:
            pieces = CURVE_BLOCKS if any(terms[:-2]) else 1
            self.curves += pieces > 1
            edges = [start + (end - start) * step / pieces for step in range(pieces + 1)]
            points = [(mw, _polynomial(terms, mw)) for mw in edges]
        slopes = [(after[1] - before[1]) / (after[0] - before[0]) for before, after in pairwise(points)]
        sizes = [after.quantize(MW_STEP) - before.quantize(MW_STEP) for before, after in pairwise(edges)]
        return [(mw, price) for mw, price in zip(sizes, slopes, strict=True) if mw]

    def _branch(self, entry: Entry, to_our_base: Decimal) -> None:
        branch = entry.named
        self.negative_resistances += branch["r"] < 0
        impedance = max(branch["r"], Decimal(0)) * to_our_base, branch["x"] * (branch["tap"] or 1) * to_our_base
        limits = branch["rating"] or None, branch["emergency"] or None  # rateA and rateC; 0 is no limit
        self.rows["lines"].append(
            (
                entry.line,
                self._name(branch),
                branch["from"],
                branch["to"],
                *impedance,
                *limits,
                branch["shift"],
                branch["charging"] / to_our_base,
                branch["tap"] or 1,
            )
        )

    def _name(self, branch: dict[str, Decimal], prefix: str = "") -> str:
        name = f"{prefix}{branch['from']}-{branch['to']}"
        self._circuits[name] += 1
        return name if self._circuits[name] == 1 else f"{name}/{self._circuits[name]}"


def _voltage_control(generators: list[Entry]) -> tuple[Decimal | None, ...]:
    voltage = generators[0].named["voltage"]
    limits = ([each.numbers[at] for each in generators] for at in (LEAST_MVAR, MOST_MVAR))
    mvars = (
        sum(each, Decimal(0)) if all(mvar.is_finite() and abs(mvar) < 10**5 for mvar in each) else None
        for each in limits
    )
    return voltage if Decimal("0.5") <= voltage <= 2 else None, *mvars


def _polynomial(coefficients: list[Decimal], at: Decimal) -> Decimal:
    value = Decimal(0)
    for coefficient in coefficients:
        value = value * at + coefficient
    return value


def _matrices(text: str) -> dict[str, list[Entry]]:
    matrices: dict[str, list[Entry]] = defaultdict(list)
    inside = None
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("%")[0]
        if opening := re.match(r"\s*mpc\.(\w+)\s*=\s*\[", line):
            inside, line = opening[1], line[opening.end() :]
        elif changed := re.match(r"\s*mpc\.(bus|gen|branch|gencost)\s*\(.*=", line):
            raise Unreadable(
                f"mpc.{changed[1]} is changed by code, which we do not run. Save the case as plain data", number
            )
        rows, closing, _ = line.partition("]")
        if inside in COLUMNS:
            matrices[inside] += _entries(rows, number, COLUMNS[inside])
        inside = None if closing else inside
    if inside:
        raise Unreadable(f"the file ends in the middle of mpc.{inside}")
    return matrices


def _entries(rows: str, line: int, columns: dict[str, int]) -> Iterator[Entry]:
    for words in filter(None, (row.replace(",", " ").split() for row in rows.split(";"))):
        if len(words) <= max(columns.values()):
            raise Unreadable(f"the row has {len(words)} numbers, and needs {max(columns.values()) + 1}", line)
        try:
            numbers = [Decimal(word) for word in words]
        except InvalidOperation:
            raise Unreadable(f"the row {quoted(' '.join(words))} holds something that is not a number", line) from None
        used = numbers if "model" in columns else [numbers[at] for at in columns.values()]
        if not all(number.is_finite() and abs(number) < 10**12 for number in used):
            raise Unreadable("the row has a number that is infinite, undefined or far too large", line)
        yield Entry(line, {name: numbers[at] for name, at in columns.items()}, numbers)
