"""The API's base views, which check permissions and validate input, and the decorators of their actions."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import pghistory
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.exceptions import ParseError
from rest_framework.fields import empty
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.serializers import Serializer
from rest_framework.viewsets import GenericViewSet

from office.access import Access, Rule
from wesm.changes.authors import Author, Door


class IgnoreAcceptHeader(DefaultContentNegotiation):
    """Content negotiation that ignores the Accept header, since each route has one format: JSON or a file."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ListPagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000


class View(GenericViewSet):
    # The rule for `read`, and for each other action by name. An action with no rule is refused.
    access_rules: Mapping[str, Rule] = {}
    # For a view whose actions answer in different shapes.
    action_serializers: Mapping[str, type[Serializer]] = {}

    content_negotiation_class = IgnoreAcceptHeader
    pagination_class: Any = ListPagination
    lookup_value_regex = "[0-9]+"

    @cached_property
    def access(self) -> Access:
        return Access(self.request.user)

    @property
    def username(self) -> str:
        return self.request.user.get_username()

    def author(self, why: str = "") -> Author:
        return Author.of(self.request.user, Door.API, why)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "\0" in request.path or "%00" in request.query_params.urlencode():
            raise ParseError("An address cannot hold a NUL character.")
        pghistory.context(who=self.username)  # the middleware ran before a token was read

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if (request.method or "").lower() not in self.action_map:
            return  # it gets a 405
        rule = self.access_rules.get("read" if request.method in SAFE_METHODS else self.action)
        if not (rule and rule(self.access)):
            self.permission_denied(request)

    def get_serializer_class(self) -> Any:
        return self.action_serializers.get(self.action) or super().get_serializer_class()

    def valid_body(self, serializer: type[Serializer]) -> dict[str, Any]:
        return _validated_data(serializer(data=self.request.data))

    def valid_query(self, serializer: type[Serializer]) -> dict[str, Any]:
        return _validated_data(serializer(data=self.request.query_params))


class ReadView(mixins.ListModelMixin, mixins.RetrieveModelMixin, View):
    # The method of `Access` that narrows the rows to those that the caller may see.
    visible_rows: Any = None

    def get_queryset(self) -> Any:
        narrow = type(self).visible_rows
        return narrow(self.access) if narrow else super().get_queryset()


def get_action(responses: Any, query: type[Serializer] | None = None, **options: Any) -> Callable[[Any], Any]:
    """Return a decorator that makes a method a GET route under one record, and describes it in the schema."""
    describe = extend_schema(parameters=[query] if query else None, responses=responses)
    return lambda method: describe(action(detail=True, **options)(method))


def post_action(body: type[Serializer] | None = None, responses: Any = empty, **options: Any) -> Callable[[Any], Any]:
    """Return a decorator that makes a method a POST route under one record, and describes it in the schema."""
    describe = extend_schema(request=body, responses=responses)
    return lambda method: describe(action(["post"], detail=True, **options)(method))


def _validated_data(serializer: Serializer) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data
