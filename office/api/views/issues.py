"""API routes to issue statements, and to approve or reject a request for them."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from office.access import Access, is_staff, is_staff_or_member, may_approve_issue, may_issue, may_read_approvals
from office.api.base import ReadView, post_action
from office.api.fields import FindingsField, object_list, optional_text, string_list
from office.api.filters import filterset_for
from office.api.views.tasks import ACCEPTED, accepted_response
from office.workflows.approvals import Procedure
from office.workflows.closing.issuing import ISSUES, issue_statements, preview_issue, request_issue
from office.workflows.documents import queue_statements_zip
from settlement.billing.approvals import member_amounts, review_of
from settlement.billing.issue_checks import UnownedEnergy, check_unowned_energy
from settlement.billing.issue_terms import MAX_REASON_LENGTH, IssueTerms
from settlement.billing.models import Issue, IssueRequest, Stage
from settlement.billing.review import Review, change_causes
from settlement.queries.remedy_status import outstanding_queries
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS
from wesm.changes.findings import Finding, as_warnings
from wesm.changes.models import Approval
from wesm.core.errors import WesmError
from wesm.registry.base import check_period_name

OUTSTANDING_HELP = "The numbers of the period's queries that are now open, or upheld and not remedied."
UNOWNED_REASON_HELP = "Why to issue although metered energy that has no owner is left out."
STAFF_ONLY_FIELDS = ("issued_by", "approved_by")


class IssueSerializer(serializers.ModelSerializer):
    period = serializers.CharField()

    class Meta:
        model = Issue
        fields = [
            *("id", "period", "sequence", "stage", "run", "issued_at", "notice", "cautions", "why", "unowned_reason"),
            *("vat_rate", "query_by", "collect_by", "pay_by", "dated", "due_days", "resettlement", *STAFF_ONLY_FIELDS),
        ]
        extra_kwargs = {name: {"allow_null": True, "help_text": "Null for a member."} for name in STAFF_ONLY_FIELDS}

    def get_fields(self) -> dict[str, Any]:
        options: dict[str, Any] = {"allow_null": True, "help_text": "Null for a member."}
        names = [account.name for account in OPERATOR_ACCOUNTS]
        accounts = {name: serializers.DecimalField(20, 2, source=f"accounts.{name}", **options) for name in names}
        return super().get_fields() | accounts

    def to_representation(self, instance: Issue) -> dict[str, Any]:
        hidden = () if self.context["view"].access.reads_all else (*STAFF_ONLY_FIELDS, *instance.accounts)
        return super().to_representation(instance) | dict.fromkeys(hidden)


class ReviewSerializer(serializers.Serializer):
    charges = object_list("Each `member` (the direct one), `participant`, `charge` and `amount`.")
    since = serializers.CharField(help_text="The period's last issue, if it has one.")
    inputs = string_list("Those that differ from that issue's.")
    changes = object_list(
        f"Each `member`, its `change` since that issue, and what adds up to it: `{'`, `'.join(change_causes())}`."
    )
    cautions = string_list("Its `findings`, as text.")
    findings = FindingsField()
    dates = serializers.DictField(child=serializers.CharField(), required=False, help_text="If it is issued today.")
    texts = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="The free text that it prints."
    )
    edits = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Who changed what, since that issue."
    )

    def get_findings(self, review: Review) -> list[Finding]:
        return as_warnings(*review["cautions"])


class DryRunSerializer(serializers.Serializer):
    period = serializers.CharField()
    stage = serializers.ChoiceField(Stage.choices)
    run = serializers.IntegerField()
    amounts = serializers.ListField(child=string_list(), help_text="Each direct member's code, name and amount.")
    review = ReviewSerializer()
    outstanding_queries = serializers.ListField(child=serializers.IntegerField(), help_text=OUTSTANDING_HELP)
    due_days = serializers.ListField(child=serializers.DateField())


def _amount_rows(amounts: list[dict[str, Any]]) -> list[list[str]]:
    return [[each["code"], each["name"], str(each["amount"])] for each in amounts]


def _outstanding_query_numbers(period: str) -> list[int]:
    return [query.number for query in outstanding_queries(period)]


class RequestSerializer(serializers.ModelSerializer):
    """The base of requests for a second person's approval."""

    procedure: Procedure
    version = serializers.SerializerMethodField(help_text="Of the dates that it would have today. Empty once decided.")

    def get_version(self, request: Approval) -> str:
        return self.procedure.version(request, timezone.localdate()) if request.is_waiting else ""


class ApprovalSerializer(RequestSerializer):
    procedure = ISSUES
    period = serializers.CharField()
    requested_by = serializers.CharField()
    amounts = serializers.SerializerMethodField(help_text="Each direct member's code, name and amount.")
    review = serializers.SerializerMethodField()
    outstanding_queries = serializers.SerializerMethodField(help_text=f"{OUTSTANDING_HELP} Null once it is decided.")

    class Meta:
        model = IssueRequest
        exclude = ["digest"]

    def get_amounts(self, request: IssueRequest) -> list[list[str]]:
        return _amount_rows(request.amounts)

    def get_outstanding_queries(self, request: IssueRequest) -> list[int] | None:
        is_waiting = request.status == IssueRequest.Status.WAITING
        return _outstanding_query_numbers(request.period.name) if is_waiting else None

    @extend_schema_field(ReviewSerializer)
    def get_review(self, request: IssueRequest) -> Any:
        return ReviewSerializer(review_of(request, timezone.localdate())).data


class NewIssueSerializer(serializers.Serializer):
    period = serializers.CharField(validators=[check_period_name], help_text="As in `2026-06`.")
    stage = serializers.ChoiceField(Stage.choices)
    why = optional_text("Printed on the statements.", MAX_REASON_LENGTH)
    unowned_reason = optional_text(UNOWNED_REASON_HELP, MAX_REASON_LENGTH)
    dated = serializers.DateField(default=None, allow_null=True, help_text="Their date, to bring in earlier bills.")
    due = serializers.DateField(default=None, allow_null=True, help_text="The day that members pay.")
    instalments = serializers.IntegerField(default=1, help_text="Over how many months they fall due.")
    dry_run = serializers.BooleanField(default=False, help_text="Show what would be issued, and store nothing.")


class ZipSerializer(serializers.Serializer):
    lines = serializers.BooleanField(default=False, help_text="Put the interval lines in the workbooks.")


class ApprovingSerializer(serializers.Serializer):
    version = serializers.CharField(default="", allow_blank=True, help_text="The `version` that you saw.")


class RejectionSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=1000, help_text="Why.")


class Issues(ReadView):
    """Rounds of statements."""

    queryset, visible_rows = Issue.objects.none(), Access.issues
    serializer_class = IssueSerializer
    filterset_class = filterset_for(Issue, "stage", "run", period="period__name")
    search_fields = ["period__name"]
    access_rules = {"read": is_staff_or_member, "create": may_issue, "zip": is_staff}

    @extend_schema(
        request=NewIssueSerializer,
        responses={
            200: PolymorphicProxySerializer("IssueOrDryRun", [IssueSerializer, DryRunSerializer], None),
            201: IssueSerializer,
            202: ApprovalSerializer,
        },
    )
    def create(self, request: Request) -> Response:
        """Preliminary statements are issued at once: 201, or 200 if nothing has changed since the last.

        Final ones and adjustments wait for a second person: 202, with the approval at `Location`. A dry run gets 200.
        """
        try:
            return self._preview_or_issue(request, self.valid_body(NewIssueSerializer))
        except UnownedEnergy as error:
            raise WesmError(f"{error}\nTo give that reason, send unowned_reason.") from error

    def _preview_or_issue(self, request: Request, body: dict[str, Any]) -> Response:
        arguments = {"period": body["period"], "stage": body["stage"], "terms": IssueTerms.from_values(body)}
        now = timezone.now()
        if body["dry_run"]:
            draft, review = preview_issue(**arguments, who=self.username, when=now)
            check_unowned_energy(draft)
            preview = {"run": draft.issue.run_id, "amounts": _amount_rows(member_amounts(draft)), "review": review}
            preview["outstanding_queries"] = _outstanding_query_numbers(body["period"])
            return Response(DryRunSerializer(arguments | preview | {"due_days": draft.issue.due_days}).data)
        if arguments["stage"] == Stage.PRELIMINARY:
            issue, is_new = issue_statements(**arguments, who=self.username, when=now)
            return Response(self.get_serializer(issue).data, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK)
        approval = request_issue(**arguments, user=self.access.user, when=now)
        location = reverse("api:approvals-detail", [approval.pk], request=request)
        approval.refresh_from_db()  # for its amounts as JSON holds them
        return Response(ApprovalSerializer(approval).data, status.HTTP_202_ACCEPTED, headers={"Location": location})

    @post_action(ZipSerializer, responses=ACCEPTED)
    def zip(self, request: Request, pk: str) -> Response:
        """Have all its statements zipped. The task's `file` is the zip."""
        task = queue_statements_zip(self.get_object(), request.user, timezone.now(), **self.valid_body(ZipSerializer))
        return accepted_response(task, request)


class ApprovableView(ReadView):
    procedure: Procedure

    @post_action(ApprovingSerializer)
    def approve(self, request: Request, pk: str) -> Response:
        """Do what someone else asked for: issue the statements, record the payments or load the estimates."""
        self.procedure.approve(
            self.get_object(), self.access.user, timezone.now(), **self.valid_body(ApprovingSerializer)
        )
        return self.retrieve(request)

    @post_action(RejectionSerializer)
    def reject(self, request: Request, pk: str) -> Response:
        """Refuse them, and say why."""
        record, note = self.get_object(), self.valid_body(RejectionSerializer)["note"]
        self.procedure.reject(record, self.access.user, timezone.now(), note)
        return self.retrieve(request)


class Approvals(ApprovableView):
    """Requests for final statements and adjustments."""

    queryset = IssueRequest.objects.select_related("period", "requested_by")
    serializer_class = ApprovalSerializer
    filterset_class = filterset_for(IssueRequest, "stage", "status", period="period__name")
    search_fields = ["period__name", "note"]
    access_rules = {"read": may_read_approvals, **dict.fromkeys(("approve", "reject"), may_approve_issue)}
    procedure = ISSUES
