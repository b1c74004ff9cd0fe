"""A generic API view for master data, built from each model."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pghistory
from django.db import IntegrityError, models, transaction
from django.utils.text import capfirst
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import (
    having,
)
from office.api.base import ReadView
from office.api.errors import Conflict
from office.api.filters import filters_on
from office.api.master.serializers import ChangeSerializer, WhySerializer, serializer_for
from wesm.database.audit_trail import changes
from wesm.registry.base import Coded

VERBS = {"read": "view", "create": "add", "update": "change", "partial_update": "change", "destroy": "delete"}


@extend_schema_view(destroy=extend_schema(parameters=[WhySerializer]))
class RecordView(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadView):
    def perform_create(self, serializer: Any) -> None:
        self.perform_update(serializer)

    def perform_update(self, serializer: Any) -> None:
        with _because(serializer.validated_data.get("why", "")):
            serializer.save()

    def perform_destroy(self, instance: Any) -> None:
        name = str(instance)
        try:
            with _because(self.query(WhySerializer)["why"]):
                instance.delete()
        except IntegrityError as error:
            raise Conflict(f"{name} is in use, so it cannot be deleted.") from error

    @extend_schema(responses=ChangeSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def history(self, request: Request, **key: str) -> Response:
        """Who changed it, when, why and from what, oldest first."""
        return Response(ChangeSerializer(changes(self.get_object()), many=True).data)


@contextmanager
def _because(why: str) -> Iterator[None]:
    with transaction.atomic(), pghistory.context(why=why):
        yield


def view_of(model: type[models.Model], *filters: str, fixed: tuple[str, ...] = (), **paths: str) -> Any:
    """Return a view class that lists and edits the model's records.

    It searches text fields and relations' codes. It filters by those codes, by choice fields and by the fields named.
    """
    meta, coded = model._meta, issubclass(model, Coded)
    related = [field.name for field in meta.fields if field.is_relation]
    by_code = [field.name for field in meta.fields if field.is_relation and issubclass(field.related_model, Coded)]  # type: ignore[arg-type]
    texts = [field.name for field in meta.fields if isinstance(field, models.CharField)]
    chosen = [field.name for field in meta.fields if field.choices]
    attributes = {
        "__doc__": f"{capfirst(meta.verbose_name_plural)}.",
        "queryset": model._default_manager.select_related(*related).order_by(*meta.ordering or (), "pk"),
        "serializer_class": serializer_for(model, ("code",) if coded else fixed),
        "filterset_class": filters_on(model, *by_code, *chosen, *filters, **paths),
        "search_fields": [*texts, *(f"{name}__code" for name in by_code)],
        "needs": {name: having(f"{meta.app_label}.{verb}_{meta.model_name}") for name, verb in VERBS.items()},
    }
    if coded:
        attributes |= {"lookup_field": "code__iexact", "lookup_url_kwarg": "code", "lookup_value_regex": ".+?"}
    return type(f"{model.__name__}View", (RecordView,), attributes)
