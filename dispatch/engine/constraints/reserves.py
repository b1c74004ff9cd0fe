"""Reserve offers, requirements and caps (A §2.2, §2.4), and what they share with energy (A §4.3)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from typing import Any

from dispatch.engine.constraints import energy
from dispatch.engine.constraints.energy import Output
from dispatch.engine.market import LOWERING, RAISING, RESERVES, SYSTEM, Market, Penalties, Product, Unit
from dispatch.engine.programme import NUDGE, Programme, Variable, weighted
from dispatch.engine.result import Binding, Constraint, ReservePrice
from dispatch.engine.solver import ZERO_MW, Solver

REGULATION = (Product.REGULATION_UP, Product.REGULATION_DOWN)


class Reserves:
    def __init__(self, programme: Programme, market: Market, outputs: Sequence[Output]) -> None:
        self._programme, self._market = programme, market
        region_of = {node.name: node.region for node in market.network.nodes}
        self._regions = {output.unit.name: region_of[output.unit.node] for output in outputs}
        # For each unit and product: the price of each block, and the MW cleared.
        self.blocks: dict[tuple[str, str], list[tuple[float, Variable]]] = {}
        self.requirement_rows: dict[tuple[str, str], Any] = {}
        self._cap_rows: list[tuple[Any, Any]] = []

        required: dict[str, dict[str, float]] = defaultdict(dict)
        for requirement in market.requirements:
            required[requirement.region][requirement.product] = requirement.mw
        for output in outputs if required else ():
            if not output.unit.offers.keys().isdisjoint(RESERVES):
                self._add_offers(output.unit)
                self._share_capacity_and_ramping(output)
        for region, amounts in sorted(required.items()):
            for cascade in (RAISING, LOWERING):
                self._require(region, cascade, amounts)
        self._cap_providers()

    def _add_offers(self, unit: Unit) -> None:
        for quality, product in enumerate(RESERVES[::-1], 1):
            blocks = energy.stacked(unit, product)
            if not blocks or (product in REGULATION and not unit.online):  # A §2.2.3
                continue
            # The nudge keeps free reserve from being bought, and better reserve from standing in, beyond need.
            nudge = NUDGE * (quality - 1 or 1)
            self.blocks[unit.name, product] = [
                (block.price, energy.add_block(self._programme, product, block, block.price + nudge))
                for block in blocks
            ]
            rate = unit.reserve_ramps.get(product, energy.ramp_rates(unit)[product in RAISING])
            if rate is not None:  # A §3.2, §3.3
                self._programme.require(self._sum([unit.name], [product]) <= rate * self._market.rules.reserve_minutes)

    def _share_capacity_and_ramping(self, output: Output) -> None:
        """Called upon, the reserve must fit within the unit's limits (A §4.3.7) and its ramping (A §4.3.12)."""
        unit = output.unit
        capacity = energy.clamped(energy.operating_range(unit), energy.overriding_range(unit))
        ramping = energy.ramp_range(unit, self._market.rules)
        floor = min(max(capacity[0], ramping[0]), output.lowest)
        ceiling = max(min(capacity[1], ramping[1]), output.highest)
        if isfinite(ceiling) and self._cleared([unit.name], RAISING):
            self._programme.require(output.expression + self._sum([unit.name], RAISING) <= ceiling)
        if isfinite(floor) and self._cleared([unit.name], LOWERING):
            self._programme.require(output.expression - self._sum([unit.name], LOWERING) >= floor)

    def _require(self, region: str, cascade: Sequence[str], amounts: Mapping[str, float]) -> None:
        """A product's row counts the better products too, and their requirements: only their surplus stands in."""
        shortfalls, total = [], 0.0
        for position, product in enumerate(cascade):
            if amounts.get(product, 0) > 0:
                total += amounts[product]
                penalty = _penalty(product, self._market.rules.penalties)
                where = f"{product} reserve in {region}"
                shortfalls.append(self._programme.slack(Constraint.RESERVE, where, penalty, amounts[product]))
                held = [*self._cleared(self._units_in(region), cascade[: position + 1]), *shortfalls]
                self.requirement_rows[region, product] = self._programme.require(
                    weighted((1.0, mw) for mw in held) >= total
                )

    def _cap_providers(self) -> None:
        for cap in sorted(self._market.provider_caps, key=lambda cap: cap.name):
            if self._cleared(units := sorted(set(cap.units)), [cap.product]):
                self._cap_rows.append((cap, self._programme.require(self._sum(units, [cap.product]) <= cap.mw)))

    def _units_in(self, region: str) -> list[str]:
        return list(dict.fromkeys(unit for unit, _ in self.blocks if region in (SYSTEM, self._regions[unit])))

    def _cleared(self, units: Sequence[str], products: Sequence[str]) -> list[Variable]:
        return [mw for unit in units for product in products for _, mw in self.blocks.get((unit, product), ())]

    def _sum(self, units: Sequence[str], products: Sequence[str]) -> Any:
        return weighted((1.0, mw) for mw in self._cleared(units, products))

    def prices(self, scheduled: Solver, priced: Solver) -> dict[tuple[str, str], ReservePrice]:
        """A product's shadow price, as the dearest offer cleared plus an opportunity cost (A §7.3)."""
        prices = {}
        for region, product in sorted((each.region, each.product) for each in self._market.requirements):
            cascade: Sequence[str] = RAISING if product in RAISING else LOWERING
            rows = (self.requirement_rows.get((region, served)) for served in cascade[cascade.index(product) :])
            price = sum(priced.dual(row) for row in rows if row is not None)
            blocks = (block for unit in self._units_in(region) for block in self.blocks.get((unit, product), ()))
            clearing = max((offer for offer, mw in blocks if scheduled.value(mw) > ZERO_MW), default=0.0)
            prices[region, product] = ReservePrice(price, clearing, price - clearing)
        return prices

    def binding(self, priced: Solver) -> Iterator[Binding]:
        for (region, product), row in self.requirement_rows.items():
            yield Binding(Constraint.RESERVE, f"{product} reserve in {region}", row.lb, priced.dual(row))
        for cap, row in self._cap_rows:
            yield Binding(Constraint.PROVIDER_CAP, cap.name, cap.mw, -priced.dual(row))


def _penalty(product: str, penalties: Penalties) -> float:
    if product in REGULATION:
        return penalties.regulation
    return penalties.contingency if product == Product.CONTINGENCY else penalties.dispatchable
