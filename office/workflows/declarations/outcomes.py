"""What staff's changes do to declarations: a transfer ends a waiting one, and BCQs overwrite a confirmed one."""

from datetime import date

import polars as pl
from django.db.models import Max, Min, QuerySet
from django.utils import timezone

from office.mail.notifications import notify_parties_of_outcome
from office.models import Declaration
from office.workflows.declarations import quantities
from office.workflows.declarations.review import split_by_ownership
from wesm.changes.commits import WriteAttempt, retry_on_conflict
from wesm.changes.findings import Finding, as_warnings
from wesm.changes.log import latest_revision
from wesm.core.calendar import Span
from wesm.core.errors import pluralize
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import BcqSeries
from wesm.registry.models import Registration, Resource
from wesm.registry.recoding import Recoding
from wesm.series.reading import spans_by_key

Status = Declaration.Status
COUNTS_AGAIN = "All of its values count again."


def review_confirmed_declarations(attempt: WriteAttempt, *, notify: bool = True) -> list[Finding]:
    """Record what the attempt's BCQs do to confirmed declarations, and tell their parties. Return a warning of each."""
    changed = attempt.own_changes().of([BcqSeries]).aggregate(first=Min("first_day"), last=Max("last_day"))
    if changed["first"] is None:
        return []
    reviewed = _review(_declarations_touched(attempt, **changed), attempt, notify)
    return as_warnings(
        *(f"Declaration {each.pk}, of {each}, was confirmed. {each.outcome or COUNTS_AGAIN}" for each in reviewed)
    )


def end_declarations_of_former_owners(attempt: WriteAttempt) -> list[Finding]:
    """Withdraw each waiting declaration with a resource that is no longer its party's. Return a warning of each."""
    waiting = Declaration.objects.filter(status=Status.WAITING).order_by("pk")
    attempt.require_unchanged(lambda: list(waiting.values_list("pk", "superseded_by")))
    changes = attempt.own_changes().of([Registration])
    reached = changes.aggregate(first=Min("first_day"), last=Max("last_day"))
    if reached["first"] is None:
        return []
    ended = {}
    for each in waiting.filter(first_day__lte=reached["last"], last_day__gte=reached["first"]):
        if causes := split_by_ownership(each, quantities.rows_of(each))[1]:
            ended[each] = f"{'; '.join(causes)}. The seller must declare again."

    def save() -> None:
        for declaration, reason in ended.items():
            declaration.record_decision(Status.WITHDRAWN, changes[0].who, timezone.now(), reason)
            declaration.save()
            notify_parties_of_outcome(declaration, f"They are withdrawn, as {reason}")

    attempt.before_commit(save)
    return as_warnings(*(f"The waiting declaration {each.pk}, of {each}, ends: {why}" for each, why in ended.items()))


def unreviewed_declarations() -> QuerySet[Declaration]:
    return Declaration.objects.filter(was_confirmed=True, revision=0)


def review_declarations_of_earlier_releases() -> None:
    """Nobody is told, since whatever it finds may be long past."""
    for number in unreviewed_declarations().values_list("pk", flat=True):
        retry_on_conflict(lambda attempt, n=number: _review([Declaration.objects.get(pk=n)], attempt, False))  # type: ignore[misc]


def _declarations_touched(attempt: WriteAttempt, first: date, last: date) -> list[Declaration]:
    confirmed = Declaration.objects.filter(was_confirmed=True, first_day__lte=last, last_day__gte=first).defer(
        "content"
    )
    if not confirmed:
        return []
    rows = rows_within(BcqSeries, Span.of_days(first, last)).filter(
        submission__in=attempt.submissions | attempt.withdrawals
    )
    codes, present = dict(Resource._base_manager.values_list("pk", "code")), Recoding.to_present()
    pairs = {(codes[seller], codes[buyer]) for seller, buyer in spans_by_key(rows, "seller", "buyer")}
    return [
        each for each in confirmed if any((c["seller"], c["buyer"]) in pairs for c in present.recode_json(each.summary))
    ]


def _review(declarations: list[Declaration], attempt: WriteAttempt, notify: bool) -> list[Declaration]:
    """Store each one's status and outcome when the attempt commits. Return those whose outcome changes."""
    moved = []
    for declaration in declarations:
        before = declaration.outcome
        declaration.status, declaration.outcome = _status_and_outcome(declaration)
        moved += [declaration] if declaration.outcome != before else []

    def save() -> None:
        for declaration in declarations:
            declaration.revision = latest_revision()
            declaration.save(update_fields=["status", "outcome", "revision"])
        for declaration in moved if notify else ():
            notify_parties_of_outcome(declaration, declaration.outcome or COUNTS_AGAIN)

    if declarations:
        attempt.watch([BcqSeries])
        attempt.before_commit(save)
    return moved


def _status_and_outcome(declaration: Declaration) -> tuple[str, str]:
    rows = quantities.rows_of(declaration)
    rows = quantities.beside_values_in_force(rows, rows)
    withdrawn = rows.filter(pl.col("submission").is_null()).height
    replaced = rows.filter(quantities.DIFFERS).height
    fates = {"replaced by another value": replaced, "withdrawn, with no BCQ left in force": withdrawn}
    if not (
        lost := " and ".join(
            f"{count:,} {'was' if count == 1 else 'were'} {fate}" for fate, count in fates.items() if count
        )
    ):
        return Status.CONFIRMED, ""
    outcome = f"Of its {pluralize(rows.height, 'interval')}, {lost}."
    if replaced + withdrawn < rows.height:
        return Status.CONFIRMED, f"{outcome} The rest still count."
    return Status.WITHDRAWN if withdrawn else Status.SUPERSEDED, outcome
