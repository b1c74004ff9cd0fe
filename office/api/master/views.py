"""The API view of each kind of master data, by route."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.models.network import Line, Link
from office.access import may_transfer
from office.api.base import post_action
from office.api.errors import Conflict
from office.api.fields import CodeField, WhyField
from office.api.master.claims import Claims
from office.api.master.payments import Payments
from office.api.master.records import view_of
from office.workflows.records import save_direct_member_change, transfer_resource
from settlement.accounts.models import Security
from settlement.billing.models import Filing, FlowBack, Holiday, ManualAdjustment
from wesm.registry.models import (
    Contract,
    DirectMemberChange,
    Node,
    Parameter,
    Participant,
    Registration,
    Resource,
    VatStatus,
    Zone,
)

Registrations: Any = view_of(Registration)
PlainResources: Any = view_of(Resource)
PlainChanges: Any = view_of(DirectMemberChange, "applied", "valid_from")


class TransferSerializer(serializers.Serializer):
    participant = CodeField(queryset=Participant.objects.all(), help_text="The new owner.")
    first_day = serializers.DateField()
    why = WhyField()


class Resources(PlainResources):
    """Generators, customers and stores of energy. All that can change about one is in its registrations."""

    needs = PlainResources.needs | {"transfer": may_transfer}

    @post_action(
        TransferSerializer,
        responses=Registrations.serializer_class(many=True),
        pagination_class=None,
        filter_backends=[],
    )
    def transfer(self, request: Request, code: str) -> Response:
        """Give it to another participant from a day on. The answer is its registrations."""
        resource = self.get_object()
        transfer_resource(resource, **self.body(TransferSerializer), who=self.who)
        registrations = Registrations.queryset.filter(resource=resource)
        return Response(Registrations.serializer_class(registrations, many=True).data)


class DirectMemberChanges(PlainChanges):
    """From its day on, a participant is billed through another direct member, or is one itself."""

    save_workflow = staticmethod(save_direct_member_change)

    def check_object_permissions(self, request: Request, change: DirectMemberChange) -> None:
        if change.applied and self.action in ("update", "partial_update", "destroy"):
            raise Conflict("This change has taken effect. Undo it with another.")


VIEWS = {
    "participants": view_of(Participant),
    "direct-member-changes": DirectMemberChanges,
    "vat-statuses": view_of(VatStatus, "valid_from"),
    "nodes": view_of(Node),
    "zones": view_of(Zone),
    "resources": Resources,
    "registrations": Registrations,
    "contracts": view_of(Contract, fixed=("seller", "buyer")),
    "parameters": view_of(Parameter, "valid_from"),
    "network-lines": view_of(Line, "contingency"),
    "links": view_of(Link),
    "claims": Claims,
    "manual-adjustments": view_of(ManualAdjustment, "period"),
    "holidays": view_of(Holiday, "day"),
    "payments": Payments,
    "securities": view_of(Security),
    "flow-backs": view_of(FlowBack, "period"),
    "filings": view_of(Filing, "subject"),
}
