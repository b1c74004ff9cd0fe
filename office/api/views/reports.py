"""API routes for the ERC's reports: the current ones, the published ones and the audit pack."""

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import Access, is_staff, is_staff_or_member, may_publish_reports, may_record_pass_through
from office.api.base import ReadView, View
from office.api.downloads import PdfAndXlsxMixin
from office.api.fields import DayField, StatementField, WhyField
from office.api.filters import filterset_for
from office.api.views.tasks import ACCEPTED, accepted_response
from office.workflows.closing.publishing import publish_report
from office.workflows.documents import queue_audit_pack
from office.workflows.pass_through import record_pass_through
from settlement.billing.models import PublishedReport, ReportVersion, Statement
from settlement.reports.report_files import published_file, report_file

SUBJECT_PATTERN = "[0-9]{4}|[0-9]{4}-[0-9]{2}"
SUBJECT_HELP = "`2026-06` for the monthly report, or `2026` for the annual one."


@extend_schema(parameters=[OpenApiParameter("subject", str, "path", description=SUBJECT_HELP)])
class Reports(PdfAndXlsxMixin, View):
    lookup_field, lookup_value_regex = "subject", SUBJECT_PATTERN
    access_rules = {"read": is_staff}

    def document_file(self, suffix: str) -> tuple[str, bytes]:
        return report_file(self.kwargs["subject"], suffix, timezone.now())


class PublishedReportSerializer(serializers.ModelSerializer):
    subject = serializers.RegexField(
        f"^({SUBJECT_PATTERN})$", help_text=SUBJECT_HELP, error_messages={"invalid": "Write it as 2026-06 or 2026."}
    )

    why = WhyField()

    class Meta:
        model = PublishedReport
        fields = ["id", "subject", "published_at", "version", "why"]
        read_only_fields = ["published_at", "version"]


class PublishedReports(PdfAndXlsxMixin, ReadView):
    """The monthly and annual NSS reports as members got them."""

    queryset, visible_rows = PublishedReport.objects.none(), Access.published_reports
    serializer_class = PublishedReportSerializer
    filterset_class = filterset_for(PublishedReport, "subject")
    search_fields = ["subject"]
    access_rules = {"read": is_staff_or_member, "create": may_publish_reports}

    def create(self, request: Request) -> Response:
        """Publish a report as it stands now. If nothing has changed, the answer is the earlier publication."""
        report, _ = publish_report(**self.valid_body(PublishedReportSerializer), who=self.username, when=timezone.now())
        return Response(self.get_serializer(report).data, status.HTTP_201_CREATED)

    def document_file(self, suffix: str) -> tuple[str, bytes]:
        return published_file(self.get_object(), suffix)


class ReportVersionSerializer(serializers.ModelSerializer):
    class Meta:
        model = ReportVersion
        exclude = ["pdf", "xlsx", "figures", "revision"]


class ReportVersions(PdfAndXlsxMixin, ReadView):
    """The reports as they were published or filed."""

    queryset, serializer_class = ReportVersion.objects.all(), ReportVersionSerializer
    filterset_class = filterset_for(ReportVersion, "subject")
    search_fields = ["subject"]
    access_rules = {"read": is_staff}

    def document_file(self, suffix: str) -> tuple[str, bytes]:
        return self.get_object().file(suffix)


class PassThroughSerializer(serializers.Serializer):
    statement = StatementField(queryset=Statement.objects.all())
    passed_on = DayField(allow_null=True, help_text="Null takes the record back.")


class PassThroughs(View):
    serializer_class, access_rules = PassThroughSerializer, {"create": may_record_pass_through}

    def create(self, request: Request) -> Response:
        """Record, or correct, the day on which the surplus on one of your statements was passed on."""
        body = self.valid_body(PassThroughSerializer)
        statement = get_object_or_404(self.access.statements(), pk=body["statement"].pk)
        record_pass_through(statement, body["passed_on"], self.author())
        return Response(PassThroughSerializer(body).data)


class AuditPackSerializer(serializers.Serializer):
    quarter = serializers.RegexField("^[0-9]{4}-Q[1-4]$", error_messages={"invalid": "Write it as 2026-Q2."})


class AuditPacks(View):
    access_rules = {"create": is_staff}

    @extend_schema(request=AuditPackSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        """Have a quarter's audit pack made. The task's `file` is the zip."""
        quarter = self.valid_body(AuditPackSerializer)["quarter"]
        return accepted_response(queue_audit_pack(quarter, request.user, timezone.now()), request)
