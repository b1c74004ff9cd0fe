"""The API view of each kind of master data, by route."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.models.network import Line, Link
from office.access import may_change_registrations
from office.api.base import get_action, post_action
from office.api.fields import CodeField, DayField, WhyField
from office.api.master.payments import Payments
from office.api.master.records import view_for
from office.workflows.records import transfer_resource
from settlement.accounts.models import Security
from settlement.billing.models import Filing, FlowBack, Holiday, ManualAdjustment
from settlement.claims.models import Claim
from wesm.changes.models import RecordApproval
from wesm.changes.second_person import approvals_of
from wesm.registry import models as registry

Registrations: Any = view_for(registry.Registration)
BaseResources: Any = view_for(registry.Resource)
BaseClaims: Any = view_for(Claim, "last_interval")
BaseDirectMemberChanges: Any = view_for(registry.DirectMemberChange, "applied", "valid_from")


class TransferSerializer(serializers.Serializer):
    participant = CodeField(queryset=registry.Participant.objects.all(), help_text="The new owner.")
    first_day = DayField()
    why = WhyField()


class Resources(BaseResources):
    """Generators, customers and stores of energy. All that can change about one is in its registrations."""

    access_rules = BaseResources.access_rules | {"transfer": may_change_registrations}

    @post_action(
        TransferSerializer,
        responses=Registrations.serializer_class(many=True),
        pagination_class=None,
        filter_backends=[],
    )
    def transfer(self, request: Request, code: str) -> Response:
        """Give it to another participant from a day on. The answer is its registrations."""
        resource = self.get_object()
        body = self.valid_body(TransferSerializer)
        self.findings = transfer_resource(resource, body["participant"], body["first_day"], self.author(body["why"]))
        registrations = Registrations.queryset.filter(resource=resource)
        return Response(Registrations.serializer_class(registrations, many=True).data)


class DirectMemberChanges(BaseDirectMemberChanges):
    """From its day on, a participant is billed through another direct member, or is one itself."""


class ClaimSerializer(BaseClaims.serializer_class):
    waiting = serializers.SerializerMethodField(help_text="Says so, if the claim waits for an approver.")

    class Meta(BaseClaims.serializer_class.Meta):
        fields = [*BaseClaims.serializer_class.Meta.fields, "waiting"]

    def get_waiting(self, claim: Claim) -> str:
        waits = f"Claim {claim.code} waits for an approver, and is not paid until it is approved."
        return waits if claim.status == Claim.Status.FILED else ""


class RecordApprovalSerializer(serializers.ModelSerializer):
    class Meta:
        model = RecordApproval
        exclude = ["kind", "record"]


class Claims(BaseClaims):
    """Claims for compensation. Only an approver sets `status` and `decision`. Anyone else's change files the claim."""

    serializer_class = ClaimSerializer

    @get_action(RecordApprovalSerializer(many=True), pagination_class=None, filter_backends=[])
    def decisions(self, request: Request, code: str) -> Response:
        """Each time that it was filed or decided, with its terms then, oldest first."""
        return Response(RecordApprovalSerializer(approvals_of(self.get_object()), many=True).data)


VIEWS = {
    "participants": view_for(registry.Participant),
    "direct-member-changes": DirectMemberChanges,
    "vat-statuses": view_for(registry.VatStatus, "valid_from"),
    "nodes": view_for(registry.Node),
    "zones": view_for(registry.Zone),
    "resources": Resources,
    "registrations": Registrations,
    "contracts": view_for(registry.Contract),
    "parameters": view_for(registry.Parameter, "valid_from"),
    "network-lines": view_for(Line, "contingency"),
    "links": view_for(Link),
    "claims": Claims,
    "manual-adjustments": view_for(ManualAdjustment, "period"),
    "holidays": view_for(Holiday, "day"),
    "payments": Payments,
    "securities": view_for(Security),
    "flow-backs": view_for(FlowBack, "period"),
    "filings": view_for(Filing, "subject"),
}
