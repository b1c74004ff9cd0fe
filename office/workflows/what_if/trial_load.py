"""A trial load: loading a what-if's files as usual, pinning the days before and after, and rolling back.

So every kind of file and every check works in a what-if, with no code of its own. It does not take the commit lock, so
a long dispatch holds up no real load. Instead `is_current` says afterwards whether one came between.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Max, Model

from office.workflows.loading import LOADER
from office.workflows.what_if.dispatching import Dispatcher
from office.workflows.what_if.notes import load_notes
from office.workflows.what_if.question import Question
from settlement.runs.models import DayInputs
from settlement.runs.out_of_date import changed_pins, days_reached
from settlement.runs.pin_format import SERIES, checksum, submissions_in
from settlement.runs.pinning import Pinner
from wesm.changes.commits import LOCK_POLL_SECONDS
from wesm.changes.log import latest_revision
from wesm.changes.models import Change
from wesm.core.errors import WesmError
from wesm.database.locks import Lock, set_lock_timeout, skip_lock
from wesm.marketdata.missing_data import refuse_missing_data
from wesm.marketdata.models import Submission
from wesm.marketdata.overlays import Overlay
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import Participant, Resource
from wesm.registry.parameters import DatedParameters

REDISPATCHED = (
    "Dispatching the data in force does not give the prices in force, if there are any. "
    "Before and after both rest on a fresh dispatch."
)


class PinnedSpan:
    """The span's days with the data in force, not yet stored."""

    def __init__(self, question: Question) -> None:
        refuse_missing_data(question.span, question.estimate_meters)
        self._pinner = Pinner()
        self.days = self._pinner.pin_span(question.span, question.estimate_meters)
        self.submissions = {number for day in self.days for number in submissions_in(day.submissions, day.history)}

    def mark_hypothetical(self, before: "PinnedSpan", participants: list[str]) -> None:
        """Name these participants in each changed pin, so that no real run can reuse a day whose lines they key."""
        for day, earlier in zip(self.days, before.days, strict=True):
            if day.digest != earlier.digest:
                day.notices = day.notices | {"imagined participants": participants}
                day.digest = checksum(day, day.registration.digest)

    def save(self) -> list[DayInputs]:
        return self._pinner.save_pins(self.days)


class TrialLoad:
    def __init__(self, question: Question, scratch: Path) -> None:
        self._question, self._dispatcher = question, Dispatcher(question) if question.dispatch else None
        self.revision = latest_revision()
        with _rolled_back_transaction():
            last_ids = {model: _last_id(model) for model in (Submission, Participant, Resource)}
            self._load_and_pin()
            used = {*self.before.submissions, *self.after.submissions, *(each["submission"] for each in self.files)}
            new = Submission.objects.filter(pk__gt=last_ids[Submission], pk__in=used - {None})
            self._overlays = [Overlay(each, SERIES.values(), scratch) for each in new]
            added = {model: model.objects.filter(pk__gt=last_ids[model]) for model in (Participant, Resource)}
            self._new_codes = {model: dict(records.values_list("pk", "code")) for model, records in added.items()}
        if participants := sorted(self._new_codes[Participant].values()):
            self.after.mark_hypothetical(self.before, participants)

    def _load_and_pin(self) -> None:
        question, dispatcher, self.notes = self._question, self._dispatcher, list[str]()
        if dispatcher:
            self._dispatch_inputs = dispatcher.pinned_inputs()
            self._in_force = _pins_without_history(question)
            scheduled = dispatcher.dispatch_before_load()
        self.before, parameters = PinnedSpan(question), DatedParameters(CATALOGUE)
        if not dispatcher:
            self._in_force = self.before.days
        elif [day.submissions.get("prices") for day in self._in_force] != list(scheduled.values()):
            self.notes.append(REDISPATCHED)
        load = partial(LOADER.load, who=question.who, when=question.when)
        loaded = load(question.paths, why=question.name, inside=question.inside, options=question.options)
        self.files: list[dict[str, Any]] = [
            {"name": each.name, "holds": ", ".join(each.kinds), "submission": each.submission and each.submission.pk}
            for each in loaded.uploads
        ]
        try:
            messages = dispatcher.dispatch_after_load(scheduled) if dispatcher else []
            self.after = PinnedSpan(question)
        except WesmError as error:
            raise WesmError(f"With the files laid over the data in force: {error}") from error
        self.notes += load_notes(question, loaded, parameters, self.after.days)
        self.notes += (f"Dispatch with the files: {each}" for each in messages)

    def is_current(self) -> bool:
        """Return whether the data in force is still what it started from. Hold the commit lock to ask."""
        if not (changes := Change.objects.since(self.revision)).exists():
            return True
        if any(changed_pins(days_reached(self._in_force, changes))):
            return False
        return not self._dispatcher or self._dispatcher.pinned_inputs() == self._dispatch_inputs

    def store_overlays(self, why: str) -> None:
        """Store what the pins name and the rollback took away."""
        for model, codes in self._new_codes.items():
            model.create_hypothetical(codes)
        for overlay in self._overlays:
            if not Submission.objects.filter(pk=overlay.submission.pk).exists():  # else it is someone's real load
                overlay.store(why)


def _pins_without_history(question: Question) -> list[DayInputs]:
    """Return the days' own inputs, which may still lack their prices."""
    pinner = Pinner()
    return [pinner.pin_without_history(day) for day in question.span.by_day()]


@contextmanager
def _rolled_back_transaction() -> Iterator[None]:
    with transaction.atomic(), skip_lock(Lock.COMMIT):
        set_lock_timeout(LOCK_POLL_SECONDS)
        yield
        transaction.set_rollback(True)


def _last_id(model: type[Model]) -> int:
    return model._default_manager.aggregate(last=Max("pk", default=0))["last"]
