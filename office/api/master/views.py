"""The API view of each kind of master data, by route."""

from collections.abc import Callable
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.models.network import Contingency, ContingencyLine, Line, LineRating, Link, LinkRating
from office.access import may_change_registrations
from office.api.base import get_action, post_action
from office.api.fields import CodeField, DayField, WhyField
from office.api.master.payments import Payments
from office.api.master.records import view_for
from office.workflows import transfers
from settlement.accounts.models import BankAccount, RequiredSecurity, Security
from settlement.billing.models import EarnedInterest, Filing, FlowBack, Holiday, ManualAdjustment
from settlement.claims.models import Claim
from wesm.changes.edits import Edit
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


class TransferUndoSerializer(serializers.Serializer):
    first_day = DayField(help_text="The new owner's first day, as it is recorded.")
    why = WhyField()


class TransferMoveSerializer(TransferUndoSerializer):
    new_first_day = DayField()


def _ownership_action(serializer: Any, **options: Any) -> Any:
    responses = Registrations.serializer_class(many=True)
    return post_action(serializer, responses=responses, pagination_class=None, filter_backends=[], **options)


class Resources(BaseResources):
    """Generators, customers and stores of energy. All that can change about one is in its registrations."""

    access_rules = BaseResources.access_rules | dict.fromkeys(
        ("transfer", "move_transfer", "undo_transfer"), may_change_registrations
    )

    @_ownership_action(TransferSerializer)
    def transfer(self, request: Request, code: str) -> Response:
        """Give it to another participant from a day on. The answer is its registrations."""
        return self._change_owner(transfers.transfer, TransferSerializer)

    @_ownership_action(TransferMoveSerializer, url_path="move-transfer")
    def move_transfer(self, request: Request, code: str) -> Response:
        """Correct the day of a transfer."""
        return self._change_owner(transfers.move_transfer, TransferMoveSerializer)

    @_ownership_action(TransferUndoSerializer, url_path="undo-transfer")
    def undo_transfer(self, request: Request, code: str) -> Response:
        """Give the new owner's days back to the old one."""
        return self._change_owner(transfers.undo_transfer, TransferUndoSerializer)

    def _change_owner(self, edits: Callable[..., list[Edit]], serializer: Any) -> Response:
        resource, body = self.get_object(), dict(self.valid_body(serializer))
        author = self.author(body.pop("why"))
        self.findings = transfers.make_edits(edits(resource, **body), author)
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
    "withholding-statuses": view_for(registry.WithholdingStatus, "valid_from"),
    "member-categories": view_for(registry.MemberCategory, "valid_from"),
    "nodes": view_for(registry.Node),
    "zones": view_for(registry.Zone),
    "resources": Resources,
    "registrations": Registrations,
    "contracts": view_for(registry.Contract),
    "parameters": view_for(registry.Parameter, "valid_from"),
    "network-lines": view_for(Line, "contingency"),
    "links": view_for(Link),
    "line-ratings": view_for(LineRating),
    "link-ratings": view_for(LinkRating),
    "contingencies": view_for(Contingency),
    "contingency-lines": view_for(ContingencyLine),
    "claims": Claims,
    "manual-adjustments": view_for(ManualAdjustment, "period"),
    "holidays": view_for(Holiday, "day"),
    "payments": Payments,
    "securities": view_for(Security),
    "required-securities": view_for(RequiredSecurity),
    "bank-accounts": view_for(BankAccount),
    "flow-backs": view_for(FlowBack, "period"),
    "earned-interest": view_for(EarnedInterest, "period"),
    "filings": view_for(Filing, "subject"),
}
