"""Reserve offers, requirements and caps (A §2.2, §2.4, §3.2, §3.3)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dispatch.engine.constraints import energy
from dispatch.engine.constraints.energy import UnitOutput
from dispatch.engine.constraints.providers import Awards, add_provider_constraints, awarded_mw
from dispatch.engine.grid import grid_of
from dispatch.engine.market import LOWER_RESERVES, RAISE_RESERVES, REGULATION, RESERVES, SYSTEM, Market, Product, Unit
from dispatch.engine.programme import TIE_BREAK_COST, Programme, Variable, sum_of
from dispatch.engine.result import NEGLIGIBLE, Binding, Constraint, ReservePrice, price_earned, products_served
from dispatch.engine.solver import ZERO_MW, Solver


class Reserves:
    def __init__(self, programme: Programme, market: Market, outputs: Sequence[UnitOutput]) -> None:
        self._programme, self._market = programme, market
        region_of = grid_of(market.network).region_of
        self._regions = {output.unit.name: region_of[output.unit.node] for output in outputs}
        # For each unit and product: the price of each block, and the MW cleared.
        self.blocks: dict[tuple[str, str], list[tuple[float, Variable]]] = {}
        self.requirement_rows: dict[tuple[str, str], Any] = {}
        self._cap_rows: list[tuple[Any, Any]] = []

        required: dict[str, dict[str, float]] = defaultdict(dict)
        for requirement in market.requirements:
            required[requirement.region][requirement.product] = requirement.mw
        for output in outputs:
            if output.unit.mandatory_response or (required and not output.unit.offers.keys().isdisjoint(RESERVES)):
                awards = self._add_offers(output.unit, any_required=bool(required))
                add_provider_constraints(programme, output, awards, market.rules)
        for region, amounts in sorted(required.items()):
            for cascade in (RAISE_RESERVES, LOWER_RESERVES):
                self._add_requirements(region, cascade, amounts)
        self._add_provider_caps()
        self._maximum_rows = self._add_maximums()

    def _add_offers(self, unit: Unit, any_required: bool) -> Awards:
        awards: Awards = {}
        for quality, product in enumerate(RESERVES[::-1], 1):
            available = any_required and (unit.online or product not in REGULATION)  # A §2.2.3
            # This cost keeps free reserve from being bought, and better reserve from standing in, beyond need.
            tie_break = TIE_BREAK_COST * (quality - 1 or 1)
            blocks = [
                (block.price, energy.add_block(self._programme, product, block, block.price + tie_break))
                for block in (energy.merged_blocks(unit, product) if available else ())
            ]
            if product == Product.CONTINGENCY and unit.mandatory_response and unit.online:
                blocks.append((0.0, self._add_mandatory_response(unit)))
            if blocks:
                self.blocks[unit.name, product], awards[product] = blocks, [mw for _, mw in blocks]
                rate = unit.reserve_ramps.get(product, energy.ramp_rates(unit)[product in RAISE_RESERVES])
                if rate is not None:  # A §3.2, §3.3
                    rules = self._market.rules
                    minutes = rules.delivery_minutes.get(product, rules.reserve_minutes)
                    self._programme.require(awarded_mw(awards, product) <= rate * minutes)
        return awards

    def _add_mandatory_response(self, unit: Unit) -> Variable:
        """Add and return the variable for a unit's mandatory response (A §4.3.5).

        It is a self-schedule of reserve, which takes the price and counts towards the requirement.
        """
        mw, penalty = unit.mandatory_response, self._market.rules.penalties.mandatory_response
        given = self._programme.add_variable(upper=mw)
        shortfall = self._programme.add_slack(Constraint.MANDATORY_RESPONSE, unit.name, penalty, mw)
        self._programme.require(given + shortfall == mw)
        return given

    def _add_requirements(self, region: str, cascade: Sequence[str], amounts: Mapping[str, float]) -> None:
        """Add a region's requirement rows for a cascade of reserve products, best first.

        A product's row counts the better products too, and their requirements: only their surplus stands in.
        """
        shortfalls, needed, penalties = [], 0.0, self._market.rules.penalties
        for position, product in enumerate(cascade):
            if amounts.get(product, 0) > 0:
                needed += amounts[product]
                penalty = penalties.regulation if product in REGULATION else getattr(penalties, product)
                where = f"{product} reserve in {region}"
                shortfalls.append(self._programme.add_slack(Constraint.RESERVE, where, penalty, amounts[product]))
                supply_terms = [*self._variables(self._units_in(region), cascade[: position + 1]), *shortfalls]
                self.requirement_rows[region, product] = self._programme.require(sum_of(supply_terms) >= needed)

    def _add_provider_caps(self) -> None:
        for cap in sorted(self._market.provider_caps, key=lambda cap: cap.name):
            if cleared := self._variables(sorted(set(cap.units)), [cap.product]):
                self._cap_rows.append((cap, self._programme.require(sum_of(cleared) <= cap.mw)))

    def _add_maximums(self) -> dict[tuple[str, str], Any]:
        """Add and return a row for each reserve requirement that has a maximum (A §2.2.2)."""
        requirements = self._market.requirements
        capped = {(each.region, each.product): each.maximum for each in requirements if each.maximum is not None}
        return {
            (region, product): self._programme.require(sum_of(cleared) <= maximum)
            for (region, product), maximum in sorted(capped.items())
            if (cleared := self._variables(self._units_in(region), [product]))
        }

    def _units_in(self, region: str) -> list[str]:
        return list(dict.fromkeys(unit for unit, _ in self.blocks if region in (SYSTEM, self._regions[unit])))

    def _variables(self, units: Sequence[str], products: Sequence[str]) -> list[Variable]:
        return [mw for unit in units for product in products for _, mw in self.blocks.get((unit, product), ())]

    def prices(self, scheduling: Solver, pricing: Solver) -> dict[tuple[str, str], ReservePrice]:
        """Return each requirement's shadow price, split into a clearing price and an opportunity cost (A §7.3).

        A unit earns its region's and the system's together (A §7.4). So, ours: the system's clearing price is the
        highest offer cleared outside every region whose own requirement binds, and a region's is what its highest adds.
        """
        required = sorted((each.region, each.product) for each in self._market.requirements)
        prices: dict[tuple[str, str], ReservePrice] = {}
        for region, product in sorted(required, key=lambda key: key[0] != SYSTEM):
            if region == SYSTEM:
                binding = {each for each, _ in required if self._shadow_price(each, product, pricing) > NEGLIGIBLE}
                units = [unit for unit in self._units_in(SYSTEM) if self._regions[unit] not in binding]
                clearing = self._highest_cleared_offer(units, product, scheduling)
            else:
                highest = self._highest_cleared_offer(self._units_in(region), product, scheduling)
                clearing = max(highest - price_earned(SYSTEM, product, prices), 0.0)
            price, cap = self._shadow_price(region, product, pricing), self._market.rules.reserve_price_cap
            if cap is not None:  # ours: the cut comes off the opportunity cost
                price, clearing = min(price, cap), min(clearing, cap)
            prices[region, product] = ReservePrice(price, clearing, price - clearing)
        return {key: prices[key] for key in required}

    def _shadow_price(self, region: str, product: str, pricing: Solver) -> float:
        rows = [self.requirement_rows.get((region, served)) for served in products_served(product)]
        return sum(pricing.dual(row) for row in (*rows, self._maximum_rows.get((region, product))) if row is not None)

    def _highest_cleared_offer(self, units: Sequence[str], product: str, scheduling: Solver) -> float:
        blocks = (block for unit in units for block in self.blocks.get((unit, product), ()))
        return max((offer for offer, mw in blocks if scheduling.value(mw) > ZERO_MW), default=0.0)

    def binding_constraints(self, pricing: Solver) -> Iterator[Binding]:
        for (region, product), row in self.requirement_rows.items():
            yield Binding(Constraint.RESERVE, f"{product} reserve in {region}", row.lb, pricing.dual(row))
        for (region, product), row in self._maximum_rows.items():
            yield Binding(Constraint.RESERVE_MAXIMUM, f"{product} reserve in {region}", row.ub, -pricing.dual(row))
        for cap, row in self._cap_rows:
            yield Binding(Constraint.PROVIDER_CAP, cap.name, cap.mw, -pricing.dual(row))
