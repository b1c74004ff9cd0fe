"""Building the API's query filters from the types of a model's fields."""

from typing import Any

from django import forms
from django.contrib.admin.utils import get_fields_from_path
from django.db import models
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework.filters import SearchFilter

from office.api.fields import plain_statement_number
from settlement.billing.models.statements import Statement, statement_number
from wesm.registry.base import Coded, Dated


class StatementNumberInput(forms.DecimalField):
    def to_python(self, value: Any) -> Any:
        return super().to_python(plain_statement_number(value))


@extend_schema_field(str)
class StatementFilter(filters.NumberFilter):
    field_class = StatementNumberInput


class Search(SearchFilter):
    """A search in which `S-000017` also finds that statement's rows, if the view has a `statement_number_path`."""

    def filter_queryset(self, request: Any, queryset: Any, view: Any) -> Any:
        found, text = super().filter_queryset(request, queryset, view), " ".join(self.get_search_terms(request))
        path, number = getattr(view, "statement_number_path", ""), statement_number(text)
        if not (path and number) or text.isdecimal():
            return found
        return queryset.filter(models.Q(pk__in=found.values("pk")) | models.Q(**{path: number}))


def filterset_for(model: type[models.Model], *names: str, **paths: str) -> Any:
    """Return a filter set for these fields of the model.

    A relation is filtered by its code, and never by a choice among rows that the caller may not see.
    """
    declared: dict[str, Any] = {}
    for name, path in ({name: name for name in names} | paths).items():
        field: Any = get_fields_from_path(model, path)[-1]
        if field.is_relation and issubclass(field.related_model, Coded):
            declared[name] = filters.CharFilter(f"{path}__code", "iexact")
        elif field is Statement._meta.get_field("number"):
            declared[name] = StatementFilter(path, decimal_places=0, max_digits=18, help_text="`17` or `S-000017`.")
        elif isinstance(field, models.DateField):
            day = f"{path}__date" if isinstance(field, models.DateTimeField) else path
            declared[f"{name}_min"] = filters.DateFilter(day, "gte")
            declared[f"{name}_max"] = filters.DateFilter(day, "lte")
        elif field.choices:
            declared[name] = filters.ChoiceFilter(path, choices=list(field.choices))
        elif isinstance(field, models.BooleanField):
            declared[name] = filters.BooleanFilter(path)
        elif isinstance(field, models.IntegerField | models.ForeignKey):
            declared[name] = filters.NumberFilter(path, decimal_places=0, max_digits=18)
        else:
            declared[name] = filters.CharFilter(path, "iexact")
    if issubclass(model, Dated):
        declared["on"] = filters.DateFilter(method=lambda rows, _, day: rows.on(day), help_text="In force on this day.")
    meta = type("Meta", (), {"model": model, "fields": []})
    return type(f"{model.__name__}Filters", (filters.FilterSet,), declared | {"Meta": meta})
