"""The API route that explains the amounts on a settled line."""

from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import is_staff, is_staff_or_member
from office.api.base import View
from office.api.fields import NumberField, SpanField
from office.api.run_lookup import run_or_404
from settlement.runs.explaining.explanation import explain
from wesm.core.calendar import Span


class ExplanationQuery(serializers.Serializer):
    resource = serializers.CharField()
    interval = SpanField(help_text="Its end, as in `2026-06-25T00:05`.")
    run = NumberField(required=False)

    def validate_interval(self, span: Span) -> Span:
        if len(span) > 1:
            raise serializers.ValidationError("Name one interval by its end, as in 2026-06-25T00:05.")
        return span


class StepSerializer(serializers.Serializer):
    name = serializers.CharField()
    section = serializers.CharField(help_text="Of the price determination manual.")
    formula = serializers.CharField()
    working = serializers.CharField()
    source = serializers.CharField(help_text="The file behind it. Empty for a member.")  # type: ignore[assignment]


class PartSerializer(serializers.Serializer):
    title = serializers.CharField()
    steps = StepSerializer(many=True)


@extend_schema_serializer(many=False)
class ExplanationSerializer(serializers.Serializer):
    title = serializers.CharField()
    owner = serializers.CharField()
    parts = PartSerializer(many=True)


class Explanations(View):
    serializer_class = ExplanationSerializer
    pagination_class, filter_backends = None, []
    access_rules = {"read": is_staff_or_member}

    @extend_schema(parameters=[ExplanationQuery])
    def list(self, request: Request) -> Response:
        """Each formula behind one line, with its numbers."""
        query = self.valid_query(ExplanationQuery)
        run = run_or_404(self.access, query["interval"], query.get("run"))
        line = run, query["resource"], query["interval"].first
        # Staff are told why there is no such line.
        explanation = explain(*line) if is_staff(self.access) else self.access.explanation(*line)
        if explanation is None:
            raise NotFound("You have no line for that resource in that interval.")
        return Response(self.get_serializer(explanation).data)
