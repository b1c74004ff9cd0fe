"""A MATPOWER case's buses, generators, branches and DC lines, as rows of our own files."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from dispatch.files.matpower.columns import LARGEST, REQUIRED_COLUMNS, Entry, read_entries
from dispatch.files.matpower.costs import CURVE_BLOCKS, Cost
from dispatch.files.matpower.script import Script
from wesm.core.errors import comma_list, pluralize
from wesm.core.terms import Kind, Region, Scheduling
from wesm.importing.reading.cells import POWER
from wesm.importing.reading.faults import Unreadable

HEADERS = {
    "participants": "participant name",
    "nodes": "node region voltage min_mvar max_mvar shunt_mvar load_mvar load_mvar_per_mw",
    "resources": "resource participant kind region node class min_mw max_mw",
    "lines": "line from_node to_node r x limit_mw contingency_limit_mw shift_degrees charging tap"
    " min_angle_degrees max_angle_degrees valid_from valid_to",
    "links": "link from_node to_node forward_mw reverse_mw loss_percent must_flow_mw fixed_loss_mw flow_prices"
    " valid_from valid_to",
    "offers": "interval_end resource product mw price",
    "forecasts": "interval_end resource forecast_mw",
}
OWNER = "MATPOWER"
LOAD_BUS, REFERENCE, ISOLATED = 1, 3, 4
MOST_MVAR, LEAST_MVAR = 3, 4  # in mpc.gen, where they may be infinite
TIE_REACTANCE = Decimal("0.000001")  # in place of none: 1,000 MW over it turn the angle by 0.0006 degrees
FULL_TURN = 360
# Constraints and costs of the user's own, and extensions, which change MATPOWER's result and have no counterpart here.
REFUSED_FIELDS = ("A", "N", "userfcn", "user_constraints")
LABELS = {"areas", "bus_name", "gentype", "genfuel"}
WARNINGS = {
    "not convex": "the cost of {} is not convex, and its blocks will clear cheapest first",
    "no reactance": f"no reactance is given for {{}}, so {TIE_REACTANCE} per unit is used",
    "gains": "in reverse, {} will lose power too, where MATPOWER's formula would gain it",
    "references": "reference buses {} are joined, and their angles are not held apart as MATPOWER would hold them",
    "unused": "not used: {}",
}


class Case:
    def __init__(self, text: str) -> None:
        self.rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)  # each starts with its line
        self._curves = self._negative_resistances = 0
        self._subjects: dict[str, list[str]] = defaultdict(list)  # of each of WARNINGS, by its key
        script = Script(text)
        matrices = {name: read_entries(name, script.fields.get(name, [])) for name in REQUIRED_COLUMNS}
        _check_complete(script, matrices)
        self._subjects["unused"] = [f"mpc.{name}" for name in script.other_fields if name not in LABELS]
        self._to_our_base = 100 / _base_mva(script)
        self._has_angles = script.version != "1"  # which has results in those columns
        self._isolated = {bus.by_name["bus"] for bus in matrices["bus"] if bus.by_name["type"] == ISOLATED}
        self._line = 1
        try:
            self._convert(matrices)
        except ArithmeticError:
            raise Unreadable("the row has a number that is far too large or too small", self._line) from None

    def warnings(self) -> Iterator[str]:
        if self._curves:
            yield f"{pluralize(self._curves, 'cost curve')} not linear, and cut into {CURVE_BLOCKS} blocks"
        if self._negative_resistances:
            yield f"{pluralize(self._negative_resistances, 'negative resistance')} taken as 0"
        for key, words in WARNINGS.items():
            if subjects := self._subjects[key]:
                yield words.format(comma_list(subjects))

    def _convert(self, matrices: dict[str, list[Entry]]) -> None:
        self.rows["participants"].append((1, OWNER, "Resources of a MATPOWER case"))
        generators = defaultdict(list)
        for _, generator in self._in_service(matrices["gen"]):
            generators[generator.by_name["bus"]].append(generator)
        for _, bus in self._in_service(matrices["bus"]):
            self._add_bus(bus, generators[bus.by_name["bus"]])
        for at, generator in self._in_service(matrices["gen"]):
            self._add_generator(f"G{at + 1}", generator, matrices["gencost"][at])
        names = _circuit_names(matrices["branch"])
        for at, branch in self._in_service(matrices["branch"]):
            self._add_branch(names[at], branch)
        names, costs = _circuit_names(matrices["dcline"]), matrices["dclinecost"]
        for at, link in self._in_service(matrices["dcline"]):
            self._add_link(f"DC{names[at]}", link, costs[at] if costs else None)
        references = [bus.by_name["bus"] for bus in matrices["bus"] if bus.by_name["type"] == REFERENCE]
        self._subjects["references"] = _connected_buses(references, [row[2:4] for row in self.rows["lines"]])

    def _in_service(self, matrix: list[Entry]) -> Iterator[tuple[int, Entry]]:
        for at, entry in enumerate(matrix):
            ends = (entry.by_name.get(name) for name in ("bus", "from", "to"))
            if entry.by_name.get("status", 1) > 0 and self._isolated.isdisjoint(ends):
                self._line = entry.line
                yield at, entry

    def _add_bus(self, entry: Entry, generators: list[Entry]) -> None:
        line, bus, load = entry.line, entry.by_name["bus"], entry.by_name["load"] + entry.by_name["shunt"]
        reactive = entry.by_name["reactive"]
        # Reactive load follows the forecast, where there is one to follow.
        demand = (None, round(reactive / load, 12)) if abs(reactive) < 1000 * load else (reactive, None)
        control = _voltage_control(generators) if entry.by_name["type"] != LOAD_BUS and generators else (None,) * 3
        self.rows["nodes"].append((line, bus, Region.LUZON, *control, entry.by_name["capacitor"], *demand))
        if load:
            # A negative load is an injection that nobody can move.
            terms = (Kind.CUSTOMER, None, None) if load > 0 else (Kind.GENERATOR, Scheduling.MUST_DISPATCH, -load)
            self.rows["resources"].append((line, f"L{bus}", OWNER, terms[0], Region.LUZON, bus, *terms[1:], None))
            self.rows["forecasts"].append((line, None, f"L{bus}", abs(load)))

    def _add_generator(self, code: str, entry: Entry, cost: Entry) -> None:
        bus, lowest, highest = (entry.by_name[name] for name in ("bus", "min", "max"))
        resource = (entry.line, code, OWNER, Kind.GENERATOR, Region.LUZON, bus, None, lowest, highest)
        self.rows["resources"].append(resource)
        if highest > (start := min(lowest, Decimal(0))):
            curve = self._cost(cost, start, highest)
            self.rows["offers"] += [(cost.line, None, code, "energy", step.mw, step.price) for step in curve.steps]
            if not curve.is_convex:
                self._subjects["not convex"].append(code)

    def _cost(self, entry: Entry, start: Decimal, end: Decimal) -> Cost:
        self._line = entry.line
        cost = Cost(entry, start, end)
        self._curves += cost.is_curved
        return cost

    def _add_branch(self, code: str, entry: Entry) -> None:
        branch, scale = entry.by_name, self._to_our_base
        self._negative_resistances += branch["r"] < 0
        r, x = max(branch["r"], Decimal(0)) * scale, branch["x"] * (branch["tap"] or 1) * scale
        if abs(x) * LARGEST < 1:
            x = TIE_REACTANCE
            self._subjects["no reactance"].append(code)
        limits = (mw if 0 != mw < POWER.largest else None for mw in map(entry.limit, ("RATE_A", "RATE_C")))
        angles = _angle_limits(entry) if self._has_angles else (None, None)
        ac_data = branch["charging"] / scale, branch["tap"] or 1
        line = (entry.line, code, branch["from"], branch["to"], r, x, *limits, branch["shift"], *ac_data, *angles)
        self.rows["lines"].append(line)

    def _add_link(self, code: str, entry: Entry, cost: Entry | None) -> None:
        link = entry.by_name
        if link["min"] > link["max"] or not 0 <= link["loss"] < 1:
            raise Unreadable("a DC line needs a PMIN of at most its PMAX, and a LOSS1 from 0 to below 1", entry.line)
        least, most = (_flow_at_limit(link[end], link["fixed_loss"], link["loss"]) for end in ("min", "max"))
        must_flow = max(least, Decimal(0)) + min(most, Decimal(0))
        if least < 0 and link["loss"]:
            self._subjects["gains"].append(code)
        start, end, prices = min(least, Decimal(0)), max(most, Decimal(0)), ""
        if cost and end > start:
            curve = self._cost(cost, start, end)
            if not curve.is_convex:
                raise Unreadable(f"the cost of {code} is not convex", cost.line)
            prices = curve.as_flow_prices()
        terms = 100 * link["loss"], must_flow or None, link["fixed_loss"] or None, prices or None
        self.rows["links"].append((entry.line, code, link["from"], link["to"], end, -start, *terms))


def _check_complete(script: Script, matrices: dict[str, list[Entry]]) -> None:
    for name in REFUSED_FIELDS:
        if line := script.other_fields.get(name):
            raise Unreadable(f"mpc.{name} adds constraints or costs of its own, which we cannot follow", line)
    if missing := [name for name in ("bus", "gen", "gencost", "baseMVA") if not script.fields.get(name)]:
        raise Unreadable(f"this is not a whole MATPOWER case: it has no mpc.{missing[0]}")
    if len(costs := matrices["gencost"]) < len(matrices["gen"]):  # further rows are for reactive power
        raise Unreadable("mpc.gencost has fewer rows than mpc.gen", costs[-1].line)
    if (costs := matrices["dclinecost"]) and len(matrices["dcline"]) not in (0, len(costs)):
        raise Unreadable("mpc.dclinecost needs one row for each of mpc.dcline", costs[-1].line)
    lines: dict[Decimal, int] = {}
    for bus in matrices["bus"]:
        if (number := bus.by_name["bus"]) in lines:
            raise Unreadable(f"bus {number} is also given on line {lines[number]}", bus.line)
        lines[number] = bus.line


def _base_mva(script: Script) -> Decimal:
    (line, (base, *more)), *rows = script.fields["baseMVA"]
    if more or rows or not (base.is_finite() and 1 / Decimal(LARGEST) < base < LARGEST):
        raise Unreadable("mpc.baseMVA must be one number, above 0", line)
    return base


def _circuit_names(matrix: list[Entry]) -> list[str]:
    """Return each row's name. Rows out of service count too, so that their twins' names do not depend on them."""
    names, circuits = [], Counter[str]()
    for entry in matrix:
        name = f"{entry.by_name['from']}-{entry.by_name['to']}"
        circuits[name] += 1
        names.append(name if circuits[name] == 1 else f"{name}/{circuits[name]}")
    return names


def _angle_limits(branch: Entry) -> tuple[Decimal | None, Decimal | None]:
    """Return the least and the greatest angle. A full turn is no limit, and nor are two zeros, but one zero is."""
    least, most = branch.limit("ANGMIN"), branch.limit("ANGMAX")
    if not (least or most):
        return None, None
    return least if least > -FULL_TURN else None, most if most < FULL_TURN else None


def _flow_at_limit(limit: Decimal, fixed_loss: Decimal, loss: Decimal) -> Decimal:
    """Return the flow at a DC line's PMIN or PMAX. A negative one holds at the "to" bus, after the losses."""
    if limit >= 0:
        return limit
    flow = limit + fixed_loss
    return flow / (1 - loss) if flow > 0 else flow


def _connected_buses(buses: list[Decimal], branches: list[tuple[Any, ...]]) -> list[str]:
    """Return those of the buses that share an island with another of them."""
    neighbours, joined, left = defaultdict(list), list[Decimal](), set(buses)
    for start, end in branches if len(buses) > 1 else ():
        neighbours[start].append(end)
        neighbours[end].append(start)
    while left:
        island = edge = {left.pop()}
        while edge := {other for bus in edge for other in neighbours[bus]} - island:
            island |= edge
        if island & left:
            joined += island.intersection(buses)
            left -= island
    return [str(bus) for bus in sorted(joined)]


def _voltage_control(generators: list[Entry]) -> tuple[Decimal | None, ...]:
    voltage = generators[0].by_name["voltage"]
    limits = ([each.numbers[at] for each in generators] for at in (LEAST_MVAR, MOST_MVAR))
    mvars = (
        sum(each, Decimal(0)) if all(mvar.is_finite() and abs(mvar) < 10**5 for mvar in each) else None
        for each in limits
    )
    return voltage if Decimal("0.5") <= voltage <= 2 else None, *mvars
