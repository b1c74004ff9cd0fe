"""A generic API view for master data, built from each model."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from django.db import models
from django.http import Http404
from django.utils.text import capfirst
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import has_permission
from office.api.base import ReadView, get_action
from office.api.errors import Conflict
from office.api.filters import filterset_for
from office.api.master.serializers import ChangeSerializer, NewCodeSerializer, WhySerializer, serializer_for
from office.workflows.records import delete_record, record_change_transaction, save_record
from wesm.admin.deletion_refusals import deletion_refusals
from wesm.admin.versions import check_version, version_of
from wesm.core.errors import issued_periods_warning
from wesm.database.audit_trail import change_history, deleted_record
from wesm.registry.base import Coded
from wesm.registry.models.aliases import Recodable

PERMISSION_VERBS = {"read": "view", "create": "add", "destroy": "delete"}
PERMISSION_VERBS |= dict.fromkeys(("update", "partial_update", "correct_code"), "change")
WARNING_HEADER = "Wesm-Warning"
IF_MATCH = OpenApiParameter(
    "If-Match", str, OpenApiParameter.HEADER, description="The record's `ETag`. If it has moved, the answer is 412."
)


@extend_schema_view(
    update=extend_schema(parameters=[IF_MATCH]),
    partial_update=extend_schema(parameters=[IF_MATCH]),
    destroy=extend_schema(parameters=[WhySerializer, IF_MATCH]),
)
class RecordView(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadView):
    # The workflows that save and delete one. Each takes the record and the reason.
    save_workflow: Any = staticmethod(save_record)
    delete_workflow: Any = staticmethod(delete_record)
    warnings: list[str]  # on the record that was saved

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "code" in self.kwargs:
            self.kwargs["code"] = self.get_queryset().model.present_code(self.kwargs["code"])
        method = (request.method or "").lower()
        if request.method not in SAFE_METHODS and method in self.action_map:  # a subclass's own actions too
            setattr(self, method, partial(self._handle_change, getattr(self, method)))

    def _handle_change(self, handler: Callable[..., Response], request: Request, *args: Any, **kwargs: Any) -> Response:
        """Return the handler's answer, with a warning if it reached an issued period. `If-Match` is checked first."""
        with record_change_transaction() as periods:
            if self.detail and (tags := request.headers.get("If-Match", "*").strip()) != "*":
                check_version([self.get_object()], *(re.findall(r"[0-9]+", tags) or ["none"]))
            response = handler(request, *args, **kwargs)
            saved = getattr(getattr(response.data, "serializer", None), "instance", None)
            if self.action in ("create", "update", "partial_update") and saved:
                response["ETag"] = _etag(saved)
                response.data["warnings"] = self.warnings
        if warning := issued_periods_warning(periods):
            response[WARNING_HEADER] = warning
            if isinstance(response.data, dict):
                response.data["warnings"] = [*response.data.get("warnings", ()), warning]
        return response

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        tag = _etag(self.get_object())  # before the values, so that it is never newer than they are
        response = super().retrieve(request, *args, **kwargs)
        response["ETag"] = tag
        return response

    def perform_create(self, serializer: Any) -> None:
        self.perform_update(serializer)

    def perform_update(self, serializer: Any) -> None:
        serializer.instance = serializer.record
        self.warnings = self.save_workflow(serializer.record, serializer.validated_data.get("why", ""))

    def perform_destroy(self, instance: Any) -> None:
        why = self.valid_query(WhySerializer)["why"]
        if refusals := deletion_refusals([instance]):
            raise Conflict(refusals[0])
        self.delete_workflow(instance, why)

    @get_action(ChangeSerializer(many=True), pagination_class=None, filter_backends=[])
    def history(self, request: Request, **key: str) -> Response:
        """Who changed it, when, why and from what, oldest first. A deleted record keeps its history."""
        try:
            record = self.get_object()
        except Http404:
            field = "pgh_obj_id" if self.lookup_field == "pk" else self.lookup_field
            record = deleted_record(self.get_queryset().model, **{field: key[self.lookup_url_kwarg or "pk"]})
            if record is None:
                raise
        return Response(ChangeSerializer(change_history(record), many=True).data)


class RecodableView(RecordView):
    @extend_schema(request=NewCodeSerializer, parameters=[IF_MATCH])
    @action(["post"], detail=True, url_path="correct-code", pagination_class=None, filter_backends=[])
    def correct_code(self, request: Request, code: str) -> Response:
        """Give it another code. The old one stays as an alias."""
        serializer: Any = self.get_serializer(self.get_object(), self.valid_body(NewCodeSerializer), partial=True)
        serializer.readonly_after_add = ()
        serializer.is_valid(raise_exception=True)
        self.perform_update(serializer)
        return Response(serializer.data)


def _etag(record: models.Model) -> str:
    return f'"{version_of([record])}"'


def view_for(model: type[models.Model], *filters: str, fixed: tuple[str, ...] = (), **paths: str) -> Any:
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
        "filterset_class": filterset_for(model, *by_code, *chosen, *filters, **paths),
        "search_fields": [*texts, *(f"{name}__code" for name in by_code)],
        "access_rules": {
            name: has_permission(f"{meta.app_label}.{verb}_{meta.model_name}")
            for name, verb in PERMISSION_VERBS.items()
        },
    }
    if coded:
        attributes |= {"lookup_field": "code__iexact", "lookup_url_kwarg": "code", "lookup_value_regex": ".+?"}
    base = RecodableView if issubclass(model, Recodable) else RecordView
    return type(f"{model.__name__}View", (base,), attributes)
