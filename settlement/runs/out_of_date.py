"""Whether a run is out of date: whether a new one would have other inputs, or other formulas.

The change log names the days that may have moved. Those are pinned again, and their checksums compared.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from settlement.claims.models import Claim
from settlement.rules.editions import latest_edition
from settlement.runs.models import DayInputs, Purpose, Run
from settlement.runs.pin_format import FORMAT, SERIES, Pin, claims_as_dicts, own_pin, stored_registration
from settlement.runs.pinning import Pinner
from wesm.changes.models import Change, ChangeQuerySet
from wesm.core.calendar import Span
from wesm.core.errors import comma_list
from wesm.jobs.runs import overlapping
from wesm.registry import models as registry

RULES_CHANGED = "rules"
# What a pin rests on. Of the rest of the log, nothing can put a run out of date.
PINNED_KINDS: tuple[Any, ...] = (
    *SERIES.values(),
    *(registry.Registration, registry.Zone, registry.Parameter, registry.TransmissionRight, registry.OverridingLimit),
    *(registry.Intervention, registry.Island, registry.IslandMember, registry.ApprovedPrice, registry.FuelRate, Claim),
)


@dataclass(frozen=True)
class OutOfDate:
    run: Run
    days: list[date]
    causes: list[str]

    def __str__(self) -> str:
        if RULES_CHANGED in self.causes:
            return f"The rules were corrected since {self.run}."
        days = comma_list(list(map(str, self.days)), 5)
        return f"The inputs of {days} have changed since {self.run}: {', '.join(self.causes)}."


def out_of_date(run: Run, span: Span, pinner: Pinner | None = None, *, every_day: bool = False) -> OutOfDate | None:
    """Return what has changed for these days since the run, if anything. Several calls may share a `pinner`.

    With `every_day` it does not rely on the log.
    """
    if run.purpose == Purpose.WHAT_IF:  # its inputs were never those in force
        return None
    used = pinned_days(run, span)
    if not every_day:
        named = days_reached(used, Change.objects.since(run.revision))
        used = [day for day in used if day in named or not _is_of_this_release(day)]
    changed = list(changed_pins(used, pinner))
    causes = dict.fromkeys(cause for old, new in changed for cause in _changed_inputs(old, new))
    return OutOfDate(run, [old.span.first_day for old, _ in changed], list(causes)) if changed else None


def pinned_days(run: Run, span: Span) -> list[DayInputs]:
    days = run.days.filter(overlapping(span)).select_related("registration").defer("registration__content")
    return list(days.order_by("first_interval"))


def days_reached(days: list[DayInputs], changes: ChangeQuerySet) -> list[DayInputs]:
    """Return the pins that the changes may have moved: those that name a day which one of them reaches."""
    if not days:
        return []
    named = changes.of(PINNED_KINDS).reaching(first_input_day(days), max(day.span.last_day for day in days))
    reaches: set[Any] = set(named.values_list("first_day", "last_day").distinct())
    return [day for day in days if any(first <= each <= last for each in _input_days(day) for first, last in reaches)]


def changed_pins(days: Iterable[DayInputs], pinner: Pinner | None = None) -> Iterator[tuple[DayInputs, DayInputs]]:
    """Yield each pin that would now be another, with that other."""
    pinner = pinner or Pinner()
    return ((old, new) for old in days if (new := pinner.repin(old)).digest != old.digest)


def first_input_day(days: Iterable[DayInputs]) -> date:
    return min(each for day in days for each in _input_days(day))


def _input_days(day: DayInputs) -> list[date]:
    return [day.span.first_day, *(Span.of_day_number(int(number)).first_day for number in day.history)]


def _is_of_this_release(day: DayInputs) -> bool:
    return day.format == FORMAT and day.edition == latest_edition(day.rule_set).number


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
