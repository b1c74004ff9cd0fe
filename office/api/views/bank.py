"""API routes for the lines of the bank's statements."""

from typing import Any

from django_filters.rest_framework import ChoiceFilter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import is_staff, may_match_bank_lines
from office.api.base import ReadView, get_action, post_action
from office.api.fields import StatementField, string_list
from office.api.filters import filterset_for
from office.workflows import bank_lines
from settlement.accounts.bank.suggestions import Suggestion, match_suggestions
from settlement.accounts.models import BankLine, BankMatch, Payment
from settlement.accounts.models.bank import LineStatus
from settlement.accounts.models.ledger import SET_ASIDE_ACCOUNTS
from settlement.billing.models import Statement

BaseBankLineFilters: Any = filterset_for(BankLine, "day", "submission")


class BankLineFilters(BaseBankLineFilters):
    status = ChoiceFilter(choices=LineStatus.choices)


class BankMatchSerializer(serializers.ModelSerializer):
    statement = serializers.IntegerField(source="payment.statement.number")
    amount = serializers.DecimalField(None, 2, source="payment.amount", help_text="Signed as on the statement.")

    class Meta:
        model = BankMatch
        fields = ["payment", "statement", "amount", "recorded"]


class BankLineSerializer(serializers.ModelSerializer):
    status = serializers.CharField(help_text=", ".join(LineStatus.values))
    unmatched = serializers.DecimalField(None, 2, help_text="The part that no payment accounts for.")
    matches = BankMatchSerializer(many=True)

    class Meta:
        model = BankLine
        fields = "__all__"


class RecordedLineSerializer(BankLineSerializer):
    warnings = string_list()


class SuggestionSerializer(serializers.Serializer):
    payments = serializers.ListField(
        child=serializers.ListField(child=serializers.IntegerField()), help_text="Each list could be linked."
    )
    statements = serializers.ListField(child=serializers.IntegerField())


class RecordingSerializer(serializers.Serializer):
    statement = StatementField(queryset=Statement.objects.all())
    amount = serializers.DecimalField(16, 2, required=False, help_text="Positive. By default, all that is unmatched.")


class LinkingSerializer(serializers.Serializer):
    payments = serializers.PrimaryKeyRelatedField(
        queryset=Payment.objects.all(), many=True, allow_empty=False, pk_field=serializers.IntegerField()
    )


class LineReasonSerializer(serializers.Serializer):
    why = serializers.CharField(max_length=300)


class SettingAsideSerializer(LineReasonSerializer):
    account = serializers.ChoiceField(SET_ASIDE_ACCOUNTS, default="", allow_blank=True, help_text="To post it to.")


class BankLines(ReadView):
    """The lines of the bank's statements, which are loaded as uploads."""

    queryset = BankLine.objects.with_status().prefetch_related("matches__payment__statement")
    serializer_class, filterset_class = BankLineSerializer, BankLineFilters
    search_fields = ["description", "reference"]
    access_rules = {"read": is_staff, **dict.fromkeys(("record", "link", "set_aside", "reopen"), may_match_bank_lines)}

    @get_action(SuggestionSerializer)
    def suggestions(self, request: Request, pk: str) -> Response:
        """The recorded payments and the open statements that its unmatched amount fits."""
        line = self.get_object()
        suggestion = match_suggestions([line])[0] if line.unmatched else Suggestion([], [])
        payments = [[each.pk for each in group] for group in suggestion.payments]
        return Response({"payments": payments, "statements": suggestion.statements})

    @post_action(RecordingSerializer, responses=RecordedLineSerializer)
    def record(self, request: Request, pk: str) -> Response:
        """Record it, or part of it, as a payment on a statement."""
        warnings = bank_lines.record_as_payment(self.get_object().pk, **self.valid_body(RecordingSerializer))
        return Response(self.retrieve(request).data | {"warnings": warnings})

    @post_action(LinkingSerializer)
    def link(self, request: Request, pk: str) -> Response:
        """Say which recorded payments it is."""
        bank_lines.link_payments(self.get_object().pk, **self.valid_body(LinkingSerializer))
        return self.retrieve(request)

    @post_action(SettingAsideSerializer, url_path="set-aside")
    def set_aside(self, request: Request, pk: str) -> Response:
        """Say that it is no member's payment."""
        bank_lines.set_aside(self.get_object().pk, **self.valid_body(SettingAsideSerializer))
        return self.retrieve(request)

    @post_action(LineReasonSerializer, responses=RecordedLineSerializer)
    def reopen(self, request: Request, pk: str) -> Response:
        """Make it unmatched again, and reverse the payments that were recorded from it."""
        warnings = bank_lines.reopen(self.get_object().pk, **self.valid_body(LineReasonSerializer))
        return Response(self.retrieve(request).data | {"warnings": warnings})
