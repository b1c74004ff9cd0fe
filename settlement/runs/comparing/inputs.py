"""Describing the inputs that differ between two runs."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from settlement.runs import pin_format, results
from settlement.runs.models import DayInputs, DayTotal, Run
from settlement.runs.pin_format import Pin, claims_as_dicts, earlier_pins, own_pin, stored_registration, without_blanks
from wesm.core.calendar import Span, merged_spans
from wesm.core.errors import WesmError, comma_list
from wesm.core.units import ENERGY, pesos
from wesm.marketdata.models import Submission
from wesm.registry.recoding import Recoding

REGISTRATION_LABELS = {"owner": "owner", "kind": "kind", "region": "region", "zone_code": "zone", "fuel": "fuel"}


def shared_days(old: Run, new: Run, within: Span | None = None) -> list[tuple[Span, DayInputs, DayInputs]]:
    span = old.span.overlap(new.span)
    if span and within:
        span = span.overlap(within)
    if span is None:
        raise WesmError(f"{old} ({old.span}) and {new} ({new.span}) have no interval in common.")
    return list(zip(span.by_day(), results.days_of(old, span), results.days_of(new, span), strict=True))


def differing_inputs(old: Run, new: Run, within: Span | None = None) -> list[str]:
    days: dict[str, list[Span]] = defaultdict(list)
    for span, before, after in shared_days(old, new, within):
        for changes in (_edition_changes, _input_changes, _quality_changes) if before != after else ():
            for difference in changes(before, after):
                days[difference].append(span)
    return [f"{comma_list([str(span) for span in merged_spans(spans)], 4)}: {change}" for change, spans in days.items()]


def have_same_inputs(old: DayInputs, new: DayInputs) -> bool:
    """Return whether two days' inputs differ in nothing but edition or format. If in doubt, return False."""
    same_days = earlier_pins(new).keys() <= earlier_pins(old).keys()
    return same_days and not any(_input_changes(old, new))


def _edition_changes(old: DayInputs, new: DayInputs) -> Iterator[str]:
    if old.edition != new.edition and old.rule_set == new.rule_set:
        change = "were corrected" if old.edition < new.edition else "go back"
        yield f"the rules {change}, from edition {old.edition} to {new.edition}"


def _input_changes(old: DayInputs, new: DayInputs) -> Iterator[str]:
    yield from _pin_changes(own_pin(old), own_pin(new))
    present = Recoding.to_present()
    registered = (present.recode_rows("resource", day.registration.content) for day in (old, new))
    yield from _registration_changes(*({row["code"]: without_blanks(row) for row in rows} for rows in registered))
    claims = [
        {claim["code"]: claim for claim in present.recode_json(claims_as_dicts(day.claims))} for day in (old, new)
    ]
    yield from _claim_changes(*claims)
    if _history_changed(old, new):
        yield "earlier days that its prices or claims may depend on changed"
    if old.estimate_meters != new.estimate_meters:
        yield f"meter values are {'now' if new.estimate_meters else 'no longer'} estimated"


def _quality_changes(old: DayInputs, new: DayInputs) -> Iterator[str]:
    totals = DayTotal.objects.filter(estimated_energy__gt=0).values_list("resource__code", "estimated_energy")
    before, after = (dict(totals.filter(day=day.pk)) for day in (old, new))
    for code, _ in _changed_keys(before, after):
        was, now = (ENERGY.show(ENERGY.scaled(side.get(code, 0))) for side in (before, after))
        yield f"the estimated energy of {code} went from {was} to {now} MWh"


def _pin_changes(old: Pin, new: Pin) -> Iterator[str]:
    for name in pin_format.SERIES:
        old_ids, new_ids = (set(pin["submissions"].get(name, ())) for pin in (old, new))
        for change, which in (("added", new_ids - old_ids), ("no longer used", old_ids - new_ids)):
            yield from (f"{name} {change}: {each}" for each in Submission.objects.filter(pk__in=which).order_by("pk"))
    if old["parameters"] != new["parameters"]:
        yield from _parameter_changes(old, new)
    yield from (f"the {name} changed" for name, _ in _changed_keys(old["notices"], new["notices"]))


def _parameter_changes(old: Pin, new: Pin) -> Iterator[str]:
    present = Recoding.to_present()
    before, after = (pin_format.all_parameters(present.recode_json(pin["parameters"])) for pin in (old, new))
    for name in after:
        if before[name] != after[name]:
            yield f"the parameter {name} went from {before[name] or 'empty'} to {after[name] or 'empty'}"


def _history_changed(old: DayInputs, new: DayInputs) -> bool:
    """Return whether the inputs of the earlier days differ.

    Editions differ in how far back they look, so across two editions only the days that both pinned are compared.
    """
    before, after = earlier_pins(old), earlier_pins(new)
    if old.edition == new.edition:
        return before != after
    return any(
        any(_pin_changes(before[number], after[number]))
        or stored_registration(before[number]["registration"]) != stored_registration(after[number]["registration"])
        for number in before.keys() & after.keys()
    )


def _registration_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    for code, change in _changed_keys(old, new):
        if change != "changed":
            yield f"the registration of {code} {change}"
            continue
        for field, word in REGISTRATION_LABELS.items():
            if (before := old[code].get(field, "none")) != (after := new[code].get(field, "none")):
                yield f"the {word} of {code} went from {before} to {after}"


def _claim_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    for code, change in _changed_keys(old, new):
        before, after = (_claim_terms(side[code]) if code in side else {} for side in (old, new))
        if not (before and after):
            yield f"claim {code} {change}, with an approved cost of {(before or after)['approved cost']}"
            continue
        moved = [f"its {name} went from {was} to {after[name]}" for name, was in before.items() if was != after[name]]
        yield f"claim {code} changed: {'; '.join(moved) or 'its must-run designations are others'}"


def _claim_terms(claim: dict[str, Any]) -> dict[str, str]:
    terms = {
        "resource": claim["resource"],
        "ground": claim["ground"],
        "approved cost": pesos(Decimal(claim["approved_cost"])),
    }
    return terms | {"span": Span(claim["first"], claim["last"]).in_words()}


def _changed_keys(old: dict[str, Any], new: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for code in sorted(old.keys() | new.keys()):
        if old.get(code) != new.get(code):
            yield code, "was added" if code not in old else "was taken out" if code not in new else "changed"
