"""API routes for uploads, loaded files and missing data."""

from pathlib import PurePosixPath
from typing import Any

from django.http import StreamingHttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import is_staff, may_read_submissions, may_upload, may_upload_any_file
from office.api.base import ReadView, View, post_action
from office.api.downloads import download
from office.api.fields import FindingSerializer, ReadingOptionsSerializer, SpanField, WhyField, string_list
from office.api.filters import filterset_for
from office.api.views.tasks import ACCEPTED, accepted_response
from office.workflows.uploads import queue_upload
from office.workflows.withdrawals import WithdrawalResult, withdraw_submission
from wesm.admin.attachments import attachment
from wesm.changes.findings import Level, texts_of
from wesm.importing.reading.options import REGISTER_HELP, Options
from wesm.jobs.runs import check_run_span
from wesm.marketdata.missing_data import missing_by_resource
from wesm.marketdata.models import Submission, Withdrawal
from wesm.marketdata.originals import original_content


class UploadSerializer(ReadingOptionsSerializer):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)
    why = WhyField()
    register = serializers.BooleanField(default=False, help_text=REGISTER_HELP)


class Uploads(View):
    parser_classes = [MultiPartParser]
    access_rules = {"create": may_upload}

    @extend_schema(request=UploadSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        """Have files checked. The task ends `ready` with a preview, to be confirmed, or `failed` with the faults."""
        body = self.valid_body(UploadSerializer)
        task = queue_upload(self.access, body["files"], body["why"], timezone.now(), Options.from_dict(body))
        return accepted_response(task, request)


class WithdrawalSerializer(serializers.ModelSerializer):
    class Meta:
        model = Withdrawal
        fields = ["withdrawn_by", "withdrawn_at", "why"]


class WithdrawSerializer(serializers.Serializer):
    why = WhyField()
    dry_run = serializers.BooleanField(default=False, help_text="Only say what would change. It needs no `why`.")
    version = serializers.CharField(default="", help_text="Of a dry run. It is refused if it would now do otherwise.")


class WithdrawnSerializer(serializers.Serializer):
    changes = string_list()
    findings = FindingSerializer(many=True)
    warnings = serializers.SerializerMethodField()
    issued_periods = string_list("Those that it reaches.")
    version = serializers.CharField()

    def get_warnings(self, result: WithdrawalResult) -> list[str]:
        return texts_of(result.findings, Level.WARNING)


class SubmissionSerializer(serializers.ModelSerializer):
    rank = serializers.CharField(source="get_rank_display")
    days = serializers.CharField(help_text="Those for which it stored values.")
    status = serializers.ChoiceField(["loaded", "withdrawn", "overlay"])
    withdrawal = WithdrawalSerializer(allow_null=True)

    class Meta:
        model = Submission
        fields = [
            *("id", "file_name", "holds", "rank", "submitted_by", "submitted_at"),
            *("size", "checksum", "why", "days", "status", "withdrawal"),
        ]


class Submissions(ReadView):
    """The files that were loaded, newest first."""

    queryset = Submission.objects.order_by("-pk").select_related("withdrawal").prefetch_related("seals")
    serializer_class = SubmissionSerializer
    filterset_class = filterset_for(Submission, "holds", "submitted_by", "submitted_at", "checksum")
    search_fields = ["file_name", "holds"]
    access_rules = {"read": may_read_submissions, "withdraw": may_upload_any_file}

    def get_queryset(self) -> Any:
        return super().get_queryset().without_overlays() if self.action == "list" else super().get_queryset()

    @post_action(WithdrawSerializer, responses=WithdrawnSerializer)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take the file back. What it replaced counts again, and runs that used it still verify."""
        body = self.valid_body(WithdrawSerializer)
        result = withdraw_submission(self.get_object(), self.author(body.pop("why")), timezone.now(), **body)
        return Response(WithdrawnSerializer(result).data)

    @download
    def original(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The file, byte for byte."""
        submission = self.get_object()
        return attachment(PurePosixPath(submission.file_name).name, original_content(submission))


class MissingQuery(serializers.Serializer):
    span = SpanField()


class MissingSerializer(serializers.Serializer):
    resource = serializers.CharField()
    day = serializers.DateField()
    prices = serializers.IntegerField(help_text="Intervals with no price.")
    meter = serializers.IntegerField(help_text="Intervals with no meter value.")


class MissingData(View):
    serializer_class = MissingSerializer
    filter_backends = []
    access_rules = {"read": is_staff}

    @extend_schema(parameters=[MissingQuery])
    def list(self, request: Request) -> Response:
        """Each resource and whole trading day that lacks prices or meter values."""
        span = self.valid_query(MissingQuery)["span"]
        check_run_span(span)
        rows = [
            {"resource": code, "day": day, "prices": missing.prices, "meter": missing.meter}
            for code, days in missing_by_resource(span).items()
            for day, missing in days.items()
        ]
        return self.get_paginated_response(self.paginate_queryset(rows))
