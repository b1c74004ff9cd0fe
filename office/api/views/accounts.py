"""API routes for members' accounts, payouts and margin calls."""

from typing import Any

from django.http import StreamingHttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import Access, is_staff, is_staff_or_member, may_approve_payout, may_request_payout
from office.api.base import ReadView, View, get_action
from office.api.downloads import FILE_RESPONSE, PdfAndXlsxMixin, download, file_response
from office.api.fields import CodeField
from office.api.filters import filterset_for
from office.api.views.issues import ApprovableView, RequestSerializer
from office.workflows.payouts import PAYOUTS, request_payout
from settlement.accounts.balances import account_movements
from settlement.accounts.exports import BALANCE_COLUMNS
from settlement.accounts.issue_ledger import Balance
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import MarginCall, Payout, PayoutLine
from settlement.accounts.payouts import status_in_words
from settlement.billing.models import Issue
from settlement.reports.report_files import default_notice_file, remittance_file
from wesm.core.units import TOTAL
from wesm.database.days import check_day
from wesm.registry.models import Participant


def _money_field(decimals: int = 2) -> serializers.DecimalField:
    return serializers.DecimalField(None, decimals)


class DayQuery(serializers.Serializer):
    day = serializers.DateField(
        default=timezone.localdate, validators=[check_day], help_text="As at its end. By default today."
    )


class BalanceSerializer(serializers.Serializer):
    day = serializers.DateField()
    billed, interest, paid, outstanding, overdue = (_money_field() for _ in BALANCE_COLUMNS)


class InstalmentSerializer(serializers.Serializer):
    due_on, amount = serializers.DateField(), _money_field()


class InterestDaysSerializer(serializers.Serializer):
    first_day, last_day, days = serializers.DateField(), serializers.DateField(), serializers.IntegerField()
    overdue, percent, year_days, interest = _money_field(), _money_field(4), serializers.IntegerField(), _money_field(6)


class StandingSerializer(BalanceSerializer):
    instalments = InstalmentSerializer(many=True)
    interest_days = InterestDaysSerializer(many=True)
    working = serializers.CharField()


class MovementSerializer(serializers.Serializer):
    day, statement = serializers.DateField(), serializers.IntegerField()
    what, reference = serializers.CharField(), serializers.CharField()
    amount, balance = _money_field(), _money_field()


class AccountSerializer(BalanceSerializer):
    participant = serializers.CharField()
    movements = MovementSerializer(many=True)


class Accounts(mixins.RetrieveModelMixin, View):
    """A member's account. The tables `balances` and `ageing` list them all."""

    queryset, serializer_class = Participant.objects.none(), AccountSerializer
    lookup_field, lookup_url_kwarg, lookup_value_regex = "code__iexact", "code", ".+?"
    pagination_class, filter_backends = None, []
    access_rules = {"read": is_staff_or_member}

    def get_queryset(self) -> Any:
        return self.access.account_holders()

    def get_object(self) -> Participant:
        self.kwargs["code"] = Participant.present_code(self.kwargs["code"])
        return super().get_object()

    @extend_schema(parameters=[DayQuery])
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        member, day, ledger = self.get_object(), self.valid_query(DayQuery)["day"], MemberLedger()
        balance = ledger.balances(day, [member.pk]).get(member.pk, Balance())
        values = {"participant": member.code, "day": day, "movements": account_movements(member.pk, day, ledger)}
        amounts = {name: TOTAL.decimal(getattr(balance, name)) for name in BALANCE_COLUMNS}
        return Response(AccountSerializer(values | amounts).data)

    @get_action(FILE_RESPONSE, query=DayQuery, url_path="default-notice")
    def default_notice(self, request: Request, code: str) -> StreamingHttpResponse:
        """Its notice of default, as a PDF."""
        name, content = default_notice_file(self.get_object(), self.valid_query(DayQuery)["day"], timezone.now())
        return file_response(name, [content])


class PayoutLineSerializer(serializers.ModelSerializer):
    statement = serializers.IntegerField(source="statement.number")
    participant = serializers.CharField(source="statement.party.code")

    class Meta:
        model = PayoutLine
        fields = ["participant", "statement", "amount", "payee"]


class PayoutSerializer(RequestSerializer):
    procedure = PAYOUTS
    requested_by = serializers.CharField()
    reference = serializers.CharField(help_text="Of its payments.")
    lines = PayoutLineSerializer(many=True)
    status_in_words = serializers.SerializerMethodField(help_text="It says so if its payments have been reversed.")

    class Meta:
        model = Payout
        fields = "__all__"

    def get_status_in_words(self, payout: Payout) -> str:
        return status_in_words(payout)


class NewPayoutSerializer(serializers.Serializer):
    issue = serializers.PrimaryKeyRelatedField(
        queryset=Issue.objects.all(), default=None, allow_null=True, help_text="By default, all issues."
    )


class Payouts(PdfAndXlsxMixin, ApprovableView):
    """Requests to pay members. An approved one's PDF, workbook and CSV are its remittance list."""

    queryset = Payout.objects.select_related("requested_by").prefetch_related("lines__statement")
    serializer_class = PayoutSerializer
    filterset_class = filterset_for(Payout, "status")
    search_fields = ["note"]
    access_rules = {"read": is_staff, "create": may_request_payout}
    access_rules |= {"approve": may_approve_payout, "reject": may_approve_payout}
    procedure = PAYOUTS

    @extend_schema(request=NewPayoutSerializer)
    def create(self, request: Request) -> Response:
        """Ask to pay all that may be paid today. It replaces a request that is still waiting."""
        payout = request_payout(self.access.user, timezone.now(), **self.valid_body(NewPayoutSerializer))
        return Response(self.get_serializer(self.get_queryset().get(pk=payout.pk)).data, status.HTTP_201_CREATED)

    @download
    def csv(self, request: Request, pk: str) -> StreamingHttpResponse:
        """As CSV."""
        return self._document_response("csv")

    def document_file(self, suffix: str) -> tuple[str, bytes]:
        return remittance_file(self.get_object(), suffix)


class MarginCallSerializer(serializers.ModelSerializer):
    participant = CodeField(read_only=True)

    class Meta:
        model = MarginCall
        fields = "__all__"


class MarginCalls(ReadView):
    """Demands for more security. One is open while `closed_on` is null."""

    queryset, visible_rows = MarginCall.objects.none(), Access.margin_calls
    serializer_class = MarginCallSerializer
    filterset_class = filterset_for(MarginCall, "participant", "raised_on")
    search_fields = ["participant__code"]
    access_rules = {"read": is_staff_or_member}
