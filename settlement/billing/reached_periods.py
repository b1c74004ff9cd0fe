"""Which issued periods a change reaches. The log names those that it may, and only their named days are pinned."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Model

from settlement.billing.charge_terms import participants_by_code, period_terms, rate_parameters, status_models
from settlement.billing.models import Issue, ManualAdjustment, Stage, Statement
from settlement.runs.in_force import InForce
from settlement.runs.models import DayInputs, Run
from settlement.runs.out_of_date import PINNED_KINDS, days_reached, pinned_days
from settlement.runs.pinning import Pinner
from wesm.changes.commits import WriteAttempt, WriteConflict
from wesm.changes.log import latest_revision, records_as_before
from wesm.changes.models import Change, ChangeQuerySet, kind_name
from wesm.core.calendar import Span
from wesm.core.days import Days
from wesm.core.errors import WesmError, comma_list
from wesm.registry.models import Participant


def billed_kinds() -> list[type[Model]]:
    """Return the kinds that a period's amounts rest on."""
    return [*PINNED_KINDS, *status_models(), ManualAdjustment, Participant]


def reaches_of(changes: ChangeQuerySet) -> list[tuple[str, Days, int | None]]:
    """Return each kind and reach among the changes that could alter a bill, with their latest revision."""
    rows = changes.of(billed_kinds()).reaching().order_by("kind", "first_day", "last_day", "-revision")
    found: Any = rows.distinct("kind", "first_day", "last_day").values_list("kind", "first_day", "last_day", "revision")
    return [(kind, Days(first, last), revision) for kind, first, last, revision in found]


def may_reach(kind: str, days: Days, period: str, run: Run, is_final: bool) -> bool:
    """Return whether a change of this kind and reach may alter what the run bills for the period."""
    if kind == kind_name(Participant):  # a final statement fixes its undated terms
        return not is_final
    own = Days.of(Span.of_period(period))
    is_pinned = kind in map(kind_name, PINNED_KINDS)
    return days.overlaps(own._replace(first=run.first_input_day or date.min) if is_pinned else own)


def latest_issues() -> list[Issue]:
    """Return each period's latest issue, in order of period."""
    issues = Issue.objects.order_by("period__name", "-sequence").distinct("period__name")
    return list(issues.select_related("period", "run"))


def reached_periods(attempt: WriteAttempt) -> list[str]:
    """Return the issued periods whose bills would come out from other inputs, because of the attempt's changes."""
    if not (reaches := reaches_of(own := attempt.own_changes())):
        return []
    attempt.watch([Issue])
    named = {
        issue: days_reached(pinned_days(issue.run, issue.period.span), own)
        for issue in latest_issues()
        if any(may_reach(*each[:2], issue.period.name, issue.run, issue.stage != Stage.PRELIMINARY) for each in reaches)
    }
    if not named:
        return []
    revision = latest_revision()
    after = bill_inputs(named, Pinner())
    with records_as_before(own):
        try:
            before = bill_inputs(
                named, Pinner(InForce(not_loaded=attempt.submissions, not_withdrawn=attempt.withdrawals))
            )
        except WesmError:  # something that billing needs was missing, and this change has added it
            before = {}
    reached = [period for period, inputs in after.items() if before.get(period) != inputs]
    if reached and reaches_of(Change.objects.filter(revision__gt=revision)):  # the difference may be somebody else's
        raise WriteConflict
    return reached


def bill_inputs(days_by_issue: dict[Issue, list[DayInputs]], pinner: Pinner) -> dict[str, list[Any]]:
    """Return, by period, all that its bills would now rest on for those days."""
    participants, parameters, inputs = participants_by_code(), rate_parameters(), {}
    for issue, days in days_by_issue.items():
        terms = period_terms(issue.period, participants, parameters)
        heads = {code: terms.netted_under[code] for code in _members_billed(issue)}
        # By number, since correcting a code changes no bill.
        members = {participants[code].pk: (participants[head].pk, terms.status(head)) for code, head in heads.items()}
        manual = list(ManualAdjustment.objects.filter(period=issue.period.name).order_by("pk").values())
        inputs[issue.period.name] = [terms.rates, members, manual, [pinner.repin(day).digest for day in days]]
    return inputs


def _members_billed(latest: Issue) -> Iterable[str]:
    statements = Statement.objects.filter(issue__period=latest.period_id).only("members")
    if latest.stage != Stage.PRELIMINARY:
        statements = statements.exclude(issue__stage=Stage.PRELIMINARY)
    return {code for statement in statements for code in statement.members}


def issued_periods_warning(periods: list[str]) -> str:
    """Return a sentence that names the issued periods, or nothing if there are none."""
    if not periods:
        return ""
    return (
        f"This reaches {comma_list(periods)}, for which statements have been issued. "
        "They stay as they are until the period is settled and issued again."
    )
