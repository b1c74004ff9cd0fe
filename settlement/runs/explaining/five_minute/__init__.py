"""Explaining a line under the five-minute rules."""

from settlement.rules.common import SHARES
from settlement.runs.explaining.facts import Facts, Part, Step, term
from settlement.runs.explaining.five_minute import amounts, prices, shares
from wesm.core.units import AMOUNT


def parts(facts: Facts) -> list[Part]:
    return [
        amounts.inputs(facts),
        *prices.final_price(facts),
        amounts.energy(facts),
        shares.surplus(facts),
        *shares.shares(facts),
        _net(facts),
    ]


def _net(facts: Facts) -> Part:
    values = [facts.line["gross"] + facts.line["contracts"], *(facts.line[share] for share in SHARES)]
    working = f"{' + '.join(term(AMOUNT.show(value)) for value in values)} = {AMOUNT.show(sum(values))}"
    return Part("The line", [Step("net", "§9.3.6", " + ".join(["energy", *SHARES]), working)])
