"""Withdrawing a submission's interval data. Its rows stay, for the runs that used them, and no new run reads them."""

from collections import Counter, defaultdict
from datetime import datetime
from functools import partial

import polars as pl
from django.apps import apps
from django.db.models import QuerySet

from wesm.changes.authors import Author
from wesm.changes.commits import WriteAttempt
from wesm.changes.log import log_changes
from wesm.core.calendar import Span
from wesm.core.days import Days
from wesm.core.errors import pluralize
from wesm.importing.repeats import repeated_values
from wesm.marketdata import coverage
from wesm.marketdata.checksums import store_with_checksums
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import Repeat, Seal, Submission, SubmittedSeries, Withdrawal, days_in_words
from wesm.marketdata.originals import CompressedFile, store_submissions

OUTCOMES = {
    "restored": "back to an earlier value",
    "missing": "with no value left",
    "same": "unchanged, as another file gives the same",
}


def withdraw_values(submission: Submission, attempt: WriteAttempt, author: Author, when: datetime) -> list[str]:
    """Record the withdrawal, and return what it does to the values in force, in words."""
    attempt.require_unchanged(Submission.objects.filter(repeats_of=submission).count)
    withdrawn = [submission, *Submission.objects.not_withdrawn().filter(repeats_of=submission)]
    attempt.require_unchanged(lambda: set(_repeats_from(withdrawn).values_list("pk")))
    checksums = Seal.objects.filter(submission__in=withdrawn).order_by("first_interval", "series")
    days = {(_series_model(series), first) for series, first in checksums.values_list("series", "first_interval")}
    before = {(model, first): submissions_for(model, Span.day_containing(first)) for model, first in days}
    who, why = author.name, author.why
    withdrawals = [Withdrawal(submission=each, withdrawn_by=who, why=why, withdrawn_at=when) for each in withdrawn]
    Withdrawal.objects.bulk_create(withdrawals)
    attempt.withdrawals.update(each.pk for each in withdrawn)
    _store_repeated_values(withdrawn, attempt, who, when)
    counts = Counter[str]()
    for (model, first), numbers in before.items():
        log_changes(model, "withdrawn", [(submission.pk, Days.of(Span.day_containing(first)))], author)
        attempt.before_commit(partial(coverage.rebuild, model, Span.day_containing(first)))
        counts += _outcome_counts(model, Span.day_containing(first), numbers, [each.pk for each in withdrawn])
    if not days:
        return []
    outcomes = [f"{pluralize(counts[name], 'value')} {words}" for name, words in OUTCOMES.items() if counts[name]]
    where = days_in_words(first for _, first in days)
    return [f"{submission.holds}, {where}: {'; '.join(outcomes) or 'none of its values was in force'}"]


def _repeats_from(withdrawn: list[Submission]) -> QuerySet[Repeat]:
    return Repeat.objects.filter(source__in=withdrawn, submission__withdrawal=None).exclude(submission__in=withdrawn)


def _store_repeated_values(withdrawn: list[Submission], attempt: WriteAttempt, who: str, when: datetime) -> None:
    """Store the values that later submissions only repeated, each in a submission that ranks as that one does."""
    repeats = _repeats_from(withdrawn).select_related("submission")
    by_later: dict[Submission, dict[tuple[str, int], list[Repeat]]] = defaultdict(lambda: defaultdict(list))
    for repeat in repeats.order_by("submission_id", "pk"):
        by_later[repeat.submission][repeat.series, repeat.first_interval].append(repeat)
    for later, days in by_later.items():
        note = f"The values that {later} repeated from {withdrawn[0]}, kept when that was withdrawn.\n".encode()
        holder = Submission(file_name=f"{later.file_name}, its repeats.txt", holds=later.holds, rank=later.rank)
        holder.submitted_by, holder.submitted_at, holder.repeats_of, holder.repeats_recorded = who, when, later, True
        store_submissions([(holder, CompressedFile([note]))])
        for (series, first), each in days.items():
            model = _series_model(series)
            rows = pl.concat(repeated_values(model, repeat) for repeat in each).unique()
            rows = rows.sort(*model.labels, "interval").with_columns(submission=holder.pk)
            store_with_checksums(model, Span.day_containing(first), rows)
        attempt.submissions.add(holder.pk)


def _outcome_counts(model: type[SubmittedSeries], day: Span, before: list[int], withdrawn: list[int]) -> Counter[str]:
    key = ["interval", *model.key, *model.piece]
    old = in_force(model, day, before).filter(pl.col("submission").is_in(withdrawn))
    both = old.join(in_force(model, day, submissions_for(model, day)), on=key, how="left", suffix="_now")
    values = [name for name in old.columns if name not in (*key, "submission")]
    missing = pl.col("submission_now").is_null()
    same = ~missing & pl.all_horizontal(pl.col(name).eq_missing(pl.col(f"{name}_now")) for name in values)
    return Counter(both.select(missing=missing, same=same, restored=~missing & ~same).sum().row(0, named=True))


def _series_model(series: str) -> type[SubmittedSeries]:
    return next(model for model in apps.get_models() if issubclass(model, SubmittedSeries) and model.__name__ == series)
