"""API routes to read and download issued statements."""

from typing import Any

from django.db.models import Prefetch
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import Access, is_staff_or_member
from office.api.base import ReadView, get_action
from office.api.downloads import PdfAndXlsxMixin
from office.api.fields import CodeField, plain_statement_number
from office.api.filters import filterset_for
from office.api.views.accounts import DayQuery, StandingSerializer
from settlement.accounts.balances import statement_balance
from settlement.billing.file_cache import OpenFile
from settlement.billing.models import Statement, StatementItem
from settlement.billing.models.statements import statement_name_in_sql
from settlement.reports.statements.cached_files import statement_file


class ItemSerializer(serializers.ModelSerializer):
    member = CodeField(read_only=True)

    class Meta:
        model = StatementItem
        fields = ["member", "charge", "amount", "billed_before"]


class StatementSummarySerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="__str__", help_text="As printed: `S-000001`.")
    period = serializers.CharField(source="issue.period")
    stage = serializers.CharField(source="issue.stage")
    run = serializers.IntegerField(source="issue.run_id")
    participant = serializers.CharField(source="party.code")

    class Meta:
        model = Statement
        fields = ["number", "name", "issue", "period", "stage", "run", "participant", "amount"]


class StatementSerializer(StatementSummarySerializer):
    items = ItemSerializer(many=True)

    class Meta(StatementSummarySerializer.Meta):
        fields = [*StatementSummarySerializer.Meta.fields, "party", "members", "vat_base", "items"]


class Statements(PdfAndXlsxMixin, ReadView):
    """What was issued to each direct member."""

    queryset, visible_rows = Statement.objects.none(), Access.statements
    lookup_field, lookup_value_regex = "number", "(?:[Ss]-)?[0-9]+"
    serializer_class, action_serializers = StatementSerializer, {"list": StatementSummarySerializer}
    filterset_class = filterset_for(
        Statement, "participant", "issue", period="issue__period__name", stage="issue__stage"
    )
    search_fields = ["printed", "participant__code", "party__name"]
    access_rules = {"read": is_staff_or_member}

    def get_queryset(self) -> Any:
        items = Prefetch("items", StatementItem.objects.select_related("member").order_by("pk"))
        statements = super().get_queryset().annotate(printed=statement_name_in_sql())
        return statements.prefetch_related(*[items] * (self.action == "retrieve"))

    def get_object(self) -> Any:
        self.kwargs["number"] = plain_statement_number(self.kwargs["number"])
        return super().get_object()

    @get_action(StandingSerializer, query=DayQuery)
    def standing(self, request: Request, number: str) -> Response:
        """What is paid and open on it, with its instalments, and the days and rates of its interest."""
        return Response(
            StandingSerializer(statement_balance(self.get_object(), self.valid_query(DayQuery)["day"])).data
        )

    def document_file(self, suffix: str) -> OpenFile:
        return statement_file(self.get_object(), suffix, timezone.now())
