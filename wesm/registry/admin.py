"""Admin pages for registration data, notices and parameters."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from wesm.admin.base import RecordAdmin, link
from wesm.core.calendar import local_day
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import (
    ApprovedPrice,
    Contract,
    DirectMemberChange,
    FuelRate,
    Intervention,
    Island,
    IslandMember,
    Meter,
    MeterMapping,
    Node,
    OverridingLimit,
    Parameter,
    Participant,
    Registration,
    Resource,
    TransmissionRight,
    Zone,
)
from wesm.registry.transfers import apply_direct_member_changes


@admin.register(Participant)
class ParticipantAdmin(RecordAdmin):
    list_display = ["code", "name", "billed_through", "vat", "tin"]
    list_filter = ["vat", ("billed_through", admin.EmptyFieldListFilter)]
    list_select_related = ["billed_through"]
    search_fields = ["code", "name", "tin"]
    autocomplete_fields = ["billed_through"]
    fields = ["code", "name", "billed_through", "vat", "address", "tin"]
    fixed_once_added = ("code",)


@admin.register(DirectMemberChange)
class DirectMemberChangeAdmin(RecordAdmin):
    list_display = ["participant", "billed_through", "valid_from", "applied", "reason"]
    list_select_related = autocomplete_fields = ["participant", "billed_through"]
    search_fields = ["participant__code", "billed_through__code"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and not (obj and obj.applied)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.applied)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        apply_direct_member_changes(local_day(timezone.now()))


@admin.register(Node)
class NodeAdmin(RecordAdmin):
    list_display = ["code", "region", "voltage"]
    list_filter = ["region"]
    search_fields = ["code"]
    fixed_once_added = ("code",)


@admin.register(Zone, Meter)
class NamedAdmin(RecordAdmin):
    list_display = search_fields = fields = ["code", "name"]
    fixed_once_added = ("code",)


@admin.register(Resource)
class ResourceAdmin(NamedAdmin):
    def get_list_display(self, request: HttpRequest) -> list[str]:
        return [*self.list_display, "owners", *["transfer"] * request.user.has_perm("registry.change_registration")]

    def owners(self, resource: Resource) -> str:
        return link(reverse("admin:registry_registration_changelist", query={"resource": resource.pk}), "Registrations")

    def transfer(self, resource: Resource) -> str:
        return link(reverse("web:transfer", args=[resource.pk]), "Transfer")


@admin.register(Registration)
class RegistrationAdmin(RecordAdmin):
    list_display = ["resource", "participant", "kind", "region", "node", "zone", "valid_from", "valid_to"]
    list_filter = ["kind", "region", "scheduling", "zone"]
    list_select_related = autocomplete_fields = ["resource", "participant", "node", "zone"]
    search_fields = ["resource__code", "participant__code", "participant__name", "node__code"]
    fieldsets = [
        ("Ownership", {"fields": [("resource", "participant"), ("valid_from", "valid_to")]}),
        ("Place", {"fields": [("kind", "region"), ("node", "zone"), "fuel"]}),
        ("Dispatch", {"fields": [("scheduling", "pro_rata_group"), ("min_mw", "max_mw"), ("ramp_up", "ramp_down")]}),
        (
            "Reserves",
            {
                "fields": [
                    ("regulating_min_mw", "regulating_max_mw"),
                    ("governor_response_mw", "governor_breakpoint_mw"),
                    ("droop_capacity_mw", "mandatory_response_mw"),
                ]
            },
        ),
        ("Storage", {"fields": [("capacity_mwh", "efficiency_percent")]}),
    ]


@admin.register(MeterMapping)
class MeterMappingAdmin(RecordAdmin):
    list_display = fields = ["meter", "resource", "direction", "loss_factor", "minutes", "valid_from", "valid_to"]
    list_select_related = autocomplete_fields = ["meter", "resource"]
    search_fields = ["meter__code", "resource__code"]


@admin.register(Contract)
class ContractAdmin(RecordAdmin):
    list_display = fields = ["seller", "buyer", "title", "valid_from", "valid_to"]
    list_select_related = autocomplete_fields = ["seller", "buyer"]
    search_fields = ["seller__code", "buyer__code", "title"]
    fixed_once_added = ("seller", "buyer")


@admin.register(TransmissionRight)
class TransmissionRightAdmin(RecordAdmin):
    list_display = fields = ["code", "sending", "receiving", "mw", "loss_percent", "holder", "valid_from", "valid_to"]
    list_select_related = autocomplete_fields = ["sending", "receiving", "holder"]
    search_fields = ["code", "sending__code", "receiving__code"]


@admin.register(Parameter)
class ParameterAdmin(RecordAdmin):
    list_display = ["name", "value", "valid_from", "meaning", "source"]
    search_fields = ["name", "source"]

    def meaning(self, parameter: Parameter) -> str:
        return CATALOGUE[parameter.name].meaning


@admin.register(OverridingLimit)
class OverridingLimitAdmin(RecordAdmin):
    list_display = fields = ["resource", "reason", "first_interval", "last_interval", "min_mw", "max_mw"]
    list_filter = ["reason"]
    list_select_related = autocomplete_fields = ["resource"]
    search_fields = ["resource__code"]


@admin.register(Intervention)
class InterventionAdmin(RecordAdmin):
    list_display = fields = ["region", "island", "kind", "first_interval", "last_interval", "reason"]
    list_filter = ["region", "kind"]
    list_select_related = ["island"]


@admin.register(Island)
class IslandAdmin(RecordAdmin):
    search_fields = ["code"]


@admin.register(IslandMember)
class IslandMemberAdmin(RecordAdmin):
    list_display = list_select_related = autocomplete_fields = ["island", "resource"]


@admin.register(ApprovedPrice)
class ApprovedPriceAdmin(RecordAdmin):
    list_display = fields = ["resource", "first_interval", "last_interval", "price", "source"]
    list_select_related = autocomplete_fields = ["resource"]
    search_fields = ["resource__code"]


@admin.register(FuelRate)
class FuelRateAdmin(RecordAdmin):
    list_display = ["resource", "period", "rate"]
    list_select_related = autocomplete_fields = ["resource"]
    search_fields = ["resource__code", "period"]
