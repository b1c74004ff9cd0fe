"""API routes to read, confirm, reject and withdraw BCQ declarations."""

from django.http import StreamingHttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from office import declarations
from office.access import (
    Access,
    member,
    staff_or_member,
)
from office.api.base import ReadView
from office.api.downloads import document, download
from office.api.fields import CodeField
from office.api.filters import filters_on
from office.models import Declaration


class DeclarationSerializer(serializers.ModelSerializer):
    seller = CodeField(read_only=True)
    buyer = CodeField(read_only=True)

    class Meta:
        model = Declaration
        fields = [
            *("id", "seller", "buyer", "status", "summary"),
            *("declared_by", "declared_at", "decided_by", "decided_at"),
        ]


@extend_schema(request=None)
class Declarations(ReadView):
    """BCQs that a member uploaded as the seller. They count once the buyer confirms them."""

    queryset, visible = Declaration.objects.none(), Access.declarations
    serializer_class = DeclarationSerializer
    filterset_class = filters_on(Declaration, "seller", "buyer", "status", "declared_at")
    search_fields = ["seller__code", "buyer__code"]
    needs = {"read": staff_or_member, "confirm": member, "reject": member, "withdraw": member}

    @download
    def file(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The quantities, as a BCQ file."""
        declaration = self.get_object()
        return document(f"declaration-{declaration.pk}.csv", [declaration.content.encode()])

    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """As the buyer, make the BCQs count."""
        return self._decide(Declaration.Status.CONFIRMED)

    @action(["post"], detail=True)
    def reject(self, request: Request, pk: str) -> Response:
        """As the buyer, refuse them."""
        return self._decide(Declaration.Status.REJECTED)

    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """As the seller, take them back."""
        return self._decide(Declaration.Status.WITHDRAWN)

    def _decide(self, decision: str) -> Response:
        declarations.decide(self.access, self.get_object().pk, decision, timezone.now())
        return self.retrieve(self.request)
