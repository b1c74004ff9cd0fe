"""Explaining the charges that are kept as items, from their declarations."""

from collections.abc import Iterator

import polars as pl

from settlement.rules.charges import charges_by_name
from settlement.runs import results
from settlement.runs.explaining.facts import LineFacts, Part, Row, Step, bracketed, source_of
from settlement.runs.items import items_of
from settlement.runs.models import Run
from settlement.runs.pin_format import SERIES
from wesm.core.calendar import PER_HOUR, Span
from wesm.core.units import AMOUNT, ENERGY, POWER, PRICE

TITLE = "Other charges"


def resource_items_part(facts: LineFacts) -> Part:
    """Return the resource's items, each after its inputs. One that is not billed to its owner says who pays."""
    items = items_of([facts.day], facts.span).filter(resource=facts.resource).sort("item", "charge")
    steps = []
    for item in items.iter_rows(named=True):
        other = "" if item["participant"] == facts.registration["owner"] else f", billed to {item['participant']}"
        steps += [*_input_steps(facts, item), _item_step(item, other)]
    return Part(TITLE, steps)


def participant_items_part(run: Run, participant: str, interval: int) -> Part:
    span = Span(interval, interval)
    items = items_of(results.days_of(run, span), span, participant__code=participant).sort("charge", "resource", "item")
    steps = [_item_step(item, item["resource"] and f" of {item['resource']}") for item in items.iter_rows(named=True)]
    total = Step("total", working=AMOUNT.show(sum(items["amount"])))
    return Part(TITLE, steps and [*steps, total])


def _input_steps(facts: LineFacts, item: Row) -> Iterator[Step]:
    for name in charges_by_name()[item["charge"]].inputs:
        rows = facts.pinned.series(name, facts.span, resource__code=facts.resource)
        units = {column: field.unit for column, field in SERIES[name].series_fields().items() if field.unit}
        for row in rows.filter(pl.col("product") == item["item"] if "product" in rows else True).iter_rows(named=True):
            values = [
                f"{column.replace('_', ' ')} {unit.show(row[column])} {unit.symbol}"
                for column, unit in units.items()
                if row[column]
            ]
            yield Step(f"{name} {item['item']}".strip(), working=", ".join(values) or "0", source=source_of(row))


def _item_step(item: Row, suffix: str) -> Step:
    charge, working = charges_by_name()[item["charge"]], AMOUNT.show(item["amount"])
    if item["mw"] is not None:
        spot = f"max({POWER.show(abs(item['mw']))} − {POWER.show(item['contracted_mw'])}, 0)"
        working = f"{'−' * (item['mw'] < 0)}{PRICE.show(item['price'])} × {spot} / {PER_HOUR} = {working}"
    elif item["price"] is not None:
        working = f"{PRICE.show(item['price'])} × {bracketed(ENERGY.show(item['quantity']))} = {working}"
    return Step(f"{charge.name} {item['item']}".strip() + suffix, charge.clause, charge.explained_as, working)
