"""API routes to read, confirm, reject and withdraw BCQ declarations."""

from functools import cached_property
from typing import Any

from django.http import StreamingHttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import Access, is_member, is_staff_or_member
from office.api.base import ReadView, post_action
from office.api.downloads import download, file_response
from office.api.fields import CodeField, string_list
from office.api.filters import filterset_for
from office.models import Declaration
from office.workflows.declarations import deciding, quantities
from office.workflows.declarations.reading import readable_part
from office.workflows.declarations.review import declaration_review
from wesm.registry.recoding import Recoding


class DeclarationSerializer(serializers.ModelSerializer):
    seller = CodeField(read_only=True)
    buyer = CodeField(read_only=True)
    summary = serializers.SerializerMethodField(help_text="For each contract: its resources, intervals and MWh.")

    class Meta:
        model = Declaration
        fields = [
            *("id", "seller", "buyer", "status", "summary"),
            *(
                "declared_by",
                "declared_at",
                "decided_by",
                "decided_at",
                "reason",
                "superseded_by",
                "was_confirmed",
                "outcome",
            ),
        ]

    @cached_property
    def _recoding(self) -> Recoding:
        return Recoding.to_present()

    def get_summary(self, declaration: Declaration) -> list[dict[str, Any]]:
        return self._recoding.recode_json(declaration.summary)


class DeclaredContractSerializer(serializers.Serializer):
    seller, buyer, reference, line_rental_payer, first, last = (serializers.CharField() for _ in range(6))
    days = serializers.IntegerField()
    mwh = serializers.DecimalField(None, 9)
    replaces_mwh = serializers.DecimalField(None, 9, allow_null=True, help_text="In force, while it is waiting.")


class DeclarationReviewSerializer(serializers.Serializer):
    contracts = DeclaredContractSerializer(many=True)
    warnings = string_list("Those that the seller was given.")
    issued_periods = string_list()
    transferred = string_list("Why it cannot be confirmed.")
    moved = string_list("What was loaded after it was declared.")
    version = serializers.CharField()


class ReviewedDeclarationSerializer(DeclarationSerializer):
    review = serializers.SerializerMethodField()

    class Meta(DeclarationSerializer.Meta):
        fields = [*DeclarationSerializer.Meta.fields, "review"]

    @extend_schema_field(DeclarationReviewSerializer)
    def get_review(self, declaration: Declaration) -> Any:
        return DeclarationReviewSerializer(declaration_review(declaration)).data


class ConfirmationSerializer(serializers.Serializer):
    version = serializers.CharField(required=False, allow_blank=True, help_text="The `review.version` that you saw.")


class DeclarationRejectionSerializer(serializers.Serializer):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=300, help_text="The seller sees it.")


class Declarations(ReadView):
    """BCQs that a member uploaded as the seller. They count once the buyer confirms them."""

    queryset, visible_rows = Declaration.objects.none(), Access.declarations
    serializer_class, action_serializers = ReviewedDeclarationSerializer, {"list": DeclarationSerializer}
    filterset_class = filterset_for(Declaration, "seller", "buyer", "status", "declared_at")
    search_fields = ["seller__code", "buyer__code"]
    access_rules = {"read": is_staff_or_member, "confirm": is_member, "reject": is_member, "withdraw": is_member}

    def get_object(self) -> Declaration:
        return readable_part(self.access, super().get_object())

    def paginate_queryset(self, queryset: Any) -> Any:
        return [readable_part(self.access, each) for each in super().paginate_queryset(queryset) or ()]

    @download
    def file(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The quantities, as a BCQ file."""
        declaration = self.get_object()
        return file_response(f"declaration-{declaration.pk}.csv", [quantities.bcq_file(declaration)])

    @post_action(ConfirmationSerializer)
    def confirm(self, request: Request, pk: str) -> Response:
        """As the buyer, make the BCQs count."""
        return self._decide(Declaration.Status.CONFIRMED, **self.valid_body(ConfirmationSerializer))

    @post_action(DeclarationRejectionSerializer)
    def reject(self, request: Request, pk: str) -> Response:
        """As the buyer, refuse them."""
        return self._decide(Declaration.Status.REJECTED, **self.valid_body(DeclarationRejectionSerializer))

    @post_action()
    def withdraw(self, request: Request, pk: str) -> Response:
        """As the seller, take them back."""
        return self._decide(Declaration.Status.WITHDRAWN)

    def _decide(self, decision: str, **values: str) -> Response:
        deciding.decide(self.access, self.get_object().pk, decision, timezone.now(), **values)
        return self.retrieve(self.request)
