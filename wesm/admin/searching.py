"""Searching a list of runs by the days that they cover."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.admin import ModelAdmin

from wesm.core.calendar import Span
from wesm.core.errors import WesmError


class SpanSearchMixin(ModelAdmin):
    """A list in which a search for a period, a day or any other span finds the rows that touch it."""

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        try:
            span = Span.parse(search_term.strip())
        except WesmError:
            return super().get_search_results(request, queryset, search_term)
        return queryset.filter(first_interval__lte=span.last, last_interval__gte=span.first), False
