"""Searching a list by day. A word that is a period, a day or any other span finds the rows that touch it."""

from datetime import date
from typing import Any

from django.db.models import DateField, DateTimeField, Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from unfold.admin import ModelAdmin

from wesm.core.calendar import Span, aware_end_of
from wesm.core.errors import WesmError


class SpanSearchMixin(ModelAdmin):
    # For records that hold from a `valid_from` until the next one: the field that successive ones share.
    succeeds_by = ""

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        words = [search_term.strip()] if _span(search_term.strip()) else search_term.split()
        touching = {word: match for word in words if (span := _span(word)) and (match := self._touching(span))}
        if not touching:
            return super().get_search_results(request, queryset, search_term)
        for word, match in touching.items():
            as_text = super().get_search_results(request, queryset, word)[0] if self.search_fields else queryset.none()
            queryset = queryset.filter(match | Q(pk__in=as_text.values("pk")))
        return super().get_search_results(request, queryset, " ".join(each for each in words if each not in touching))

    def _touching(self, span: Span) -> Q:
        fields, first, last = {each.name: each for each in self.opts.fields}, span.first_day, span.last_day
        if isinstance(fields.get("first_interval"), DateTimeField):
            return Q(first_interval__lte=aware_end_of(span.last), last_interval__gte=aware_end_of(span.first))
        if "first_interval" in fields:
            return Q(first_interval__lte=span.last, last_interval__gte=span.first)
        if self.succeeds_by:
            begun = self.model._default_manager.filter(
                **{self.succeeds_by: OuterRef(self.succeeds_by)}, valid_from__lte=first
            )
            successors = begun.filter(valid_from__gt=Coalesce(OuterRef("valid_from"), date.min))
            return ~Q(valid_from__gt=last) & ~Q(Exists(successors))
        if "valid_to" in fields:
            return ~Q(valid_to__lt=first) & (~Q(valid_from__gt=last) if "valid_from" in fields else Q())
        days = [Q(**{f"{name}__range": (first, last)}) for name, each in fields.items() if type(each) is DateField]
        return Q(*days, _connector=Q.OR)


def _span(text: str) -> Span | None:
    try:
        return Span.parse(text)
    except WesmError:
        return None
