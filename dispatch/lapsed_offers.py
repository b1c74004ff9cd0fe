"""Offers and forecasts lapse when their resource is transferred, since the new owner did not make them.

- What a member sent counts only while the participant that it was sent for owns the resource.
- A standing value ends with the ownership in which it starts.
- One that holds from the start, which only staff load, is for each owner up to the day of its load.

A customer's forecast is the market operator's, so it never lapses.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, Self

import polars as pl
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from dispatch.models.offers import LATER_SERIES, BaseOfferSeries, OfferOwner
from wesm.core.calendar import STANDING, Span
from wesm.core.terms import Kind
from wesm.marketdata.models import SubmittedSeries
from wesm.registry.models import Registration, Resource


def without_lapsed(rows: QuerySet[Any], day: date) -> QuerySet[Any]:
    """Return the stored rows of a series, less those that were sent only for others than the day's owner."""
    if "resource" not in rows.model.key:
        return rows
    same = _sent_for_others(day).filter(submission=OuterRef("submission"), resource=OuterRef("resource"))
    return rows.exclude(Exists(same))


def _sent_for_others(day: date) -> QuerySet[OfferOwner]:
    owner = Registration.objects.on(day).filter(resource=OuterRef("resource"), participant=OuterRef("participant"))
    same = OfferOwner.objects.filter(submission=OuterRef("submission"), resource=OuterRef("resource"))
    return OfferOwner.objects.exclude(Exists(same.filter(Exists(owner))))


class LapsedOffers:
    """What has lapsed on one day. A run pins its `entries`, one for each resource that has changed hands."""

    def __init__(self, entries: Sequence[dict[str, Any]] = ()) -> None:
        self.entries = entries
        numbers = [each["id"] for each in entries]
        self._codes = dict(Resource._base_manager.filter(pk__in=numbers).values_list("pk", "code"))

    @classmethod
    def on(cls, day: date, submissions: Collection[int]) -> Self:
        """Return what has lapsed of these submissions."""
        of_others = Registration.objects.filter(resource=OuterRef("resource"), valid_to__lt=day)
        of_others = of_others.exclude(participant=OuterRef("participant")).order_by("-valid_to")
        lapsed = set(_sent_for_others(day).filter(submission__in=submissions).values_list("resource", "submission"))
        owned: Any = Registration.objects.on(day).annotate(sold_on=Subquery(of_others.values("valid_to")[:1]))
        owned = owned.filter(Q(sold_on__isnull=False) | Q(resource__in={resource for resource, _ in lapsed}))
        rows = list(owned.order_by("resource_id").values_list("resource", "kind", "sold_on"))
        sent = OfferOwner.objects.filter(submission__in=submissions, resource__in=[row[0] for row in rows])
        kept = set(sent.values_list("resource", "submission")) - lapsed
        entries = [
            {
                "id": resource,
                "is_customer": kind == Kind.CUSTOMER,
                "owned_from": sold_on and Span.of_days(sold_on).last + 1,
                "lapsed": sorted(number for each, number in lapsed if each == resource),
                "kept": sorted(number for each, number in kept if each == resource),
            }
            for resource, kind, sold_on in rows
        ]
        return cls(entries)

    def resources_with_lapsed(self, submissions: Collection[int]) -> set[str]:
        """Return the codes of those whose values in any of the submissions do not count."""
        return {self._codes[each["id"]] for each in self.entries if set(each["lapsed"]).intersection(submissions)}

    def remove_from(self, rows: pl.DataFrame, model: type[SubmittedSeries]) -> pl.DataFrame:
        """Return the rows, as `in_force` gives them, that still count."""
        if "resource" not in model.key:
            return rows
        start, submission, conditions = pl.col("interval"), pl.col("submission"), []
        for each in self.entries:
            has_lapsed = submission.is_in(each["lapsed"])
            if each["owned_from"] and model in LATER_SERIES.values():
                has_lapsed |= start < each["owned_from"]
            elif each["owned_from"]:
                has_lapsed |= (start == STANDING) & ~submission.is_in(each["kept"])
            if issubclass(model, BaseOfferSeries) or not each["is_customer"]:
                conditions.append((pl.col("resource") == self._codes[each["id"]]) & has_lapsed)
        return rows.remove(pl.any_horizontal(conditions)) if conditions else rows
