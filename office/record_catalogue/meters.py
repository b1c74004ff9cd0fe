"""The kinds of records on meters."""

from collections.abc import Iterator, Sequence

from settlement.metering.models import AcceptedFinding
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, as_warnings
from wesm.changes.kinds import RecordKind
from wesm.core.calendar import ALL_TIME, Span
from wesm.core.days import Days
from wesm.core.errors import comma_list
from wesm.importing.loaded_readings import files_of_readings
from wesm.registry.models import Meter, MeterMapping

TERMS = ("meter", "resource", "direction", "loss_factor", "minutes")
APPLY = (
    "Readings of meter {0} that are loaded already keep the earlier mapping: {1}. "
    "To change them, choose Apply to loaded readings under Meter mappings, or run `wesm reapply-mapping {0} {2}`."
)
LEFT_BEHIND = (
    "If the earlier resource of meter {0} has no other, it keeps the values that came from this one. "
    "Withdraw those files and load them again, or load its own values."
)


class MeterMappings(RecordKind):
    def consequences(self, edits: Sequence[Edit]) -> Iterator[Finding]:
        for edit in (each for each in edits if each.before):
            resources = {each.resource_id for each in edit.versions}
            spans = filter(None, (ALL_TIME.overlap(Span.of_days(*days)) for days in _days_changed(edit)))
            files = {file: days for span in spans for file, days in files_of_readings(resources, span).items()}
            if files and (meter := Meter.objects.filter(pk=edit.before.meter_id).first()):
                listed = comma_list([f"{file} for {days}" for file, days in files.items()], 5)
                whole = Span(min(files.values()).first, max(each.last for each in files.values()))
                is_lost = len(resources) > 1 or edit.after is None
                yield from as_warnings(APPLY.format(meter, listed, whole), LEFT_BEHIND.format(meter) * is_lost)


def _days_changed(edit: Edit) -> list[Days]:
    """Return the days on which the mapping had applied, and no longer does as it did."""
    is_same = edit.after and not edit.changes_any(TERMS)
    return edit.before.days.without([edit.after.days] if is_same else [])


KINDS = (
    RecordKind(Meter, fixed=("code",)),
    MeterMappings(MeterMapping),
    RecordKind(AcceptedFinding, permission="metering.add_acceptedfinding"),
)
