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
from office.api.fields import findings_json
from office.api.filters import filterset_for
from office.api.master.serializers import (
    ChangeSerializer,
    HistoryQuerySerializer,
    NewCodeSerializer,
    WhySerializer,
    serializer_for,
)
from office.workflows.records import changing_records
from wesm.changes.editing import FIXED, make_edit
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level, Refused, texts_of
from wesm.changes.history import full_history
from wesm.changes.kinds import kind_of
from wesm.changes.versions import check_version, version_of
from wesm.database.audit_trail import deleted_record, history_of
from wesm.registry.base import Coded
from wesm.registry.models.aliases import Recodable

PERMISSION_VERBS = {"read": "view", "create": "add", "destroy": "delete"}
PERMISSION_VERBS |= dict.fromkeys(("update", "partial_update", "correct_code"), "change")
WARNING_HEADER = "Wesm-Warning"
MAX_HEADER_LENGTH = 2000
IF_MATCH = OpenApiParameter(
    "If-Match", str, OpenApiParameter.HEADER, description="The record's `ETag`. If it has moved, the answer is 412."
)


@extend_schema_view(
    update=extend_schema(parameters=[IF_MATCH]),
    partial_update=extend_schema(parameters=[IF_MATCH]),
    destroy=extend_schema(parameters=[WhySerializer, IF_MATCH]),
)
class RecordView(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadView):
    findings: list[Finding]  # of the change under way

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "code" in self.kwargs:
            self.kwargs["code"] = self.get_queryset().model.present_code(self.kwargs["code"])
        method = (request.method or "").lower()
        if request.method not in SAFE_METHODS and method in self.action_map:  # a subclass's own actions too
            setattr(self, method, partial(self._handle_change, getattr(self, method)))

    def _handle_change(self, handler: Callable[..., Response], request: Request, *args: Any, **kwargs: Any) -> Response:
        """Return the handler's answer, with a warning if it reached an issued period. `If-Match` is checked first."""
        self.findings = []
        with changing_records(self.author()) as consequences:
            if self.detail and (tags := request.headers.get("If-Match", "*").strip()) != "*":
                check_version([self.get_object()], *(re.findall(r"[0-9]+", tags) or ["none"]))
            response = handler(request, *args, **kwargs)
            saved = getattr(getattr(response.data, "serializer", None), "instance", None)
            if self.action in ("create", "update", "partial_update") and saved:
                response["ETag"] = _etag(saved)
        findings = [*self.findings, *consequences.findings]
        if isinstance(response.data, dict):
            response.data |= {"findings": findings_json(findings), "warnings": texts_of(findings)}
        # An answer that is a list, or has no body, can give its warnings only here.
        if in_header := texts_of(consequences.findings if isinstance(response.data, dict) else findings):
            response[WARNING_HEADER] = " ".join(" ".join(in_header).split())[:MAX_HEADER_LENGTH]
        return response

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        tag = _etag(self.get_object())  # before the values, so that it is never newer than they are
        response = super().retrieve(request, *args, **kwargs)
        response["ETag"] = tag
        return response

    def perform_create(self, serializer: Any) -> None:
        self.perform_update(serializer)

    def perform_update(self, serializer: Any) -> None:
        values, stored = dict(serializer.validated_data), serializer.instance
        author = self.author(values.pop("why", ""))
        edit = Edit.of(stored, **values) if stored else Edit(None, serializer.Meta.model(**values))
        if stored and self.action != "correct_code" and edit.changes_any(["code"]):  # the route names it by that
            raise Refused([Finding(Level.FAULT, FIXED, field="code")])
        self.findings, serializer.instance = make_edit(edit, author), edit.after

    def perform_destroy(self, instance: Any) -> None:
        self.findings = make_edit(Edit.deleting(instance), self.author(self.valid_query(WhySerializer)["why"]))

    @extend_schema(parameters=[HistoryQuerySerializer])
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
        entries = full_history(record) if self.valid_query(HistoryQuerySerializer)["related"] else history_of(record)
        return Response(ChangeSerializer(entries, many=True).data)


class RecodableView(RecordView):
    @extend_schema(request=NewCodeSerializer, parameters=[IF_MATCH])
    @action(["post"], detail=True, url_path="correct-code", pagination_class=None, filter_backends=[])
    def correct_code(self, request: Request, code: str) -> Response:
        """Give it another code. The old one stays as an alias."""
        serializer: Any = self.get_serializer(self.get_object(), self.valid_body(NewCodeSerializer), partial=True)
        serializer.is_valid(raise_exception=True)
        self.perform_update(serializer)
        return Response(serializer.data)


def _etag(record: models.Model) -> str:
    return f'"{version_of([record])}"'


def view_for(model: type[models.Model], *filters: str, **paths: str) -> Any:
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
        "serializer_class": serializer_for(model),
        "filterset_class": filterset_for(model, *by_code, *chosen, *filters, **paths),
        "search_fields": [*texts, *(f"{name}__code" for name in by_code)],
        "access_rules": {
            name: has_permission(kind_of(model).permission_to(verb)) for name, verb in PERMISSION_VERBS.items()
        },
    }
    if coded:
        attributes |= {"lookup_field": "code__iexact", "lookup_url_kwarg": "code", "lookup_value_regex": ".+?"}
    base = RecodableView if issubclass(model, Recodable) else RecordView
    return type(f"{model.__name__}View", (base,), attributes)
