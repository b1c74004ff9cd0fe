"""Explaining a line under the five-minute rules."""

from settlement.rules.common import SURPLUS_SHARES
from settlement.runs.explaining.facts import LineFacts, Part, Step, bracketed
from settlement.runs.explaining.five_minute import amounts, prices, shares
from wesm.core.units import AMOUNT


def explain_line(facts: LineFacts) -> list[Part]:
    return [
        amounts.inputs_part(facts),
        *prices.final_price_parts(facts),
        amounts.energy_part(facts),
        shares.surplus_part(facts),
        *shares.share_parts(facts),
        _net_part(facts),
    ]


def _net_part(facts: LineFacts) -> Part:
    values = [facts.line["gross"] + facts.line["contracts"], *(facts.line[share] for share in SURPLUS_SHARES)]
    working = f"{' + '.join(bracketed(AMOUNT.show(value)) for value in values)} = {AMOUNT.show(sum(values))}"
    return Part("The line", [Step("net", "§9.3.6", " + ".join(["energy", *SURPLUS_SHARES]), working)])
