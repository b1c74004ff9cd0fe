"""Withdrawing a submission: what it superseded counts again, and what only it gave is missing."""

from dataclasses import dataclass, replace
from datetime import datetime

from django.core.exceptions import PermissionDenied

from office.file_catalogue import KINDS
from office.workflows.consequences import follow_up
from settlement.accounts.files import ACCOUNTS
from settlement.accounts.models import BankLine, BankMatch, BankOverlap, Payment
from wesm.changes.authors import Author, Door
from wesm.changes.commits import WriteAttempt, retry_on_conflict
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, as_warnings
from wesm.core.errors import WesmError, comma_list, list_message
from wesm.importing.loaded_readings import reapplied_copies
from wesm.importing.withdrawal.interval_data import withdraw_values
from wesm.importing.withdrawal.records import edits_by, undo_edits
from wesm.marketdata.models import Submission, Withdrawal
from wesm.registry.inference import InferredChanges, infer_registrations
from wesm.registry.models.pinned_copies import digest_of

MAX_QUICK_EDITS = 300  # which are undone in well under a second


@dataclass(frozen=True)
class WithdrawalResult:
    submission: Submission
    changes: list[str]
    findings: list[Finding]
    issued_periods: list[str]  # those that it reaches

    @property
    def version(self) -> str:
        """A digest of what the withdrawal does, by which a confirmation shows that nothing has changed."""
        return digest_of([self.changes, self.issued_periods])


def find_submission(name: str) -> Submission:
    """Return the submission with this number or, if only one that still counts has it, this file name."""
    if name.isdecimal() and len(name) < 18 and (submission := Submission.objects.filter(pk=int(name)).first()):
        return submission
    loaded = list(Submission.objects.without_overlays().filter(file_name=name, repeats_of=None).order_by("pk"))
    if not loaded:
        raise WesmError(f'No submission has the number or the file name "{name}".')
    if len(not_withdrawn := [each for each in loaded if not each.withdrawn]) > 1:
        choices = [
            f"{each.pk}: {each.holds}, loaded by {each.submitted_by} on {each.submitted_at:%Y-%m-%d}"
            for each in not_withdrawn
        ]
        raise WesmError(list_message(f"Several submissions are called {name}. Name one by its number:", choices))
    return (not_withdrawn or loaded)[-1]


def withdraw_submission(
    submission: Submission, author: Author, when: datetime, *, dry_run: bool = False, version: str = ""
) -> WithdrawalResult:
    """Withdraw it for good, or with `dry_run` only say what that would do. `version` is that of such a preview."""
    if not (author.why.strip() or dry_run):
        raise WesmError(f"Say why {submission} is withdrawn.")
    held = [kind for kind in KINDS if kind.name in submission.holds.split(", ")]
    undoing = replace(author, why=f"{submission} was withdrawn: {author.why}")

    def author_for(edit: Edit) -> Author:
        """What a file implied, as BCQs do their contract, needs no permission beyond the file's own."""
        is_held = any(getattr(kind, "model", None) is type(edit.record) for kind in held)
        return undoing if is_held else replace(undoing, door=Door.COMMAND_LINE)

    def withdraw_once(attempt: WriteAttempt) -> WithdrawalResult:
        _check_withdrawable(submission)
        for kind in (kind for kind in held if not author.has_perm(kind.permission)):
            raise PermissionDenied(f"This is a file of {kind.name}, which your role may not withdraw.")
        changes = withdraw_values(submission, attempt, author, when)
        if edits := edits_by(submission):  # whether a record can be undone depends on all that uses it
            _guard(attempt, edits)
        with undoing.audit_context():
            undone = undo_edits(submission, edits, author_for)
            revised = infer_registrations() if edits else InferredChanges()
        changes += undone.changes
        changes += (f"{code}: its inferred registration is revised" for code in (*revised.added, *revised.changed))
        consequences = follow_up(attempt)
        warnings = as_warnings(_unrecorded_repeats_warning(submission), _reapplied_warning(submission))
        findings = [*consequences.findings, *undone.findings, *warnings]
        result = WithdrawalResult(submission, changes, findings, consequences.issued_periods)
        if version and version != result.version:
            heading = "Nothing was withdrawn, because the data has changed since your preview. Now:"
            raise WesmError(list_message(heading, changes))
        return result

    return retry_on_conflict(withdraw_once, dry_run=dry_run)


def _reapplied_warning(submission: Submission) -> str:
    if not (copies := reapplied_copies(submission)):
        return ""
    return (
        f"Its readings may still count, as they were taken again for {comma_list(list(map(str, copies)))}. "
        "Withdraw that too, and then apply the mapping again."
    )


def _guard(attempt: WriteAttempt, edits: list[Edit]) -> None:
    """Only the accounts use the records of a file of money, so a long one is undone without the lock."""
    attempt.watch([BankLine, BankMatch])  # deciding on a bank line adds to its file's edits
    if len(edits) > MAX_QUICK_EDITS and _is_money(edits):
        attempt.watch(ACCOUNTS)
    else:
        attempt.take_commit_lock()


def _is_money(edits: list[Edit]) -> bool:
    return {type(edit.record) for edit in edits} <= {Payment, BankLine, BankMatch, BankOverlap}


def _check_withdrawable(submission: Submission) -> None:
    if submission.overlay:
        raise WesmError(f"{submission} was only tried in a what-if. It never counted, so there is nothing to withdraw.")
    if who := Withdrawal.objects.filter(submission=submission).values_list("withdrawn_by", flat=True):
        raise WesmError(f"{submission} was withdrawn already, by {who[0]}. To bring it back, load it again.")
    if submission.repeats_of:
        raise WesmError(f"{submission} only holds values of {submission.repeats_of}. Withdraw that one.")


def _unrecorded_repeats_warning(submission: Submission) -> str:
    """Warn of later submissions by release 0.1.0, which kept no note of the values that they repeated."""
    later = Submission.objects.not_withdrawn().filter(pk__gt=submission.pk, repeats_recorded=False)
    of_same_kinds = later.filter(seals__series__in=submission.seals.values("series")).distinct().order_by("pk")
    advice = "Load these again if they repeated its values, as release 0.1.0 kept no note of that"
    return f"{advice}: {comma_list([str(each) for each in of_same_kinds])}." if of_same_kinds else ""
