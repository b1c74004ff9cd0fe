"""Loading a what-if's files for real, pinning the days before and after, and rolling it all back.

It takes no turn, so a long dispatch holds up no real load. Instead `is_current` says afterwards
whether one came between.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Max, Model

from office.workflows.loading import LOADER
from office.workflows.what_if.dispatching import Dispatcher
from office.workflows.what_if.notes import load_notes, parameter_values
from office.workflows.what_if.question import Question
from settlement.runs.models import DayInputs
from settlement.runs.pin_format import SERIES, checksum, submissions_in
from settlement.runs.pinning import Pinner
from wesm.core.errors import WesmError
from wesm.database.commit_lock import LOCK_POLL_SECONDS
from wesm.database.locks import Lock, set_lock_timeout, skip_lock
from wesm.marketdata.missing_data import refuse_missing_data
from wesm.marketdata.models import Submission
from wesm.marketdata.overlays import Overlay
from wesm.registry.models import Participant, Resource

REDISPATCHED = (
    "Dispatching the data in force does not give the prices in force, if there are any. "
    "Before and after both rest on a fresh dispatch."
)


class Pins:
    """The span's days as they stand, not yet stored."""

    def __init__(self, question: Question) -> None:
        refuse_missing_data(question.span, question.estimate_meters)
        self._pinner = Pinner()
        self.days = self._pinner.pin_span(question.span, question.estimate_meters)
        self.submissions = {number for day in self.days for number in submissions_in(day.submissions, day.history)}

    def set_apart(self, before: "Pins", imagined: list[str]) -> None:
        """Name these participants in each changed pin, so that no real run can reuse a day whose lines they key."""
        for day, earlier in zip(self.days, before.days, strict=True):
            if day.digest != earlier.digest:
                day.notices = day.notices | {"imagined participants": imagined}
                day.digest = checksum(day, day.registration.digest)

    def saved(self) -> list[DayInputs]:
        return self._pinner.save_pins(self.days)


class Rehearsal:
    def __init__(self, question: Question, scratch: Path) -> None:
        self._question, self._dispatcher = question, Dispatcher(question) if question.dispatch else None
        with _rolled_back():
            last = {model: _last_id(model) for model in (Submission, Participant, Resource)}
            self._rehearse()
            used = {*self.before.submissions, *self.after.submissions, *(each["submission"] for each in self.files)}
            new = Submission.objects.filter(pk__gt=last[Submission], pk__in=used - {None})
            self._overlays = [Overlay(each, SERIES.values(), scratch) for each in new]
            self._new_codes = {
                model: dict(model.objects.filter(pk__gt=last[model]).values_list("pk", "code"))
                for model in (Participant, Resource)
            }
        if imagined := sorted(self._new_codes[Participant].values()):
            self.after.set_apart(self.before, imagined)

    def _rehearse(self) -> None:
        asked, dispatcher, self.notes = self._question, self._dispatcher, list[str]()
        if dispatcher:
            self._for_dispatch = dispatcher.inputs()
            self._in_force = _bare_pins(asked)
            scheduled = dispatcher.as_in_force()
        self.before, parameters = Pins(asked), parameter_values()
        if not dispatcher:
            self._in_force = self.before.days
        elif [day.submissions.get("prices") for day in self._in_force] != list(scheduled.values()):
            self.notes.append(REDISPATCHED)
        loaded = replace(LOADER, period_watcher=None).load(
            asked.paths, who=asked.who, when=asked.when, why=asked.name, inside=asked.inside, options=asked.options
        )
        self.files: list[dict[str, Any]] = [
            {"name": each.name, "holds": ", ".join(each.kinds), "submission": each.submission and each.submission.pk}
            for each in loaded.uploads
        ]
        try:
            remarks = dispatcher.again(scheduled) if dispatcher else []
            self.after = Pins(asked)
        except WesmError as error:
            raise WesmError(f"With the files laid over the data in force: {error}") from error
        self.notes += load_notes(asked, loaded, parameters, self.after.days)
        self.notes += (f"Dispatch with the files: {each}" for each in remarks)

    def is_current(self) -> bool:
        """Return whether the data in force is still what it started from. Hold the loading lock to ask."""
        pinner = Pinner()
        if any(pinner.repin(day).digest != day.digest for day in self._in_force):
            return False
        return not self._dispatcher or self._dispatcher.inputs() == self._for_dispatch

    def store_overlays(self, why: str) -> None:
        """Store what the pins name and the rollback took away."""
        for model, codes in self._new_codes.items():
            model.create_hypothetical(codes)
        for overlay in self._overlays:
            if not Submission.objects.filter(pk=overlay.submission.pk).exists():  # else it is someone's real load
                overlay.store(why)


def _bare_pins(question: Question) -> list[DayInputs]:
    """Return the days' own inputs, which may still lack their prices."""
    pinner = Pinner()
    return [pinner.pin_without_history(day) for day in question.span.by_day()]


@contextmanager
def _rolled_back() -> Iterator[None]:
    with transaction.atomic(), skip_lock(Lock.COMMIT):
        set_lock_timeout(LOCK_POLL_SECONDS)
        yield
        transaction.set_rollback(True)


def _last_id(model: type[Model]) -> int:
    return model._default_manager.aggregate(last=Max("pk", default=0))["last"]
