"""The API's routes for claims, which only an approver decides."""

from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied

from office.api.master.records import view_for
from settlement.claims.deciding import may_decide_claims, may_delete_claim, status_after_change
from settlement.claims.models import Claim

BaseClaims: Any = view_for(Claim, "last_interval")
BaseClaimSerializer: Any = BaseClaims.serializer_class


class ClaimSerializer(BaseClaimSerializer):
    waiting = serializers.SerializerMethodField(help_text="Says so, if the claim waits for an approver.")

    class Meta(BaseClaimSerializer.Meta):
        fields = [*BaseClaimSerializer.Meta.fields, "waiting"]

    def get_waiting(self, claim: Claim) -> str:
        return " ".join(claim.warnings())

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        status_fields = (
            {} if may_decide_claims(self.context["request"].user) else status_after_change(self.instance, attrs)
        )
        return super().validate(attrs | status_fields)


class Claims(BaseClaims):
    """Claims for compensation. Only an approver sets `status` and `decision`. Anyone else's change files the claim."""

    serializer_class = ClaimSerializer

    def perform_destroy(self, instance: Claim) -> None:
        if not may_delete_claim(self.request.user, instance):
            raise PermissionDenied(f"Claim {instance} is {instance.status}. Ask an approver to reopen or reject it.")
        super().perform_destroy(instance)
