"""Explaining a line's shares of the surplus."""

from settlement.runs.explaining.facts import LineFacts, Part, Row, Step, bracketed, contract_name
from wesm.core.terms import Flag, Kind
from wesm.core.units import AMOUNT, ENERGY, PRICE

CLAUSES = {"loss": ("a", "b"), "congestion": ("c", "d")}  # of §9.4.2: spot, line rental


def surplus_part(facts: LineFacts) -> Part:
    pool = facts.pool
    total, loss, congestion = (AMOUNT.show(pool[name]) for name in ("total", "loss", "congestion"))
    steps = [Step("total", "§9.2.1", "−Σ energy of all resources", total)]
    if pool["loss"] or pool["congestion"]:
        steps += [
            Step("congestion pool", "§9.2.2 c", "−Σ (congestion part × metered)", congestion),
            Step("loss pool", "§9.2.2 b", "total − congestion", f"{total} − {bracketed(congestion)} = {loss}"),
        ]
    if pool["pro_rata"]:
        steps.append(Step("pro-rata pool", "§9.2.3", "the total, as no resource is model-priced", total))
    if pool["unallocated"]:
        unallocated = AMOUNT.show(pool["unallocated"])
        steps.append(Step("unallocated", "ours", "pools with no customer to share them", unallocated))
    return Part(f"Net settlement surplus of {pool['settlement_region']} (negative is a deficit)", steps)


def share_parts(facts: LineFacts) -> list[Part]:
    pools = [part for part in CLAUSES if facts.pool[part]]
    parts = [Part(f"Share of the {part} pool", _contribution_steps(facts, part)) for part in pools]
    if facts.pool["pro_rata"]:
        section = "§9.4.3" if facts.pool["pro_rata"] > 0 else "§9.5.3"
        parts.append(Part("Share of the pro-rata pool", [_withdrawal_step(facts, "pro_rata", section)]))
    return parts


def _contribution_steps(facts: LineFacts, part: str) -> list[Step]:
    line, pool = facts.line, facts.pool
    if not pool[f"{part}_weight"]:
        why = Step("terms", working="no resource has a term on this pool's side, so it goes by withdrawal")
        return [why, _withdrawal_step(facts, part, "ours")]
    if line["flag"] != Flag.MODEL:
        working = f"0, because a price with flag {line['flag']} has no {part} part"
        return [Step(f"nss_{part}", "§9.4.2 g", working=working)]
    terms = [line[f"spot_{part}_term"], *(c[f"{c['side']}_{part}_term"] for c in facts.contracts)]
    sign = 1 if pool[part] > 0 else -1
    counted = [sign * value for value in terms if sign * value > 0]
    own = AMOUNT.show(sum(counted))
    ratio = f"{own} / {AMOUNT.show(pool[f'{part}_weight'])}"
    share = f"{AMOUNT.show(pool[part])} × {ratio} = {AMOUNT.show(line[f'nss_{part}'])}"
    return [
        Step("G", "§9.4.2 i", f"generators' {part} part, weighted by schedule", PRICE.show(pool[f"{part}_average"])),
        _spot_term_step(facts, part),
        *(_rental_term_step(facts, contract, part) for contract in facts.contracts),
        Step(
            "own terms",
            "§9.4.2 f, h" if sign > 0 else "§9.5.2 b, d",
            "Σ of the positive terms" if sign > 0 else "Σ of the sizes of the negative terms",
            f"{' + '.join(map(AMOUNT.show, counted))} = {own}" if len(counted) > 1 else own,
        ),
        Step(f"nss_{part}", "§9.4.2" if sign > 0 else "§9.5.2", "pool × own terms / everyone's terms", share),
    ]


def _spot_term_step(facts: LineFacts, part: str) -> Step:
    line, section = facts.line, f"§9.4.2 {CLAUSES[part][0]}"
    if line["metered"] >= 0:
        return Step("spot term", "§9.4.2 e", working="0, because it withdrew nothing")
    bought = sum(contract["quantity"] for contract in facts.contracts if contract["side"] == "buyer")
    spot = f"max({ENERGY.show(-line['metered'])} − {ENERGY.show(bought)}, 0)"
    gap = f"({PRICE.show(line[part])} − {bracketed(PRICE.show(facts.pool[f'{part}_average']))})"
    formula = f"max(withdrawal − BCQ bought, 0) × ({part} part − G)"
    return Step("spot term", section, formula, f"{spot} × {gap} = {AMOUNT.show(line[f'spot_{part}_term'])}")


def _rental_term_step(facts: LineFacts, contract: Row, part: str) -> Step:
    name, section = f"line rental, {contract_name(contract)}", f"§9.4.2 {CLAUSES[part][1]}"
    reference = contract["reference_line"]
    if reference["flag"] != Flag.MODEL:
        working = f"0, because the price at {contract['reference']} has flag {reference['flag']}"
        return Step(name, section, working=working)
    words = [f"max(G, {part} part at {contract['reference']})", f"own {part} part"]
    average = PRICE.show(facts.pool[f"{part}_average"])
    numbers = [f"max({average}, {PRICE.show(reference[part])})", bracketed(PRICE.show(facts.line[part]))]
    order = 1 if contract["side"] == "seller" else -1
    value = AMOUNT.show(contract[f"{contract['side']}_{part}_term"])
    working = f"{ENERGY.show(contract['quantity'])} × ({' − '.join(numbers[::order])}) = {value}"
    return Step(name, section, f"BCQ × ({' − '.join(words[::order])})", working)


def _withdrawal_step(facts: LineFacts, pool: str, section: str) -> Step:
    name, line = f"nss_{pool}", facts.line
    if facts.registration["kind"] == Kind.GENERATOR or line["metered"] >= 0:
        return Step(name, section, working="0, because only customers that withdrew have a share")
    ratio = f"{ENERGY.show(-line['metered'])} / {ENERGY.show(facts.pool['withdrawal'])}"
    working = f"{AMOUNT.show(facts.pool[pool])} × {ratio} = {AMOUNT.show(line[name])}"
    return Step(name, section, "pool × own withdrawal / all customers' withdrawal", working)
