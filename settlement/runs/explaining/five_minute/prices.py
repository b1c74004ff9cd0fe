"""Explaining how a raw price became the final one."""

from collections.abc import Iterator
from datetime import timedelta
from fractions import Fraction

from settlement.rules.common import PRICE_PARTS
from settlement.runs import results
from settlement.runs.explaining.facts import LineFacts, Part, Row, Step, bracketed
from settlement.runs.explaining.five_minute import mitigation
from settlement.runs.models import EarlierWeekSeries, PriceFigureSeries, PriceStepSeries
from wesm.core.calendar import trading_day
from wesm.core.terms import Flag, PriceBasis
from wesm.core.units import ENERGY, POWER, PRICE, TOTAL


def final_price_parts(facts: LineFacts) -> list[Part]:
    steps = results.stored_rows(PriceStepSeries, facts.day, facts.span, resource__code=facts.resource)
    if steps.is_empty():
        return _flagged_price_parts(facts)
    step = steps.row(0, named=True)
    figures = results.stored_rows(PriceFigureSeries, facts.day, facts.span, group=step["group"]).row(0, named=True)
    return [Part(f"Final price, in {step['group']}", list(_PriceExplainer(facts, step, figures).steps()))]


def _flagged_price_parts(facts: LineFacts) -> list[Part]:
    """Explain the zonal averaging of a price that arrived with a flag. Nothing else can change such a price."""
    given = facts.submitted_row("prices") or {}
    values = ("price", *PRICE_PARTS) if facts.line["flag"] == Flag.MODEL else ("price",)
    if all(given[name] == facts.line[name] for name in values):
        return []
    return [Part("Final price", [_zone_step(facts, given["price"]), _final_price_step(facts)])]


def _zone_step(facts: LineFacts, nodal: int) -> Step:
    formula = f"mean of the customers' prices in {facts.registration['zone_code']}, weighted by schedule"
    return Step("zone price", "§4.13", formula, f"{PRICE.show(facts.line['price'])}, in place of {PRICE.show(nodal)}")


def _final_price_step(facts: LineFacts) -> Step:
    return Step("final price", working=f"{PRICE.show(facts.line['price'])} PHP/MWh, flag {facts.line['flag']}")


class _PriceExplainer:
    def __init__(self, facts: LineFacts, step: Row, figures: Row) -> None:
        self.facts, self.step, self.figures, self.line = facts, step, figures, facts.line
        self.parameters = facts.pinned.parameters
        self.administered = self.line["flag"] == Flag.ADMINISTERED
        self.adjustment = step["adjustment"] or 0
        nodal = self.line["price"] if step["before_zone"] is None else step["before_zone"]
        self.result = PRICE.show(nodal - self.adjustment)

    def steps(self) -> Iterator[Step]:
        if not self.administered:
            yield self._substitution_step()
        yield from mitigation.trigger_steps(self.facts, self.figures)
        yield from self._basis_steps(PriceBasis(self.step["basis"]))
        yield from mitigation.ceiling_steps(self.facts, self.step["before_ceiling"], self.result)
        if self.adjustment:
            yield self._export_adjustment_step()
        if self.step["before_zone"] is not None:
            yield _zone_step(self.facts, self.step["before_zone"])
        yield _final_price_step(self.facts)

    def _show_figure(self, name: str) -> str:
        return bracketed(PRICE.show(self.figures[name]))

    def _substitution_step(self) -> Step:
        mean, deviation = self.figures["mean"], self.figures["deviation"]
        if mean is None:
            return Step("substitution", "§6.2.2", working="none, because no line in a mesh binds")
        ratio = PRICE.show(PRICE.scaled(Fraction(deviation, abs(mean)))) if mean else "without bound"
        verdict = "above" if self.figures["substituted"] == "yes" else "not above"
        threshold = self.parameters["substitution_threshold"]
        working = f"{PRICE.show(deviation)} / {PRICE.show(abs(mean))} = {ratio}, {verdict} the threshold of {threshold}"
        return Step("trigger", "§6.2.3", "deviation of prices / size of their mean", working)

    def _basis_steps(self, basis: PriceBasis) -> Iterator[Step]:
        own = self.result if self.step["before_ceiling"] is None else PRICE.show(self.step["before_ceiling"])
        stated = {
            PriceBasis.UNCONSTRAINED: ("§6.3.2", "its price in the unconstrained solution"),
            PriceBasis.CAP: ("§4.12.3", "the secondary cap"),
            PriceBasis.PEERS: ("§7.2.6", "mean of other generators' administered prices, weighted by snapshot"),
            PriceBasis.FUEL: ("Appendix C §2", f"mean of the monthly rates for {self.facts.registration.get('fuel')}"),
            PriceBasis.APPROVED: ("§7.2.1", "the price that the ERC approved for a prolonged suspension"),
        }
        imported = self.figures["imported"]
        if basis in stated:
            yield Step("price", *stated[basis], own)
        elif basis == PriceBasis.HISTORY:
            yield from self._earlier_week_steps(own)
        elif basis == PriceBasis.UNIFORM:
            yield self._customer_price_step("§6.4.1", "schedule", "uniform", -imported, "uniform_average")
        elif basis == PriceBasis.AREA:
            section, average = ("§7.3.2", "outside_average") if imported > 0 else ("§7.3.3", "area_average")
            yield self._customer_price_step(section if imported else "§7.3.1", "snapshot", "area", imported, average)
        elif basis == PriceBasis.SPOT_SHARE:
            value, load = TOTAL.show(self.figures["spot_value"]), ENERGY.show(self.figures["spot_load"])
            working = f"{value} / {load} = {self.result}"
            yield Step("price", "proposal, Option 2", "generators' spot earnings / customers' spot quantities", working)

    def _customer_price_step(self, section: str, quantity: str, prefix: str, imported: int, average: str) -> Step:
        words, numbers = f"Σ generator price × {quantity}", TOTAL.show(self.figures[f"{prefix}_value"])
        if imported:
            sign, what = ("+", "import") if imported > 0 else ("−", "export")
            words = f"({words} {sign} {what} × {'outside ' if average == 'outside_average' else ''}average price)"
            numbers = f"({numbers} {sign} {POWER.show(abs(imported))} × {self._show_figure(average)})"
        working = f"{numbers} / {POWER.show(self.figures[f'{prefix}_load'])} = {self.result}"
        return Step("price", section, f"{words} / Σ customers' {quantity}", working)

    def _earlier_week_steps(self, own: str) -> Iterator[Step]:
        facts = self.facts
        rows = results.stored_rows(EarlierWeekSeries, facts.day, facts.span, resource__code=facts.resource)
        weeks = {int(row["weeks"]): row for row in rows.iter_rows(named=True)}
        for number in (1, 2, 3, 4):
            name, row = str(trading_day(facts.interval) - timedelta(weeks=number)), weeks.get(number)
            if row is None:
                yield Step(name, working="no price")
                continue
            use = "not used" if row["weight"] is None else f"weight {POWER.show(row['weight'])} MW"
            if row["weight"] and not facts.had_snapshot(number):
                use += ", its schedule for want of a snapshot"
            working = f"{PRICE.show(row['price'])}, flag {row['flag']}, {use}"
            yield Step(name, working=working, source=facts.earlier_source(number))
        used = [row for _, row in sorted(weeks.items()) if row["weight"] is not None]
        section = "§7.2.5" if used[0]["flag"] == Flag.ADMINISTERED else "§7.2.4"
        if total := sum(row["weight"] for row in used):
            terms = " + ".join(f"{bracketed(PRICE.show(row['price']))} × {POWER.show(row['weight'])}" for row in used)
            working = f"({terms}) / {POWER.show(total)} = {own}"
            yield Step("price", section, "mean of those used, weighted by snapshot", working)
        else:
            terms = " + ".join(bracketed(PRICE.show(row["price"])) for row in used)
            yield Step("price", section, "plain mean of those used", f"({terms}) / {len(used)} = {own}")

    def _export_adjustment_step(self) -> Step:
        gap = f"({self._show_figure('area_average')} − {self._show_figure('outside_average')})"
        working = f"{POWER.show(-self.figures['imported'])} × {gap} / {POWER.show(self.figures['outside_load'])}"
        formula = "the administered area's export × (its average price − ours) / Σ customers' schedule"
        return Step("adjustment", "§7.3.4", formula, f"{working} = {PRICE.show(self.adjustment)}")
