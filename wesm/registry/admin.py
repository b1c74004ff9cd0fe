from django.contrib import admin

from wesm.adminbase import RecordAdmin
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import (
    ApprovedPrice,
    Contract,
    FuelRate,
    Intervention,
    Island,
    IslandMember,
    Node,
    OverridingLimit,
    Parameter,
    Participant,
    Registration,
    Resource,
    Zone,
)


@admin.register(Participant)
class ParticipantAdmin(RecordAdmin):
    list_display = ["code", "name", "billed_through", "vat", "tin"]
    list_filter = ["vat", ("billed_through", admin.EmptyFieldListFilter)]
    list_select_related = ["billed_through"]
    search_fields = ["code", "name", "tin"]
    autocomplete_fields = ["billed_through"]
    fields = ["code", "name", "billed_through", "vat", "address", "tin"]
    fixed_once_added = ("code",)


@admin.register(Node)
class NodeAdmin(RecordAdmin):
    list_display = fields = ["code", "region"]
    list_filter = ["region"]
    search_fields = ["code"]
    fixed_once_added = ("code",)


@admin.register(Resource, Zone)
class NamedAdmin(RecordAdmin):
    list_display = search_fields = fields = ["code", "name"]
    fixed_once_added = ("code",)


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
    ]


@admin.register(Contract)
class ContractAdmin(RecordAdmin):
    list_display = fields = ["seller", "buyer", "title", "valid_from", "valid_to"]
    list_select_related = autocomplete_fields = ["seller", "buyer"]
    search_fields = ["seller__code", "buyer__code", "title"]
    fixed_once_added = ("seller", "buyer")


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
