"""Explaining a line's inputs and its energy trading amount."""

from settlement.runs.explaining.facts import LineFacts, Part, Row, Step, bracketed, contract_name, meter_step
from wesm.core.terms import Flag
from wesm.core.units import AMOUNT, ENERGY, POWER, PRICE


def inputs_part(facts: LineFacts) -> Part:
    line, registration = facts.line, facts.registration
    prices = facts.submitted_row("prices") or {}
    owner = f"{registration['owner']}: a {registration['kind']} resource in {registration['region']}"
    steps = [Step("owner", working=owner, source=facts.registration_source())]
    if prices:
        name, flag = ("price", f", flag {prices['flag']}") if prices["flag"] else ("raw price", "")
        # A price that arrived with a flag has parts only if it is the model's.
        shown = prices if prices["flag"] in (None, Flag.MODEL) else prices | {"loss": 0, "congestion": 0}
        parts = f"loss part {PRICE.show(shown['loss'])}, congestion part {PRICE.show(shown['congestion'])}"
        working = f"{PRICE.show(shown['price'])} PHP/MWh{flag}; {parts}"
        steps.append(Step(name, working=working, source=prices["source"]))
    if line["schedule"] is not None:
        steps.append(Step("schedule", working=f"{POWER.show(line['schedule'])} MW", source=prices["source"]))
    steps.append(_metered_step(facts))
    for contract in facts.contracts:
        declared = facts.submitted_row("bcqs", seller=contract["seller"], buyer=contract["buyer"]) or {}
        quantity = f"{ENERGY.show(contract['quantity'])} MWh"
        steps.append(Step(contract_name(contract), working=quantity, source=declared["source"]))
    return Part("Inputs", steps)


def _metered_step(facts: LineFacts) -> Step:
    value = f"{ENERGY.show(facts.line['metered'])} MWh"
    if meter := facts.submitted_row("meter"):
        return meter_step(meter)
    basis, kind = ("schedule", "prices") if facts.line["schedule"] is not None else ("snapshot", "snapshots")
    power = facts.submitted_row(kind) or {}
    working = f"{POWER.show(power[basis])} × 5/60 = {value}"
    return Step("metered (estimated)", formula=f"{basis} × hours", working=working, source=power["source"])


def energy_part(facts: LineFacts) -> Part:
    line = facts.line
    metered, total = bracketed(ENERGY.show(line["metered"])), line["gross"] + line["contracts"]
    working = f"{PRICE.show(line['price'])} × {metered} = {AMOUNT.show(line['gross'])}"
    steps = [Step("gross", "§8.2.1", "price × metered", working)]
    steps += [_contract_step(facts, contract) for contract in facts.contracts]
    if facts.contracts:
        steps.append(Step("contracts", "§8.2.1", "BCQs bought − BCQs sold", AMOUNT.show(line["contracts"])))
    added = f"{AMOUNT.show(line['gross'])} + {bracketed(AMOUNT.show(line['contracts']))}"
    steps.append(Step("energy", "§8.2.1", "gross + contracts", f"{added} = {AMOUNT.show(total)}"))
    for part in ("loss", "congestion"):
        products = [f"{PRICE.show(line[part])} × {metered}", *(_contract_term(c, part) for c in facts.contracts)]
        working = f"{' '.join(products)} = {AMOUNT.show(line[f'{part}_part'])}"
        steps.append(Step(f"  of which {part}", "§9.2.2 a", f"the same, at the prices' {part} parts", working))
    rest = total - line["loss_part"] - line["congestion_part"]
    steps.append(Step("  of which energy", "§9.2.2 a", "the rest", AMOUNT.show(rest)))
    return Part("Energy trading amount", steps)


def _contract_step(facts: LineFacts, contract: Row) -> Step:
    name, quantity = contract_name(contract), ENERGY.show(contract["quantity"])
    if contract["side"] == "buyer" and contract["buyer_difference"]:
        working = f"{quantity} MWh, worth {AMOUNT.show(contract['value'] + contract['buyer_difference'])}"
        return Step(name, "proposal, Option 2", "the customers' administered price × BCQ", working)
    reference, price = contract["reference"], contract["reference_line"]["price"]
    submitted = facts.submitted_row("prices", resource=reference)
    source = submitted["source"] if submitted and submitted["price"] == price else ""
    working = f"{PRICE.show(price)} × {quantity} = {AMOUNT.show(contract['value'])}"
    return Step(name, "§8.2.1", f"price at {reference} × BCQ", working, source)


def _contract_term(contract: Row, part: str) -> str:
    sign = "−" if contract["side"] == "seller" else "+"
    return f"{sign} {bracketed(PRICE.show(contract['reference_line'][part]))} × {ENERGY.show(contract['quantity'])}"
