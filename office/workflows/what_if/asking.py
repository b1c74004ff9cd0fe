"""Making a what-if: a trial load, and then two ordinary runs of its pins."""

import tempfile
from functools import partial
from pathlib import Path

from django.db import OperationalError, transaction
from psycopg.errors import DeadlockDetected, LockNotAvailable

from office.workflows.what_if.question import Question
from office.workflows.what_if.trial_load import TrialLoad
from settlement.runs.models import DayInputs, Purpose, Run, WhatIf
from settlement.runs.running import create_run, run_to_completion
from wesm.core.errors import WesmError, comma_list
from wesm.database.locks import Lock, take_shared_lock
from wesm.jobs.runs import Status, check_run_span

MAX_ATTEMPTS = 3


def run_what_if(question: Question) -> WhatIf:
    """Start a what-if and work on it until it finishes, whether or not a worker is running."""
    with transaction.atomic():
        what_if = start_what_if(question)
        for run in Run.objects.filter(pk__in=(what_if.before_id, what_if.pk), status=Status.RUNNING):
            run.attach_to_command()
    run_to_completion(what_if.before)
    run_to_completion(what_if.after)
    return what_if


def start_what_if(question: Question) -> WhatIf:
    """Try the files, and queue a task for each day, before and after, that no run has settled from the same inputs."""
    check_run_span(question.span)
    for _ in range(MAX_ATTEMPTS):
        with tempfile.TemporaryDirectory(prefix="wesm-what-if-") as scratch, transaction.atomic():
            trial = _attempt_trial_load(question, Path(scratch))
            take_shared_lock(Lock.COMMIT)  # which also waits out a load that was in the way
            if trial and trial.is_current():
                return _save_what_if(question, trial)
            transaction.set_rollback(True)  # to let go of the lock
    raise WesmError(f"The data of {question.span} kept changing while the files were tried. Ask again.")


def _attempt_trial_load(question: Question, scratch: Path) -> TrialLoad | None:
    """Return the trial load, or None if someone else was changing the same rows."""
    try:
        return TrialLoad(question, scratch)
    except OperationalError as error:
        if isinstance(error.__cause__, LockNotAvailable | DeadlockDetected):
            return None
        raise


def _save_what_if(question: Question, trial: TrialLoad) -> WhatIf:
    trial.store_overlays("It was only tried in a what-if, and never counted.")
    days = trial.before.save()
    start_run = partial(
        create_run, revision=trial.revision, who=question.who, when=question.when, purpose=Purpose.WHAT_IF
    )
    return WhatIf.objects.create(
        before=_finished_run_of(days) or start_run(days),
        after=start_run(trial.after.save()),
        name=question.name.strip() or comma_list([each["name"] for each in trial.files], 3),
        files=trial.files,
        dispatched=question.dispatch,
        notes=trial.notes,
    )


def _finished_run_of(days: list[DayInputs]) -> Run | None:
    """Return the latest real run of exactly these days, if there is one."""
    runs = Run.objects.real().filter(status=Status.FINISHED, days=days[-1].pk).order_by("-pk")
    candidates = runs.filter(first_interval=days[0].first_interval, last_interval=days[-1].last_interval)
    wanted = {day.pk for day in days}
    return next((run for run in candidates if set(run.days.values_list("pk", flat=True)) == wanted), None)
