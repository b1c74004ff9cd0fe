"""Starting runs, following them, and comparing two."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.models.runs import DispatchRun, RunKind
from dispatch.runs.results import run_warnings
from office.access import is_staff, may_read_dispatch, may_start_runs
from office.api.base import ReadView, get_action
from office.api.fields import FindingsField, NumberField, SpanField, json_rows, object_list, string_list
from office.api.filters import filterset_for
from office.api.views.tasks import ACCEPTED, ProgressSerializer, accepted_response
from office.workflows.runs import implied_options, queue_runs
from settlement.billing.comparison import compare_as_billed
from settlement.billing.estimates import run_findings
from settlement.runs import results
from settlement.runs.models import REAL_PURPOSES, Purpose, Run
from wesm.changes.findings import Finding, texts_of
from wesm.jobs.runs import Status

RUN_FILTERS = ("status", "started_by", "started_at")


class StartSerializer(serializers.Serializer):
    span = SpanField()
    dispatch = serializers.BooleanField(default=False)
    settle = serializers.BooleanField(default=True)
    kind = serializers.ChoiceField(
        RunKind.choices,
        default=RunKind.REAL_TIME,
        help_text="Of dispatch. Any but real time turns `dispatch` on, and a projection `settle` off, unless given.",
    )
    losses = serializers.BooleanField(default=True, help_text="Whether dispatch models them.")
    estimate_meters = serializers.BooleanField(default=False, help_text="Fill gaps from schedules or snapshots.")
    purpose = serializers.ChoiceField(REAL_PURPOSES, default=Purpose.BILLING, help_text="Of settlement.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        implied = implied_options(attrs["kind"])
        return attrs | {name: value for name, value in implied.items() if name not in self.initial_data}


class RunSummarySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    span = SpanField()
    status = serializers.ChoiceField(Status.choices)
    failure = serializers.CharField()
    started_by = serializers.CharField()
    started_at = serializers.DateTimeField()
    ended_at = serializers.DateTimeField(allow_null=True)


class SettlementSummarySerializer(RunSummarySerializer):
    purpose = serializers.ChoiceField(Purpose.choices)


class RunSerializer(SettlementSummarySerializer):
    progress = ProgressSerializer(source="*")
    caveats = serializers.SerializerMethodField(help_text="Why it cannot be issued as final.")
    findings = FindingsField()
    warnings = serializers.SerializerMethodField()
    editions = serializers.SerializerMethodField(help_text="Of the formulas that it uses.")

    def get_editions(self, run: Run) -> list[str]:
        return results.editions_used(run, run.span)

    def get_caveats(self, run: Run) -> list[str]:
        return texts_of(results.final_statement_faults(run, run.span)) if run.status == Status.FINISHED else []

    def get_warnings(self, run: Run) -> list[str]:
        return texts_of(results.run_warnings(run)) if run.status == Status.FINISHED else []

    def get_findings(self, run: Run) -> list[Finding]:
        return run_findings(run) if run.status == Status.FINISHED else []


class DispatchRunSerializer(RunSummarySerializer):
    progress = ProgressSerializer(source="*")
    losses = serializers.BooleanField()
    pricing_error = serializers.CharField()
    findings = FindingsField()
    warnings = serializers.SerializerMethodField(help_text="Violations among them.")

    def get_warnings(self, run: DispatchRun) -> list[str]:
        return texts_of(self.get_findings(run))

    def get_findings(self, run: DispatchRun) -> list[Finding]:
        return run_warnings(run) if run.status == Status.FINISHED else []


class ComparisonQuery(serializers.Serializer):
    to = NumberField(help_text="The later run.")
    participant = serializers.CharField(required=False)


class ComparisonSerializer(serializers.Serializer):
    inputs = string_list("Those that differ.")
    effects = object_list("By participant, charge and day.")


class Runs(ReadView):
    """Settlement runs, newest first. Those of what-ifs are found only by number."""

    queryset = Run.objects.order_by("-pk")
    serializer_class, action_serializers = RunSerializer, {"list": SettlementSummarySerializer}
    filterset_class = filterset_for(Run, *RUN_FILTERS, "purpose")
    search_fields = ["started_by", "failure"]
    access_rules = {"read": is_staff, "create": may_start_runs}

    def get_queryset(self) -> Any:
        return super().get_queryset().real() if self.action == "list" else super().get_queryset()

    @extend_schema(request=StartSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        """Start dispatch, settlement, or one after the other. Poll the task at `Location`."""
        task = queue_runs(user=request.user, when=timezone.now(), **self.valid_body(StartSerializer))
        return accepted_response(task, request)

    @get_action(ComparisonSerializer, query=ComparisonQuery)
    def compare(self, request: Request, pk: str) -> Response:
        """Which inputs differ from this run to another, and what that did to the amounts, VAT included."""
        query = self.valid_query(ComparisonQuery)
        old, new = map(results.finished_run, (self.get_object().pk, query["to"]))
        comparison = compare_as_billed(old, new, query.get("participant"))
        return Response({"inputs": comparison.inputs, "effects": json_rows(comparison.table)})


class DispatchRuns(ReadView):
    """Dispatch runs, newest first. Start one at `/runs`."""

    queryset = DispatchRun.objects.order_by("-pk")
    serializer_class, action_serializers = DispatchRunSerializer, {"list": RunSummarySerializer}
    filterset_class = filterset_for(DispatchRun, *RUN_FILTERS)
    search_fields = Runs.search_fields
    access_rules = {"read": may_read_dispatch}
