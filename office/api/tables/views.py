"""API routes that list the exported tables and read them a page at a time."""

from django.core.signing import BadSignature, Signer
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.utils.urls import replace_query_param

from dispatch.models.runs import RunKind
from office.access import is_staff_or_member
from office.api.base import View
from office.api.fields import (
    FindingSerializer,
    NumberField,
    SpanField,
    findings_json,
    json_rows,
    object_list,
    string_list,
)
from office.api.tables.paging import Cursor, read_page
from office.api.tables.sources import current_filter_value, table_source, tables_for
from office.table_catalogue import TABLES, gap_warnings, table_findings
from settlement.billing.models.statements import statement_name, statement_number
from wesm.changes.findings import texts_of


class TableQuery(serializers.Serializer):
    span = SpanField()
    run = NumberField(required=False, help_text="By default the latest, or for a member that of its latest issue.")
    issue = NumberField(
        required=False, help_text="For statements and allocations: the period's Nth issue. By default its latest."
    )
    projection = serializers.ChoiceField(
        RunKind.choices, default=RunKind.REAL_TIME, help_text="For dispatch's tables: the kind of run, if no `run`."
    )
    partial = serializers.BooleanField(  # type: ignore[assignment]  # fields are kept apart from attributes
        default=False, help_text="For dispatch's tables: give the rows that there are, and the gaps in `warnings`."
    )
    limit = serializers.IntegerField(min_value=1, max_value=50_000, default=1000)
    cursor = serializers.CharField(required=False, help_text="From `next`.")


class TableSerializer(serializers.Serializer):
    name = serializers.CharField()
    url = serializers.URLField()


class TablePageSerializer(serializers.Serializer):
    run = serializers.IntegerField(allow_null=True)
    issue = serializers.IntegerField(allow_null=True)
    next = serializers.URLField(allow_null=True, help_text="Follow it until it is null, even past a short page.")
    results = object_list()
    findings = FindingSerializer(many=True)
    warnings = string_list("The same, as text.")


class Tables(View):
    lookup_field, lookup_value_regex = "table", "[^/]+"
    pagination_class, filter_backends = None, []
    access_rules = {"read": is_staff_or_member}

    @extend_schema(responses=TableSerializer(many=True))
    def list(self, request: Request) -> Response:
        """The tables that you may read."""
        urls = {name: reverse("api:tables-detail", [name], request=request) for name in tables_for(self.access)}
        return Response([{"name": name, "url": url} for name, url in urls.items()])

    @extend_schema(
        parameters=[
            OpenApiParameter("table", str, "path", enum=[*TABLES]),
            TableQuery,
            *(OpenApiParameter(column, str, many=True) for column in ("resource", "participant", "node")),
        ],
        responses=TablePageSerializer,
    )
    def retrieve(self, request: Request, table: str) -> Response:
        """Prices, lines, surplus, totals and the rest, with the columns of `wesm export`.

        Any column's name is a filter. Repeat it for several values.
        """
        query, reserved = self.valid_query(TableQuery), TableQuery().fields
        filters = {
            name: [current_filter_value(table, name, value).upper() for value in values]
            for name, values in request.query_params.lists()
            if name not in reserved
        }
        if "statement" in filters:  # some tables hold its number, and others its printed name
            numbers = [number for value in filters["statement"] if (number := statement_number(value))]
            filters["statement"] += [*map(str, numbers), *map(statement_name, numbers)]
        span, run, issue, cursor = query["span"], query.get("run"), query.get("issue"), Cursor(query["span"].first)
        signer = Signer(salt=f"{table} {span}")
        if "cursor" in query:
            try:
                run, interval, skip, *pinned = signer.unsign_object(query["cursor"])
            except BadSignature:
                raise ValidationError({"cursor": ["It is not from a page of this table and span."]}) from None
            cursor, issue = Cursor(interval, skip), next(iter(pinned), issue)
        kind, partial = query["projection"], query["partial"]
        source, run, issue = table_source(self.access, table, span, run, issue, filters, kind, partial)
        # Before the rows, so that a run that ends in between leaves no gap unreported.
        gaps = gap_warnings(table, span, run, kind) if partial else []
        rows, after = read_page(source, span, cursor, query["limit"], filters)
        link = after and replace_query_param(
            request.build_absolute_uri(), "cursor", signer.sign_object([run, after.interval, after.skip, issue])
        )
        findings, page = [*table_findings(table, span), *gaps], {"run": run, "issue": issue, "next": link}
        return Response(
            page | {"results": json_rows(rows), "findings": findings_json(findings), "warnings": texts_of(findings)}
        )
