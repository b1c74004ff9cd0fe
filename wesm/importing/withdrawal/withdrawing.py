"""Withdrawing a submission: what it superseded counts again, and what only it gave is missing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

import pghistory
from django.core.exceptions import PermissionDenied

from wesm.core.errors import WesmError, listing, named
from wesm.database.billed_periods import reach_warning
from wesm.database.turns import Turn, in_turn
from wesm.importing.file_kind import FileKind
from wesm.importing.withdrawal.interval_data import withdraw_values
from wesm.importing.withdrawal.records import events_of, undo
from wesm.marketdata.models import Submission, Withdrawal
from wesm.marketdata.overtaking import ReachedPeriods
from wesm.registry.inference import Revision, infer_registrations
from wesm.registry.models.copies import digest_of


@dataclass(frozen=True)
class Withdrawn:
    submission: Submission
    changes: list[str]
    warnings: list[str]
    issued_periods: list[str]  # those that it reaches

    @property
    def version(self) -> str:
        """A digest of what the withdrawal does, by which a confirmation shows that nothing has moved."""
        return digest_of([self.changes, self.issued_periods])


def submission_named(name: str) -> Submission:
    """Return the submission with this number or, if only one that still counts has it, this file name."""
    if name.isdecimal() and len(name) < 18 and (found := Submission.objects.filter(pk=int(name)).first()):
        return found
    loaded = list(Submission.objects.loaded().filter(file_name=name, repeats_of=None).order_by("pk"))
    if not loaded:
        raise WesmError(f'No submission has the number or the file name "{name}".')
    if len(counting := [each for each in loaded if not each.withdrawn]) > 1:
        when = [
            f"{each.pk}: {each.holds}, loaded by {each.submitted_by} on {each.submitted_at:%Y-%m-%d}"
            for each in counting
        ]
        raise WesmError(listing(f"Several submissions are called {name}. Name one by its number:", when))
    return (counting or loaded)[-1]


def withdraw(
    submission: Submission,
    *,
    kinds: Sequence[FileKind],
    who: str,
    why: str,
    when: datetime,
    dry_run: bool = False,
    version: str = "",
    may: Callable[[str], bool] = lambda permission: True,
) -> Withdrawn:
    """Withdraw it for good, or with `dry_run` only say what that would do. `version` is that of such a preview.

    `kinds` are the loader's. Each restores and deletes the records of its own model.
    """
    if not (why.strip() or dry_run):
        raise WesmError(f"Say why {submission} is withdrawn.")

    def attempt(turn: Turn) -> Withdrawn:
        _refuse_unless_it_counts(submission)
        events, has_values = events_of(submission), submission.seals.exists()
        needed = {
            f"{meta.app_label}.change_{meta.model_name}" for meta in {each.pgh_tracked_model._meta for each in events}
        }
        if not all(map(may, {FileKind.permission} if has_values else needed)):
            raise PermissionDenied
        (reach := ReachedPeriods(turn)).before_changing_records()
        changes = withdraw_values(submission, turn, who=who, why=why, when=when)
        if events:  # whether a record can be undone depends on all that uses it
            turn.rests_on(lambda: len(events_of(submission)) == len(events))  # deciding on a bank line adds to them
            turn.take()
        with pghistory.context(who=who, why=f"{submission} was withdrawn: {why}"):
            changes += undo(submission, events, kinds, has_values)
            revised = infer_registrations() if events else Revision()
            changes += (f"{code}: its inferred registration is revised" for code in (*revised.added, *revised.changed))
        reached = reach.names()
        done = Withdrawn(
            submission, changes, [*filter(None, [reach_warning(reached), _unrecorded(submission)])], reached
        )
        if version and version != done.version:
            raise WesmError(
                listing("Nothing was withdrawn, because the data has changed since your preview. Now:", changes)
            )
        return done

    return in_turn(attempt, dry_run=dry_run)


def _refuse_unless_it_counts(submission: Submission) -> None:
    if submission.overlay:
        raise WesmError(f"{submission} was only tried in a what-if. It never counted, so there is nothing to withdraw.")
    if earlier := Withdrawal.objects.filter(submission=submission).first():
        raise WesmError(
            f"{submission} was withdrawn already, by {earlier.withdrawn_by}. To bring it back, load it again."
        )
    if submission.repeats_of:
        raise WesmError(f"{submission} only holds values of {submission.repeats_of}. Withdraw that one.")


def _unrecorded(submission: Submission) -> str:
    """Warn of later submissions by release 0.1.0, which kept no note of the values that they repeated."""
    kinds = submission.seals.values("series")
    later = Submission.objects.counting().filter(pk__gt=submission.pk, repeats_recorded=False, seals__series__in=kinds)
    if names := [str(each) for each in later.distinct().order_by("pk")]:
        return f"Load these again if they repeated its values, as release 0.1.0 kept no note of that: {named(names)}."
    return ""
