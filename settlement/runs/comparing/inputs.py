"""Which inputs differ between two runs, in words."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from settlement.runs.comparing.effects import shared_days
from settlement.runs.models import DayInputs, Run
from wesm.calendar import Span, joined
from wesm.errors import named
from wesm.marketdata.models import Submission

REGISTERED = {"owner": "owner", "kind": "kind", "region": "region", "zone_code": "zone", "fuel": "fuel"}


def differing_inputs(old: Run, new: Run, within: Span | None = None) -> list[str]:
    days: dict[str, list[Span]] = defaultdict(list)
    for span, before, after in shared_days(old, new, within):
        for difference in _differences(before, after) if before != after else ():
            days[difference].append(span)
    return [f"{named([str(span) for span in joined(spans)], 4)}: {difference}" for difference, spans in days.items()]


def _differences(old: DayInputs, new: DayInputs) -> Iterator[str]:
    for name, numbers in new.submissions.items():
        had = set(old.submissions.get(name, ()))
        for change, which in (("added", set(numbers) - had), ("no longer used", had - set(numbers))):
            yield from (f"{name} {change}: {each}" for each in Submission.objects.filter(pk__in=which).order_by("pk"))
    yield from _registration(*({row["code"]: row for row in day.registration.content} for day in (old, new)))
    for name, value in new.parameters.items():
        if old.parameters.get(name) != value:
            yield f"the parameter {name} went from {old.parameters.get(name)} to {value}"
    yield from (f"the {name} changed" for name in new.notices if old.notices.get(name) != new.notices[name])
    claims = [{claim["code"]: claim for claim in day.claims} for day in (old, new)]
    yield from (f"claim {code} {change}" for code, change in _changes(*claims))
    if old.history != new.history:
        yield "earlier days that its prices or claims may rest on changed"
    if old.estimate_meters != new.estimate_meters:
        yield f"meter estimates were turned {'on' if new.estimate_meters else 'off'}"
    if old.code_version != new.code_version:
        yield f"the program went from version {old.code_version} to {new.code_version}"


def _registration(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    for code, change in _changes(old, new):
        if change != "changed":
            yield f"the registration of {code} {change}"
            continue
        for field, word in REGISTERED.items():
            if old[code][field] != new[code][field]:
                yield f"the {word} of {code} went from {old[code][field] or 'none'} to {new[code][field] or 'none'}"


def _changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for code in sorted(old.keys() | new.keys()):
        if old.get(code) != new.get(code):
            yield code, "was added" if code not in old else "was taken out" if code not in new else "changed"
