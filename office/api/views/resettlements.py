"""API routes for ordered re-settlements, and members' covering summaries of them."""

from typing import Any

from django.http import StreamingHttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import is_staff, is_staff_or_member, may_approve_issue, may_issue, may_start_runs
from office.api.base import ReadView, View, post_action
from office.api.downloads import PdfAndXlsxMixin, download, file_response
from office.api.fields import FindingsField, object_list, optional_text, string_list
from office.api.filters import filterset_for
from office.api.views.issues import UNOWNED_REASON_HELP, ApprovingSerializer, RejectionSerializer, RequestSerializer
from office.api.views.tasks import ACCEPTED, accepted_response
from office.workflows.documents import queue_summaries_zip
from office.workflows.resettling import background
from office.workflows.resettling.issuing import RESETTLEMENTS
from settlement.billing.issue_terms import MAX_REASON_LENGTH, IssueTerms
from settlement.billing.models import Outcome, Resettlement
from settlement.billing.resettling.checks import resettlement_warnings
from settlement.billing.resettling.table import member_changes, members_csv
from settlement.billing.review import change_causes
from settlement.reports.report_files import covering_summary_file
from wesm.changes.findings import Finding, texts_of
from wesm.core.errors import WesmError
from wesm.registry.models import Participant


class PeriodOutcomeSerializer(serializers.Serializer):
    period = serializers.CharField()
    outcome = serializers.CharField(help_text=f"One of `{'`, `'.join(Outcome.values)}`.")
    reason = serializers.CharField(help_text="Why it is not adjusted.")
    run = serializers.IntegerField(allow_null=True)
    since = serializers.CharField(help_text="The issue that it adjusts.")
    inputs = string_list("Those that differ from that issue's.")
    has_unowned_energy = serializers.BooleanField()
    edits = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Who changed what since then."
    )
    shown = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="Its dates and printed text."
    )


class ResettlementSummarySerializer(RequestSerializer):
    procedure = RESETTLEMENTS
    status = serializers.CharField(help_text=f"One of `{'`, `'.join(Resettlement.Status.values)}`.")
    requested_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Resettlement
        exclude = ["periods", "changes"]


class ResettlementSerializer(ResettlementSummarySerializer):
    periods = PeriodOutcomeSerializer(many=True)
    changes = serializers.SerializerMethodField(
        help_text="Each `period`, `member`, `name` and `change`, and what adds up to it: "
        f"`{'`, `'.join(change_causes())}`."
    )
    cautions = serializers.SerializerMethodField(help_text="Its `findings`, as text.")
    findings = FindingsField()
    dates = serializers.SerializerMethodField(help_text="If it is approved today.")
    issues: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True)

    class Meta:
        model = Resettlement
        fields = "__all__"

    @extend_schema_field(object_list())
    def get_changes(self, resettlement: Resettlement) -> list[dict[str, str]]:
        return member_changes(resettlement)

    def get_cautions(self, resettlement: Resettlement) -> list[str]:
        return texts_of(resettlement_warnings(resettlement))

    def get_findings(self, resettlement: Resettlement) -> list[Finding]:
        return resettlement_warnings(resettlement)

    def get_dates(self, resettlement: Resettlement) -> dict[str, str]:
        return RESETTLEMENTS.dates_if_approved(resettlement, timezone.localdate()) if resettlement.is_waiting else {}


class OrderSerializer(serializers.Serializer):
    periods = serializers.CharField(max_length=20, help_text="As in `2026-01..2026-06`.")
    why = serializers.CharField(max_length=MAX_REASON_LENGTH, help_text="The order's reference.")


class OrderTermsSerializer(serializers.Serializer):
    due = serializers.DateField(default=None, allow_null=True, help_text="The day that members pay.")
    instalments = serializers.IntegerField(default=1, help_text="Over how many months they fall due.")
    unowned_reason = optional_text(UNOWNED_REASON_HELP, None)


class Resettlements(ReadView):
    """Orders to bill closed periods again. The `outcome` of each finished task names its `resettlement`."""

    queryset = Resettlement.objects.select_related("requested_by")
    serializer_class, action_serializers = ResettlementSerializer, {"list": ResettlementSummarySerializer}
    filterset_class = filterset_for(Resettlement, "status")
    search_fields = ["why"]
    access_rules = {"read": is_staff, "zip": is_staff, "create": may_start_runs, "ask": may_issue}
    access_rules |= {"approve": may_approve_issue, "reject": may_approve_issue}

    @extend_schema(request=OrderSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        """Settle the periods that need it, and draft their adjustments. Nothing is issued."""
        task = background.queue_resettlement(**self.valid_body(OrderSerializer), user=request.user, when=timezone.now())
        return accepted_response(task, request)

    @post_action(OrderTermsSerializer, responses=ACCEPTED)
    def ask(self, request: Request, pk: str) -> Response:
        """Ask for approval of a draft. The task fails if anything has moved."""
        resettlement, terms = self.get_object(), IssueTerms.from_values(self.valid_body(OrderTermsSerializer))
        return accepted_response(
            background.queue_resettlement_request(resettlement, request.user, timezone.now(), terms), request
        )

    @post_action(ApprovingSerializer, responses=ACCEPTED)
    def approve(self, request: Request, pk: str) -> Response:
        """Issue all that someone else asked for. The task fails, and issues nothing, if anything has moved."""
        return accepted_response(
            background.queue_resettlement_approval(
                self.get_object(), request.user, timezone.now(), **self.valid_body(ApprovingSerializer)
            ),
            request,
        )

    @post_action(RejectionSerializer)
    def reject(self, request: Request, pk: str) -> Response:
        """Refuse it, and say why."""
        RESETTLEMENTS.reject(
            self.get_object(), self.access.user, timezone.now(), **self.valid_body(RejectionSerializer)
        )
        return self.retrieve(request)

    @download
    def csv(self, request: Request, pk: str) -> StreamingHttpResponse:
        """Its table of members by periods, with totals and causes."""
        resettlement = self.get_object()
        return file_response(f"resettlement-{resettlement.pk}.csv", [members_csv(resettlement).encode()])

    @post_action(responses=ACCEPTED)
    def zip(self, request: Request, pk: str) -> Response:
        """Have all its covering summaries zipped. The task's `file` is the zip."""
        return accepted_response(queue_summaries_zip(self.get_object(), request.user, timezone.now()), request)


class SummaryQuery(serializers.Serializer):
    participant = serializers.CharField(default="", help_text="A direct member's code. A member may leave it out.")


@extend_schema_view(pdf=extend_schema(parameters=[SummaryQuery]), xlsx=extend_schema(parameters=[SummaryQuery]))
class CoveringSummaries(PdfAndXlsxMixin, View):
    """A member's summary of an issued re-settlement, by the re-settlement's number."""

    queryset = Resettlement.objects.none()
    access_rules = {"read": is_staff_or_member}

    def document_file(self, suffix: str) -> tuple[str, bytes]:
        resettlement = get_object_or_404(self.access.resettlements(), pk=self.kwargs["pk"])
        if not (
            code := self.valid_query(SummaryQuery)["participant"] or (self.access.member and self.access.member.code)
        ):
            raise WesmError("Say whose summary, with ?participant=CODE.")
        member = get_object_or_404(self.access.account_holders(), code__iexact=Participant.present_code(code))
        return covering_summary_file(resettlement, member, suffix)
