"""Asking what-ifs, and reading their answers."""

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import is_staff, may_start_runs
from office.api.base import ReadView, get_action
from office.api.fields import FindingsField, ReadingOptionsSerializer, SpanField, json_rows, object_list
from office.api.views.tasks import ACCEPTED, accepted_response
from office.workflows.what_if.background import queue_what_if
from settlement.runs import what_if_results
from settlement.runs.models import WhatIf
from wesm.changes.findings import Finding, texts_of
from wesm.core.calendar import Span
from wesm.core.csv_tables import export_frame
from wesm.core.units import PRICE
from wesm.jobs.runs import Status


class QuestionSerializer(ReadingOptionsSerializer):
    span = SpanField()
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)
    name = serializers.CharField(default="", allow_blank=True, max_length=300)
    dispatch = serializers.BooleanField(default=False)
    estimate_meters = serializers.BooleanField(default=False)


class WhatIfSummarySerializer(serializers.Serializer):
    id = serializers.IntegerField(source="pk")
    name = serializers.CharField()
    span = SpanField()
    status = serializers.ChoiceField(Status.choices, source="deciding_run.status")
    failure = serializers.CharField(source="deciding_run.failure")
    dispatched = serializers.BooleanField()
    before_run = serializers.IntegerField(source="before_id")
    after_run = serializers.IntegerField(source="pk")
    started_by = serializers.CharField(source="after.started_by")
    started_at = serializers.DateTimeField(source="after.started_at")


class WhatIfSerializer(WhatIfSummarySerializer):
    files = object_list()
    findings = FindingsField()
    warnings = serializers.SerializerMethodField(help_text="What can have no effect, among them.")

    def get_warnings(self, what_if: WhatIf) -> list[str]:
        return texts_of(self.get_findings(what_if))

    def get_findings(self, what_if: WhatIf) -> list[Finding]:
        return what_if_results.findings(what_if)


class WhatIfAmountsSerializer(serializers.Serializer):
    amounts = object_list("By participant and charge.")
    days_touched = serializers.ListField(child=serializers.DateField())


class WhatIfPricesQuery(serializers.Serializer):
    day = serializers.DateField()


class WhatIfPricesSerializer(serializers.Serializer):
    prices = object_list("By interval and region.")


class WhatIfs(ReadView):
    """Files that were tried and not loaded, newest first."""

    queryset = WhatIf.objects.select_related("before", "after")
    serializer_class, action_serializers = WhatIfSerializer, {"list": WhatIfSummarySerializer}
    parser_classes = [MultiPartParser]
    search_fields = ["name"]
    access_rules = {"read": is_staff, "create": may_start_runs}

    @extend_schema(request=QuestionSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        """Try files on a span. Poll the task at `Location`; its `outcome.what_if` is the number of the answer."""
        body = self.valid_body(QuestionSerializer)
        task = queue_what_if(body["span"], body["files"], body, request.user, timezone.now())
        return accepted_response(task, request)

    @get_action(WhatIfAmountsSerializer)
    def amounts(self, request: Request, pk: str) -> Response:
        """Each participant's charges before and after, with the change and its causes."""
        what_if = self.get_object()
        days = [day.first_day for day in what_if_results.days_touched(what_if)]
        return Response({"amounts": json_rows(what_if_results.amounts_with_causes(what_if)), "days_touched": days})

    @get_action(WhatIfPricesSerializer, query=WhatIfPricesQuery)
    def prices(self, request: Request, pk: str) -> Response:
        """A trading day's weighted average prices, before and after."""
        what_if, day = self.get_object(), Span.of_days(self.valid_query(WhatIfPricesQuery)["day"])
        rows = what_if_results.average_prices(*what_if_results.lines(what_if, day))
        prices = dict.fromkeys(rows.drop("interval", "region").columns, PRICE)
        return Response({"prices": json_rows(export_frame(rows, ("region",), **prices))})
