"""A case's cost curves, as blocks that each have one price."""

from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from dispatch.files.matpower.columns import Entry
from wesm.importing.reading.faults import Unreadable

PIECEWISE_LINEAR, POLYNOMIAL = 1, 2
CURVE_BLOCKS = 10
MW_STEP = PRICE_STEP = Decimal("0.0001")


class Step(NamedTuple):
    start: Decimal
    mw: Decimal
    price: Decimal


class Cost:
    """A row of `gencost` or `dclinecost`, from `start` to `end` MW."""

    def __init__(self, entry: Entry, start: Decimal, end: Decimal) -> None:
        model, count = entry.by_name["model"], entry.by_name["count"]
        if model not in (PIECEWISE_LINEAR, POLYNOMIAL) or count < 0 or count != int(count):
            raise Unreadable("a cost's model must be 1 or 2, and its number of terms a whole number", entry.line)
        needed = int(count) * (2 if model == PIECEWISE_LINEAR else 1)
        terms = entry.numbers[4 : 4 + needed]
        if len(terms) < needed:
            raise Unreadable(f"the cost has fewer numbers than the {count} that it announces", entry.line)
        self.is_curved = model == POLYNOMIAL and any(terms[:-2])
        if model == PIECEWISE_LINEAR:
            points = list(zip(terms[::2], terms[1::2], strict=True))
            if count < 2 or any(before[0] >= after[0] for before, after in pairwise(points)):
                raise Unreadable("a piecewise linear cost needs two or more points, in rising order of MW", entry.line)
            edges = [start, *(min(max(mw, start), end) for mw, _ in points[1:-1]), end]
        else:
            pieces = CURVE_BLOCKS if self.is_curved else 1
            edges = [start + (end - start) * step / pieces for step in range(pieces + 1)]
            points = [(mw, _polynomial(terms, mw)) for mw in edges]
        ranges = pairwise(edge.quantize(MW_STEP) for edge in edges)
        self.steps = [
            Step(low, high - low, (after[1] - before[1]) / (after[0] - before[0]))
            for (low, high), (before, after) in zip(ranges, pairwise(points), strict=True)
            if high > low
        ]

    @property
    def is_convex(self) -> bool:
        return all(before.price - after.price < PRICE_STEP for before, after in pairwise(self.steps))

    def as_flow_prices(self) -> str:
        """Return a convex cost in the form of a link's `flow_prices`."""
        words, price = list[str](), Decimal("-Inf")
        for step in self.steps:
            if (rounded := step.price.quantize(PRICE_STEP)) > price:
                price = rounded
                words.append(f"{price.normalize():f}" + (f"@{step.start.normalize():f}" if words else ""))
        return "" if words == ["0"] else " ".join(words)


def _polynomial(coefficients: list[Decimal], at: Decimal) -> Decimal:
    value = Decimal(0)
    for coefficient in coefficients:
        value = value * at + coefficient
    return value
