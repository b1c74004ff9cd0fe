"""Confirming, rejecting and withdrawing a declaration."""

import tempfile
from datetime import datetime
from pathlib import Path

import polars as pl
from django.core.exceptions import PermissionDenied

from office.access import Access
from office.mail.notifications import notify_seller_of_rejection
from office.models import Declaration
from office.workflows.declarations import quantities
from office.workflows.declarations.outcomes import review_confirmed_declarations
from office.workflows.declarations.review import declaration_review
from settlement.billing.models import Issue
from wesm.changes.commits import WriteAttempt, retry_on_conflict
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.importing.kinds.trading import Bcqs
from wesm.importing.loader import Loader
from wesm.marketdata.models import BcqSeries, Rank
from wesm.marketdata.write_conflicts import WatchedDays
from wesm.registry.models import Registration

Status = Declaration.Status
TRANSFERRED = "These BCQs cannot be confirmed, as a resource has changed hands. The seller must declare again."
LOADED_SINCE = "Other values were loaded after these BCQs were declared. Confirming replaces them."
STALE = "Nothing was confirmed, as the declaration or what it replaces changed after you saw it. Check it again."


def declarations_to_confirm(access: Access) -> list[Declaration]:
    """Return the declarations that wait for the user's decision as the buyer."""
    waiting = access.declarations().filter(status=Status.WAITING)
    return [each for each in waiting if Status.CONFIRMED in decisions_open_to(access, each)]


def decisions_open_to(access: Access, declaration: Declaration) -> list[Declaration.Status]:
    if declaration.status != Status.WAITING:
        return []
    buys, sells = (party.code in access.decides_for(declaration) for party in (declaration.buyer, declaration.seller))
    return [Status.CONFIRMED, Status.REJECTED] * buys + [Status.WITHDRAWN] * sells


def decide(access: Access, number: int, decision: str, when: datetime, version: str = "", reason: str = "") -> None:
    """Record the decision, and load the BCQs if it confirms them. `version` is that of the review that was seen."""

    def decide_once(attempt: WriteAttempt) -> list[str]:
        attempt.require_unchanged(lambda: Declaration.objects.values_list("status", "superseded_by").get(pk=number))
        declaration, who = Declaration.objects.get(pk=number), access.user.get_username()
        if declaration.status != Status.WAITING:
            raise WesmError(f"These BCQs have been {declaration.status} already. {declaration.reason}".strip())
        if decision not in decisions_open_to(access, declaration):
            raise PermissionDenied
        refusal = _confirm(declaration, version, who, when, attempt) if decision == Status.CONFIRMED else []
        attempt.take_commit_lock()
        if not refusal:
            declaration.record_decision(decision, who, when, reason if decision == Status.REJECTED else "")
        declaration.save()
        if decision == Status.REJECTED:
            notify_seller_of_rejection(declaration)
        return refusal

    # Raised after the commit, which records that the buyer has been warned.
    if refusal := retry_on_conflict(decide_once):
        raise WesmError("\n  ".join(refusal))


def _confirm(declaration: Declaration, version: str, who: str, when: datetime, attempt: WriteAttempt) -> list[str]:
    """Load its BCQs, or return the lines of a refusal. Whoever confirms, confirms what they saw."""
    attempt.watch([Registration, Issue])
    watched, rows = WatchedDays(BcqSeries, attempt), quantities.rows_of(declaration).cast({pl.String: pl.Categorical})
    for (number,), part in rows.group_by(quantities.DAY):
        watched.watch(Span.of_day_number(number), part, Rank.FINAL)
    review = declaration_review(declaration)
    if review.transferred:
        return [TRANSFERRED, *review.transferred]
    if version and version != review.version:
        return [STALE, *review.moved]
    if review.moved and not version:
        declaration.revision = attempt.revision
        return [f"Nothing was confirmed. {LOADED_SINCE} To do so, confirm again.", *review.moved]
    with tempfile.TemporaryDirectory(prefix="wesm-bcqs-") as scratch:
        path = Path(scratch, f"declaration-{declaration.pk}.csv")
        path.write_bytes(quantities.bcq_file(declaration))
        submitted_by = f"{declaration.declared_by}, confirmed by {who}"
        Loader([Bcqs()], {}).load([path], who=submitted_by, when=when, inside=Path(scratch), attempt=attempt)
    review_confirmed_declarations(attempt, notify=False)  # its parties know, as they are the same
    declaration.was_confirmed, declaration.revision = True, attempt.revision
    return []
