"""API routes that accept meter findings, ask for and approve estimates, and apply a corrected mapping."""

from django.http import StreamingHttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import (
    is_staff,
    may_accept_findings,
    may_approve_estimates,
    may_load_meter_data,
    may_request_estimates,
)
from office.api.base import ReadView, View
from office.api.downloads import download, file_response
from office.api.fields import (
    CodeField,
    DayField,
    FindingSerializer,
    ReadingOptionsSerializer,
    SpanField,
    WhyField,
    findings_json,
    json_rows,
    object_list,
)
from office.api.filters import filterset_for
from office.api.views.issues import ApprovableView, RequestSerializer
from office.api.views.tasks import ACCEPTED, accepted_response
from office.workflows.metering.estimates import ESTIMATES, estimate_values, request_estimates
from office.workflows.metering.findings import accept_finding, reopen_finding
from office.workflows.uploads import queue_reapplying
from settlement.metering.estimating import as_meter_file
from settlement.metering.models import AcceptedFinding, EstimateRequest
from wesm.core.terms import MeterCheck, enum_choices
from wesm.importing.reading.options import Options
from wesm.registry.models import Meter, Resource


class AcceptedFindingSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    resource = CodeField(queryset=Resource.objects.all())
    trading_day = DayField(source="day")
    check = serializers.ChoiceField(enum_choices(MeterCheck), source="name")
    version = serializers.CharField(max_length=16, help_text="Of the finding, from the table meter-findings.")
    reason = serializers.CharField(max_length=300)
    accepted_by = serializers.CharField(read_only=True)


class AcceptedFindings(ReadView):
    """Findings on meter data that were accepted. Each holds while the values are as they were."""

    queryset = AcceptedFinding.objects.select_related("resource").order_by("-pk")
    serializer_class = AcceptedFindingSerializer
    filterset_class = filterset_for(AcceptedFinding, "resource", "day")
    search_fields = ["resource__code", "reason"]
    access_rules = {"read": is_staff, "create": may_accept_findings, "destroy": may_accept_findings}

    def create(self, request: Request) -> Response:
        body = self.valid_body(AcceptedFindingSerializer)
        author = self.author(body["reason"])
        accepted = accept_finding(body["resource"], body["day"], body["name"], body["version"], author)
        return Response(self.get_serializer(accepted).data, status.HTTP_201_CREATED)

    def destroy(self, request: Request, pk: str) -> Response:
        """Open the finding again."""
        reopen_finding(self.get_object().pk, self.author())
        return Response(status=status.HTTP_204_NO_CONTENT)


class EstimateRequestSerializer(RequestSerializer):
    procedure = ESTIMATES
    requested_by = serializers.CharField()
    span = SpanField()

    class Meta:
        model = EstimateRequest
        exclude = ["content", "first_interval", "last_interval"]


class NewEstimatesSerializer(serializers.Serializer):
    span = SpanField()
    resource = CodeField(queryset=Resource.objects.all(), default=None, allow_null=True)
    replace = serializers.BooleanField(default=False, help_text="Take the resource's values in the span as missing.")
    why = WhyField()
    dry_run = serializers.BooleanField(default=False, help_text="Only give the estimates, and ask for nothing.")


class EstimatesSerializer(serializers.Serializer):
    values = object_list("Each row of the meter file.")
    findings = FindingSerializer(many=True)


class MeterEstimates(ApprovableView):
    """Requests to load estimates of meter values."""

    queryset = EstimateRequest.objects.select_related("requested_by").defer("content")
    serializer_class, filterset_class = EstimateRequestSerializer, filterset_for(EstimateRequest, "status")
    search_fields = ["subject", "why"]
    access_rules = {"read": is_staff, "create": may_request_estimates}
    access_rules |= {"approve": may_approve_estimates, "reject": may_approve_estimates}
    procedure = ESTIMATES

    @extend_schema(request=NewEstimatesSerializer, responses={200: EstimatesSerializer, 201: EstimateRequestSerializer})
    def create(self, request: Request) -> Response:
        """Estimate what is missing, and ask for approval. It replaces a request for the same that still waits."""
        body = self.valid_body(NewEstimatesSerializer)
        if body.pop("dry_run"):
            found = estimate_values(body["span"], body["resource"], body["replace"])
            return Response({"values": json_rows(as_meter_file(found.rows)), "findings": findings_json(found.findings)})
        asked, findings = request_estimates(**body, user=self.access.user, when=timezone.now())
        return Response(
            self.get_serializer(asked).data | {"findings": findings_json(findings)}, status.HTTP_201_CREATED
        )

    @download
    def csv(self, request: Request, pk: str) -> StreamingHttpResponse:
        """Its estimates, as a meter file."""
        return file_response(f"estimates-{pk}.csv", [self.get_object().content.encode()])


class ReapplyingSerializer(ReadingOptionsSerializer):
    meter = CodeField(queryset=Meter.objects.all())
    span = SpanField()
    why = WhyField()


class ReappliedMappings(View):
    access_rules = {"create": may_load_meter_data}

    @extend_schema(request=ReapplyingSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        """Load a meter's readings again from the kept files. The task is an upload, with a preview to confirm."""
        body = self.valid_body(ReapplyingSerializer)
        options = Options.from_dict(body)
        task = queue_reapplying(self.access, body["meter"], body["span"], body["why"], timezone.now(), options)
        return accepted_response(task, request)
