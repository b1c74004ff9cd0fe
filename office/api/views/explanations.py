from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from office.api.base import View, staff_or_member
from office.api.fields import NumberField, SpanField
from office.api.issued import run_for
from settlement.runs.explaining.explanation import Explanation, explain
from settlement.runs.models import Run
from wesm.core.calendar import Span
from wesm.core.errors import WesmError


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
    needs = {"read": staff_or_member}

    @extend_schema(parameters=[ExplanationQuery])
    def list(self, request: Request) -> Response:
        """Each formula behind one line, with its numbers."""
        asked = self.query(ExplanationQuery)
        run, codes = run_for(self.access, asked["interval"], asked.get("run"))
        line = run, asked["resource"], asked["interval"].first
        return Response(self.get_serializer(explain(*line) if codes is None else _own(codes, *line)).data)


def _own(codes: set[str], run: Run, resource: str, interval: int) -> Explanation:
    """Someone else's resource gets the same answer as one that does not exist."""
    refusal = NotFound("You have no line for that resource in that interval.")
    try:
        found = explain(run, resource, interval)
    except WesmError:
        raise refusal from None
    if found.owner not in codes:
        raise refusal
    return found.without_sources()
