"""Whether a run is out of date: whether a new one would have other inputs, or other formulas.

That is found by pinning its days again, and comparing the checksums.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any

from settlement.runs.models import DayInputs, Purpose, Run
from settlement.runs.pin_format import Pin, claims_as_dicts, own_pin, stored_registration
from settlement.runs.pinning import Pinner
from wesm.core.calendar import Span
from wesm.core.errors import comma_list
from wesm.jobs.runs import overlapping

RULES_CHANGED = "rules"


@dataclass(frozen=True)
class OutOfDate:
    run: Run
    days: list[date]
    causes: list[str]

    @property
    def summary(self) -> str:
        if RULES_CHANGED in self.causes:
            return "the rules were corrected since"
        return f"changed since: {', '.join(self.causes)}"

    def __str__(self) -> str:
        if RULES_CHANGED in self.causes:
            return f"The rules were corrected since {self.run}."
        days = comma_list(list(map(str, self.days)), 5)
        return f"The inputs of {days} have changed since {self.run}: {', '.join(self.causes)}."


def out_of_date(run: Run, span: Span, pinner: Pinner | None = None) -> OutOfDate | None:
    """Return what has changed for these days since the run, if anything. Several calls may share a `pinner`."""
    if run.purpose == Purpose.WHAT_IF:  # its inputs were never those in force
        return None
    pinner, days, causes = pinner or Pinner(), [], []
    used = run.days.filter(overlapping(span)).select_related("registration").defer("registration__content")
    for old in used.order_by("first_interval"):
        if (new := pinner.repin(old)).digest != old.digest:
            days.append(old.span.first_day)
            causes += _changed_inputs(old, new)
    return OutOfDate(run, days, list(dict.fromkeys(causes))) if days else None


def _changed_inputs(old: DayInputs, new: DayInputs) -> list[str]:
    before, after = own_pin(old), own_pin(new)
    same_copy = before["registration"] == after["registration"]
    changed = {
        RULES_CHANGED: old.edition != new.edition,
        "interval data": _submission_ids(before) != _submission_ids(after),
        "registration": not same_copy and _registration_rows(old) != _registration_rows(new),
        "parameters": before["parameters"] != after["parameters"],
        "notices": before["notices"] != after["notices"],
        "claims": claims_as_dicts(old.claims) != new.claims,
    }
    return [cause for cause, differs in changed.items() if differs] or ["earlier days"]


def _submission_ids(pin: Pin) -> dict[str, set[int]]:
    return {name: set(numbers) for name, numbers in pin["submissions"].items()}


def _registration_rows(day: DayInputs) -> list[dict[str, Any]]:
    return stored_registration(day.registration.digest) if day.pk else day.registration.content
