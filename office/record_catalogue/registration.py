"""The kinds of registration data, notices and parameters."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Q
from django.utils import timezone

from office.record_catalogue.ownership import Registrations, contract_warning
from settlement.billing.late_periods import (
    DEADLINE_PARAMETER,
    INTEREST_PARAMETERS,
    days_bearing_interest,
    days_with_deadlines_from,
)
from settlement.rules.charges import statement_charges
from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level
from wesm.changes.kinds import Findings, RecordKind
from wesm.changes.reach import dated_reach, reach_of, until_next
from wesm.core.calendar import Span
from wesm.core.days import EVERY_DAY, Days, covering
from wesm.registry import models
from wesm.registry.catalogue import SETTLEMENT_PARAMETERS
from wesm.registry.direct_member_changes import apply_direct_member_changes, overridden_changes

UNDOES_CHANGE = "It undoes the change of direct member from {0.valid_from}, to {1} ({0.reason})."
UNDATED_VAT = "A change of VAT status with no date holds only before the first dated VAT status."


def span_days(record: Any) -> Days:
    return Days.of(record.span)


def period_days(record: Any) -> Days:
    return Days.of(Span.of_period(record.period))


def _parameter_days(parameter: models.Parameter) -> Days | None:
    name = parameter.name
    held = until_next(parameter.valid_from, models.Parameter.objects.filter(name=name))
    if name in INTEREST_PARAMETERS:
        return days_bearing_interest(held)
    if name == DEADLINE_PARAMETER:
        return days_with_deadlines_from(held)
    return held if name in (*SETTLEMENT_PARAMETERS, *(each.rate_parameter for each in statement_charges())) else None


def status_days(status: Any) -> Days:
    """Return the days of a participant's dated tax status."""
    return until_next(status.valid_from, type(status).objects.filter(participant=status.participant_id))


def _days_of_island(number: int) -> Days | None:
    return covering(map(span_days, models.Intervention.objects.filter(island=number)))


def _every_day_if_edited(*fields: str) -> Any:
    """Return the reach of a record that counts only through others, which have their own dates."""
    return lambda edit: EVERY_DAY if edit.action == "change" and edit.changes_any(fields) else None


def _deletion_faults(edits: Sequence[Edit]) -> Findings:
    for edit in edits:
        if edit.after is None and (refusal := edit.before.deletion_refusal()):
            yield edit, Finding(Level.FAULT, refusal)


def _unknown_buyer_warning(parameter: models.Parameter) -> str:
    code = models.Participant.present_code(parameter.value)
    if parameter.name != "reserve_buyer" or not code or models.Participant.objects.filter(code__iexact=code).exists():
        return ""
    return f"No participant has the code {code}, so a day with reserve awards cannot be settled until one has."


def _overlap_warning(intervention: models.Intervention) -> str:
    others = models.Intervention.objects.within(intervention.span).filter(region=intervention.region)
    if intervention.island_id:  # two islands do not overlap
        others = others.filter(Q(island=None) | Q(island=intervention.island_id))
    other = others.exclude(pk=intervention.pk).first()
    return f"It overlaps another intervention ({other}). If it corrects that one, delete that one." if other else ""


class Participants(RecordKind):
    def warnings(self, edits: Sequence[Edit]) -> Iterator[tuple[Edit, str]]:
        for edit in (each for each in edits if each.action == "change"):
            if edit.changes_any(["vat"]) and edit.after.vat_statuses.exists():
                yield edit, UNDATED_VAT
            for change in overridden_changes(edit.after) if edit.changes_any(["billed_through"]) else ():
                if change.billed_through_id == edit.before.billed_through_id:
                    yield edit, UNDOES_CHANGE.format(change, change.billed_through or "itself")


class Parameters(RecordKind):
    def faults(self, edits: Sequence[Edit], author: Author) -> Findings:
        return _deletion_faults(edits)


class DirectMemberChanges(RecordKind):
    """One reaches no day itself. Its participant's `billed_through` does, once it is applied."""

    def locked_reason(self, edit: Edit) -> str:
        # Only the withdrawal of its file can clear `applied`, and that puts the participant back too.
        is_locked = edit.before.applied and (edit.after is None or edit.after.applied)
        return "This change has taken effect. Undo it with another." if is_locked else ""

    def faults(self, edits: Sequence[Edit], author: Author) -> Findings:
        return _deletion_faults(edits)

    def save(self, edits: Sequence[Edit]) -> None:
        super().save(edits)
        if saved := [edit.after for edit in edits if edit.after and not (edit.before and edit.before.applied)]:
            apply_direct_member_changes(timezone.localdate())
            for change in saved:
                change.refresh_from_db(fields=["applied"])


DATED_TERMS = (models.VatStatus, models.WithholdingStatus, models.MemberCategory, models.DirectMemberChange)
KINDS = (
    # A corrected code reaches no day, as runs know each record by its first.
    Participants(
        models.Participant,
        _every_day_if_edited("vat", "billed_through"),
        history_includes=tuple((each, "participant") for each in DATED_TERMS),
    ),
    RecordKind(models.Resource, history_includes=((models.Registration, "resource"),)),
    RecordKind(models.VatStatus, reach_of(status_days)),
    RecordKind(models.WithholdingStatus, reach_of(status_days)),
    RecordKind(models.MemberCategory, reach_of(status_days)),
    DirectMemberChanges(models.DirectMemberChange),
    RecordKind(models.Node, fixed=("code",)),
    RecordKind(models.Zone, _every_day_if_edited("code"), fixed=("code",)),
    Registrations(models.Registration, dated_reach("resource", "participant", "kind", "region", "zone", "fuel")),
    RecordKind(models.ListedCapacity),
    RecordKind(models.Contract, fixed=("seller", "buyer"), warning=contract_warning),
    RecordKind(models.TransmissionRight, dated_reach("code", "sending", "receiving", "mw", "loss_percent", "holder")),
    Parameters(
        models.Parameter, reach_of(_parameter_days, "name", "value", "valid_from"), warning=_unknown_buyer_warning
    ),
    RecordKind(models.OverridingLimit, reach_of(span_days)),
    RecordKind(models.Island, reach_of(lambda island: _days_of_island(island.pk))),
    RecordKind(models.IslandMember, reach_of(lambda member: _days_of_island(member.island_id))),
    RecordKind(
        models.Intervention,
        reach_of(span_days, "region", "island", "kind", "first_interval", "last_interval"),
        warning=_overlap_warning,
    ),
    RecordKind(models.ApprovedPrice, reach_of(span_days, "resource", "price", "first_interval", "last_interval")),
    RecordKind(models.FuelRate, reach_of(period_days)),
)
