"""Explaining a line's market fee, its itemised charges, and the claims that are billed in its interval."""

from settlement.runs.explaining.facts import LineFacts, Part, Row, Step, bracketed
from settlement.runs.explaining.items import resource_items_part
from settlement.runs.items import claims_of
from wesm.core.calendar import Span
from wesm.core.units import AMOUNT, ENERGY, PRICE


def other_charge_parts(facts: LineFacts) -> list[Part]:
    claims = [_claim_part(facts, claim) for claim in claims_of([facts.day], facts.span)]
    return [part for part in (_market_fee_part(facts), resource_items_part(facts), *claims) if part.steps]


def _market_fee_part(facts: LineFacts) -> Part:
    fee, injected = facts.line["market_fee"], ENERGY.show(facts.line["metered"])
    working = f"−{PRICE.show(facts.pinned.fee_rate)} × {injected} = {AMOUNT.show(fee)}"
    return Part("Market fee", [Step("market_fee", "§8.4", "−market_fee_rate × injection", working)] if fee else [])


def _claim_part(facts: LineFacts, claim: Row) -> Part:
    cost = AMOUNT.show(AMOUNT.scaled(claim["approved_cost"]))
    share, earned, paid = (AMOUNT.show(claim[name]) for name in ("cost_share", "earned", "paid"))
    eligible, produced = ENERGY.show(claim["eligible"]), ENERGY.show(claim["produced"])
    steps = []
    for each in claim["charges"]:
        resource, charge, amount = each["resource"], each["charge"], each["amount"]
        if resource == facts.resource and charge == "compensation":
            working = f"{cost} × {eligible} / {produced} = {share}"
            steps += [
                Step("eligible", "§8.3.5", "Σ max(metered − BCQ sold − incidental energy, 0)", f"{eligible} MWh"),
                Step("cost share", "ours", "approved cost × eligible / produced", working),
                *_award_steps(claim, f"{share} − {bracketed(earned)}"),
            ]
        elif resource == facts.resource:
            formula = f"−{paid} × own withdrawal / the region's customers' withdrawal"
            steps.append(Step(charge, "§8.3.6", formula, AMOUNT.show(amount)))
    span = Span(claim["first"], claim["last"]).in_words()
    return Part(f"Claim {claim['code']} ({claim['ground']}, {span})", steps)


def _award_steps(claim: Row, due: str) -> list[Step]:
    formula, steps = "cost share − Σ eligible × price", []
    if "ceiling" in claim:
        cost, ceiling = AMOUNT.scaled(claim["approved_cost"]), AMOUNT.show(claim["ceiling"])
        working = f"{AMOUNT.show(cost)} − {bracketed(AMOUNT.show(cost - claim['ceiling']))} = {ceiling}"
        steps.append(Step("ceiling", "§8.3.4", "approved cost − Σ produced × price", working))
        formula, due = f"min({formula}, ceiling)", f"min({due}, {ceiling})"
    return [*steps, Step("compensation", "§8.3", f"max({formula}, 0)", f"max({due}, 0) = {AMOUNT.show(claim['paid'])}")]
