"""Explaining a line under the hourly rules. Amounts are the stored ones, and intermediate figures are recomputed."""

from collections.abc import Iterator

import polars as pl

from settlement.rules.common import HOURLY_AMOUNTS
from settlement.rules.day_data import DayData
from settlement.rules.hourly.day import SettledHours, settle_hours
from settlement.rules.hourly.pricer import Pricer
from settlement.runs.explaining.facts import LineFacts, Part, Row, Step, bracketed, meter_step, source_of
from settlement.runs.reading import read_day_data
from wesm.core.terms import Kind
from wesm.core.units import AMOUNT, ENERGY, POWER, PRICE, Unit

PERCENT = Unit("%", 4)


def explain_line(facts: LineFacts) -> list[Part]:
    data = read_day_data(facts.day, facts.span)
    hours = settle_hours(data)
    line = hours.lines.filter(resource=facts.resource, owned=True).row(0, named=True) | facts.line
    amounts = [line[name] for name in (*HOURLY_AMOUNTS, "nss_pro_rata") if line[name]]
    net = f"{' + '.join(bracketed(AMOUNT.show(each)) for each in amounts) or 0} = {AMOUNT.show(sum(amounts))}"
    found = {
        "Inputs": _input_steps(facts, line),
        "Final prices": _price_steps(data, hours, line),
        "Energy": _energy_steps(line),
        "Reserves": _reserve_steps(facts, line),
        "Line rental and transmission rights": _transmission_steps(facts, hours),
        f"What is left over in {line['settlement_region']} (negative is a deficit)": _surplus_steps(facts, line),
        "The line": iter([Step("net", "example §2.0", "the sum of its charges", net)]),
    }
    return [part for title, steps in found.items() if (part := Part(title, list(steps))).steps]


def _input_steps(facts: LineFacts, line: Row) -> Iterator[Step]:
    owner = f"{line['participant']}: a {line['kind']} resource in {line['region']}"
    yield Step("owner", working=owner, source=facts.registration_source())
    for name, series in (("ex-ante", "prices"), ("ex-post", "ex-post prices")):
        if given := facts.submitted_row(series):
            flag = f", flag {given['flag']}" if given["flag"] else ""
            yield Step(f"{name} price", working=f"{PRICE.show(given['price'])} PHP/MWh{flag}", source=given["source"])
    if line["schedule"] is not None:
        yield Step("ex-ante schedule", working=f"{POWER.show(line['schedule'])} MW", source=source_of(line))
    metered = f"{ENERGY.show(line['metered'])} MWh"
    if meter := facts.submitted_row("meter"):
        yield meter_step(meter)
    else:
        yield Step("metered (estimated)", working=metered)


def _price_steps(data: DayData, hours: SettledHours, line: Row) -> Iterator[Step]:
    if line["worked_out"]:
        yield from _administered_steps(data, hours, line)
        return
    for name, final, nodal in (("ex-ante", "price", "nodal"), ("ex-post", "ex_post_price", "ex_post_nodal")):
        if line[nodal] not in (None, line[final]):
            formula = f"mean of the loads' prices in {line['zone']}, weighted by schedule"
            yield Step(f"{name} zonal price", "example §3.3", formula, PRICE.show(line[final]))


def _administered_steps(data: DayData, hours: SettledHours, line: Row) -> Iterator[Step]:
    price = PRICE.show(line["price"])
    if line["own"] is None:
        value = AMOUNT.show(line["area_value"] * AMOUNT.one // (PRICE.one * ENERGY.one))
        basis = "spot" if line["by_spot"] else "metered"
        formula = f"the worth of the area's generators' {basis} energy / its customers' {basis} energy"
        yield Step("administered price", "proposal", formula, f"{value} / {ENERGY.show(line['area_load'])} = {price}")
        return
    if line["prolonged"]:
        yield Step("administered price", "proposal", "the ERC's", price)
        return
    weeks = Pricer(data).earlier_prices(data.own_day, hours.lines.filter(resource=line["resource"])).sort("weeks")
    for row in weeks.iter_rows(named=True):
        working = f"{PRICE.show(row['ex_post_price'])} PHP/MWh, on {ENERGY.show(row['energy'] or 0)} MWh"
        yield Step(f"{7 * row['weeks']} days before", working=working)
    formula = "their mean, weighted by metered energy" if weeks.height else "the mean of the area's other generators"
    yield Step("administered price", "proposal", formula, price)


def _energy_steps(line: Row) -> Iterator[Step]:
    quantities = ("metered", "delivered", "contracted", "nodal_bid")
    metered, delivered, contracted, bid = (bracketed(ENERGY.show(line[name])) for name in quantities)
    scheduled = metered if line["schedule"] is None else bracketed(POWER.show(line["schedule"]))
    ex_post_price = PRICE.show(line["ex_post_price"])
    formula = "ex-ante price × (schedule + BCQ bought − BCQ sold)"
    working = f"{PRICE.show(line['price'])} × ({scheduled} + {contracted})"
    if line["nodal_bid"]:
        formula += " + (zonal − nodal price) × demand bid"
        working += f" + ({PRICE.show(line['price'])} − {bracketed(PRICE.show(line['nodal']))}) × {bid}"
    yield Step("ex_ante", "example §2.1", formula, f"{working} = {AMOUNT.show(line['ex_ante'])}")
    working = f"{ex_post_price} × ({metered} − {scheduled} − {delivered}) = {AMOUNT.show(line['ex_post'])}"
    yield Step("ex_post", "example §2.2", "ex-post price × (metered − schedule − reserve energy)", working)
    if line["delivered"]:
        working = f"{ex_post_price} × {delivered} = {AMOUNT.show(line['reserve_energy'])}"
        yield Step("reserve_energy", "example §2.3, §2.4", "ex-post price × reserve energy", working)


def _reserve_steps(facts: LineFacts, line: Row) -> Iterator[Step]:
    awards = facts.pinned.series("reserve awards", facts.span, resource__code=facts.resource)
    for award in awards.sort("product").iter_rows(named=True):
        working = f"{POWER.show(award['awarded'])} MW at {PRICE.show(award['clearing_price'])}"
        yield Step(f"{award['product']} award", working=working, source=source_of(award))
    side = "injection" if line["metered"] > 0 else "withdrawal"
    share = f"{ENERGY.show(abs(line['metered']))} / {ENERGY.show(line[f'zone_{side}'])}"
    for name, section, half in (("regulation", "example §2.7", "½ × "), ("contingency", "example §2.8", "")):
        if paid := line[f"{name}_payment"]:
            yield Step(f"{name}_payment", section, "Σ award × clearing price", AMOUNT.show(paid))
        if recovered := line[f"{name}_recovery"]:
            working = f"−{half}{AMOUNT.show(line[f'{name}_cost'])} × {share} = {AMOUNT.show(recovered)}"
            formula = f"−{half}the cost in {line['region']} × own {side} / all {side} there"
            yield Step(f"{name}_recovery", section, formula, working)


def _transmission_steps(facts: LineFacts, hours: SettledHours) -> Iterator[Step]:
    party = (pl.col("seller") == facts.resource) | (pl.col("buyer") == facts.resource)
    for bcq in hours.rentals.filter(party).sort("seller", "buyer").iter_rows(named=True):
        name, quantity = f"BCQ from {bcq['seller']} to {bcq['buyer']}", ENERGY.show(bcq["quantity"])
        declared = facts.submitted_row("bcqs", seller=bcq["seller"], buyer=bcq["buyer"]) or {}
        working = f"{quantity} MWh; the {bcq['line_rental_payer']} pays any line rental"
        yield Step(name, working=working, source=declared["source"])
        if bcq["payer"] == facts.resource and bcq["rental"]:
            gap = f"{PRICE.show(bcq['buyer_price'])} − {bracketed(PRICE.show(bcq['seller_price']))}"
            working = f"−{quantity} × ({gap}) = {AMOUNT.show(-bcq['rental'])}"
            yield Step("line_rental", "example §2.6", "−BCQ × (buyer's − seller's ex-ante price)", working)
    for right in hours.rights.filter(sending=facts.resource, holder=facts.line["participant"]).iter_rows(named=True):
        receiving, sending = PRICE.show(right["receiving_price"]), bracketed(PRICE.show(right["sending_price"]))
        gap = f"{receiving} × (1 − {PERCENT.show(right['loss'])}%) − {sending}"
        working = f"{POWER.show(right['mw'])} × ({gap}) = {AMOUNT.show(right['transmission_right'])}"
        formula = "MW × (receiving price × (1 − loss) − sending price)"
        yield Step(f"transmission_right {right['right']}", "example §2.5", formula, working)


def _surplus_steps(facts: LineFacts, line: Row) -> Iterator[Step]:
    total = AMOUNT.show(facts.pool["total"])
    yield Step("total", "ours", "−Σ of everyone's charges", total)
    if line["kind"] != Kind.GENERATOR and line["metered"] < 0:
        ratio = f"{ENERGY.show(-line['metered'])} / {ENERGY.show(facts.pool['withdrawal'])}"
        working = f"{total} × {ratio} = {AMOUNT.show(line['nss_pro_rata'])}"
        yield Step("nss_pro_rata", "ours", "total × own withdrawal / all customers' withdrawal", working)
