"""Reading the charges that are kept as items or with claims, and not as columns of every line."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any

import polars as pl
from django.db.models import F, Sum

from settlement.runs.models import DayInputs, ItemSeries, ItemTotal, SettledDay
from settlement.runs.pin_format import claims_as_dicts
from settlement.runs.record_ids import Codes, codes_by_id, participant_filter
from wesm.core.calendar import Span
from wesm.core.units import AMOUNT, int128
from wesm.registry.models import Participant
from wesm.registry.recoding import Recoding
from wesm.series.reading import read_series


def items_of(days: Iterable[DayInputs], span: Span, **filters: Any) -> pl.DataFrame:
    """Return the items in current codes. A row keeps its resource's code as text, so filter on that afterwards."""
    rows = ItemSeries.objects.filter(day__in=[day.pk for day in days])
    rows = rows.filter(first_interval__lte=span.last, first_interval__gt=span.first - F("length"))
    items = read_series(rows, None, filters).filter(span.as_filter())
    return Recoding.to_present().recode_frame(items) if items.height else items


def item_sums(days: Collection[DayInputs], span: Span, participants: Codes) -> list[tuple[int, str, str, Decimal]]:
    """Return the day's number, the participant, the charge and the sum of its items, not yet rounded."""
    filters = participant_filter(participants)
    whole = [day.pk for day in days if day.span.overlap(span) == day.span]
    totals = ItemTotal.objects.filter(day__in=whole, **filters).values_list("day", "participant", "charge")
    found = list(totals.annotate(Sum("amount")))
    codes = codes_by_id(Participant) if found else {}
    sums: list[Any] = [(day, codes[number], charge, amount) for day, number, charge, amount in found]
    for day in days:
        if day.pk not in whole:
            sums += [(day.pk, *row) for row in item_totals(items_of([day], span, **filters)).iter_rows()]
    return sums


def item_totals(items: pl.DataFrame) -> pl.DataFrame:
    """Return each participant's sum of each charge, as decimals."""
    sums = items.group_by("participant", "charge").agg(int128("amount").sum())
    return sums.with_columns(AMOUNT.decimals_of(pl.col("amount")))


def claims_of(days: Iterable[DayInputs], span: Span) -> list[dict[str, Any]]:
    """Return the outcomes of the claims whose last interval is in the span."""
    settled = SettledDay.objects.filter(inputs__in=[day for day in days if day.claims])
    stored = settled.order_by("inputs__first_interval").values_list("claims", flat=True)
    claims = [claim for day in stored for claim in claims_as_dicts(day) if span.first <= claim["last"] <= span.last]
    return claims and Recoding.to_present().recode_json(claims)
