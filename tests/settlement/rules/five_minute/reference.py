"""The rules worked a second way, to check the product against: one interval, plain loops and exact fractions."""

from fractions import Fraction
from math import floor


def to_places(value, places):
    size = floor(abs(value) * 10**places + Fraction(1, 2))
    return Fraction(size if value >= 0 else -size, 10**places)


def peso(value):
    return to_places(value, 6)


def split(pool, weights):
    steps, total = abs(pool) * 10**6, sum(weights.values())
    if not total:
        return dict.fromkeys(weights, 0)
    exact = {code: steps * weight / total for code, weight in weights.items()}
    whole = {code: floor(value) for code, value in exact.items()}
    for code in sorted(exact, key=lambda code: (whole[code] - exact[code], code))[: int(steps) - sum(whole.values())]:
        whole[code] += 1
    return {code: Fraction(value if pool > 0 else -value, 10**6) for code, value in whole.items()}


def settle_interval(resources, bcqs):
    """`resources` by code, each a dict of fractions; `bcqs` as (seller, buyer, reference, MWh)."""
    energy = {code: peso(r["price"] * r["metered"]) for code, r in resources.items()}
    for seller, buyer, reference, mwh in bcqs:
        energy[seller] -= peso(resources[reference]["price"] * mwh)
        energy[buyer] += peso(resources[reference]["price"] * mwh)
    total = -sum(energy.values())
    modelled = {code: r for code, r in resources.items() if r["flag"] == "OK"}
    withdrawals = {code: max(-r["metered"], 0) * (r["kind"] != "generator") for code, r in resources.items()}
    nothing = dict.fromkeys(resources, 0)
    result = {"energy": energy, "nss_loss": nothing, "nss_congestion": nothing, "nss_pro_rata": nothing}
    if not modelled:
        return result | {"nss_pro_rata": split(total, withdrawals)}
    congestion = -sum(peso(r["congestion"] * r["metered"]) for r in modelled.values())
    for part, pool in {"loss": total - congestion, "congestion": congestion}.items():
        weights = dict(nothing)
        for code, term in terms(modelled, bcqs, part):
            weights[code] += abs(term) if term * pool > 0 else 0
        result[f"nss_{part}"] = split(pool, weights if any(weights.values()) else withdrawals)
    return result


def terms(modelled, bcqs, part):
    generating = [r for r in modelled.values() if r["kind"] != "customer" and r["schedule"] > 0]
    scheduled = sum(r["schedule"] for r in generating)
    mean = to_places(sum(r[part] * r["schedule"] for r in generating) / scheduled, 4) if generating else 0
    for code, r in modelled.items():
        bought = sum(mwh for _, buyer, _, mwh in bcqs if buyer == code)
        if r["metered"] < 0:
            yield code, peso((max(-r["metered"], bought) - bought) * (r[part] - mean))
    for seller, buyer, reference, mwh in bcqs:
        if reference in modelled:
            handover = max(mean, modelled[reference][part])
            if seller in modelled:
                yield seller, peso(mwh * (handover - modelled[seller][part]))
            if buyer in modelled:
                yield buyer, peso(mwh * (modelled[buyer][part] - handover))
