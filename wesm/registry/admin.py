"""Admin pages for registration data, notices and parameters."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from wesm.admin.base import RecordAdmin, link
from wesm.core.days import ONE_DAY, Days
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.direct_member_changes import overridden_changes
from wesm.registry.models import (
    ApprovedPrice,
    Contract,
    DirectMemberChange,
    FuelRate,
    Intervention,
    Island,
    IslandMember,
    MemberCategory,
    Meter,
    MeterMapping,
    Node,
    OverridingLimit,
    Parameter,
    Participant,
    Registration,
    Resource,
    TransmissionRight,
    VatStatus,
    WithholdingStatus,
    Zone,
)
from wesm.registry.models.participants import current_routes, pending_route_changes


class RegistryAdmin(RecordAdmin):
    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name in ("kind", "region"):  # they have defaults for files, but a person should choose
            options |= {"choices": db_field.get_choices(blank_choice=[("", "Select value")]), "initial": None}
        return super().formfield_for_choice_field(db_field, request, **options)


def _registration_status(last_day: date | None) -> str:
    if last_day is None:
        return "Registered"
    return f"Ended on {last_day}" if last_day < timezone.localdate() else f"Registered until {last_day}"


class VatTodayFilter(admin.SimpleListFilter):
    title = "VAT status today"
    parameter_name = "vat_today"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return Participant.Vat.choices

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(vat_now=self.value()) if self.value() else queryset


class RecodableAdmin(RegistryAdmin):
    readonly_fields = ["former_codes"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [*super().get_fields(request, obj), *["former_codes"] * bool(obj and self.former_codes(obj))]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any) -> Any:
        form = super().get_form(request, obj, change, **options)
        if obj and (code := form.base_fields.get("code")):
            code.required, code.help_text = False, "If you correct it, the old code still works in files."
            form.clean_code = lambda filled: filled.cleaned_data["code"] or filled.instance.code
        return form

    def former_codes(self, record: Any) -> str:
        return ", ".join(each.code for each in record.aliases.exclude(code=record.code))


@admin.register(Participant)
class ParticipantAdmin(RecodableAdmin):
    list_display = ["code", "name", "billed_through", "vat_today", "tin", "status"]
    list_filter = [
        VatTodayFilter,
        ("billed_through", admin.EmptyFieldListFilter),
        ("valid_to", admin.EmptyFieldListFilter),
        "placeholder",
    ]
    list_select_related = ["billed_through"]
    search_fields = ["code", "name", "tin", "aliases__code"]
    autocomplete_fields = ["billed_through"]
    fields = ["code", "name", "billed_through", "vat", "address", "tin", "valid_to", "placeholder"]

    def get_queryset(self, request: HttpRequest) -> Any:
        today = timezone.localdate()
        dated = VatStatus.objects.filter(participant=OuterRef("pk"), valid_from__lte=today).order_by("-valid_from")
        return super().get_queryset(request).annotate(vat_now=Coalesce(Subquery(dated.values("vat")[:1]), "vat"))

    @admin.display(description="VAT status today", ordering="vat_now")
    def vat_today(self, participant: Any) -> str:
        return Participant.Vat(participant.vat_now).label

    @admin.display(ordering="valid_to")
    def status(self, participant: Participant) -> str:
        return "Placeholder" if participant.placeholder else _registration_status(participant.valid_to)


class StatusAdmin(RegistryAdmin):
    list_select_related = autocomplete_fields = ["participant"]
    search_fields = ["participant__code", "participant__name"]
    succeeds_by = "participant"


@admin.register(VatStatus)
class VatStatusAdmin(StatusAdmin):
    list_display = fields = ["participant", "vat", "valid_from"]
    list_filter = ["vat"]


@admin.register(WithholdingStatus)
class WithholdingStatusAdmin(StatusAdmin):
    list_display = fields = ["participant", "withholding_agent", "withholding_exempt", "valid_from"]


@admin.register(MemberCategory)
class MemberCategoryAdmin(StatusAdmin):
    list_display = fields = ["participant", "category", "valid_from"]
    list_filter = ["category"]


@admin.register(DirectMemberChange)
class DirectMemberChangeAdmin(RegistryAdmin):
    list_display = ["participant", "billed_through", "valid_from", "status", "reason"]
    list_select_related = autocomplete_fields = ["participant", "billed_through"]
    search_fields = ["participant__code", "billed_through__code"]
    succeeds_by = "participant"

    @admin.display(ordering="applied")
    def status(self, change: DirectMemberChange) -> str:
        if change.applied:
            return "Applied, and since undone" if change in overridden_changes(change.participant) else "Applied"
        blocked = current_routes().blocked_changes(pending_route_changes())
        refusals = {each.number: refusal for each, refusal in blocked.items()}
        return f"Cannot take effect. {refusals[change.pk]}" if change.pk in refusals else "Waiting"


@admin.register(Node)
class NodeAdmin(RegistryAdmin):
    list_display = ["code", "region", "voltage"]
    list_filter = ["region"]
    search_fields = ["code"]


@admin.register(Zone, Meter)
class ZoneAndMeterAdmin(RegistryAdmin):
    list_display = search_fields = fields = ["code", "name"]


@admin.register(Resource)
class ResourceAdmin(RecodableAdmin):
    list_display = fields = ["code", "name"]
    search_fields = ["code", "name", "aliases__code"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("registrations")

    def status(self, resource: Resource) -> str:
        registrations, today = list(resource.registrations.all()), timezone.localdate()
        if not registrations:
            return "Not registered"
        gaps = Days(today, date.max).without(each.days for each in registrations)
        if not gaps:
            return _registration_status(None)
        if gaps[0].first > today:
            return _registration_status(gaps[0].first - ONE_DAY)
        if gaps[0].last < date.max:
            return f"Starts on {gaps[0].last + ONE_DAY}"
        return _registration_status(registrations[-1].valid_to)

    def get_list_display(self, request: HttpRequest) -> list[str]:
        may_transfer = request.user.has_perm("registry.change_registration")
        return [*self.list_display, "status", "owners", *["transfer"] * may_transfer]

    def owners(self, resource: Resource) -> str:
        return link(reverse("admin:registry_registration_changelist", query={"resource": resource.pk}), "Registrations")

    def transfer(self, resource: Resource) -> str:
        return link(reverse("web:transfer", args=[resource.pk]), "Transfer")


@admin.register(Registration)
class RegistrationAdmin(RegistryAdmin):
    list_display = ["resource", "participant", "kind", "region", "node", "zone", "valid_from", "valid_to"]
    list_filter = ["kind", "region", "scheduling", "zone", "inferred", "participant__placeholder"]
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
class MeterMappingAdmin(RegistryAdmin):
    fields = ["meter", "resource", "direction", "loss_factor", "minutes", "valid_from", "valid_to"]
    list_display = [*fields, "readings"]
    list_select_related = autocomplete_fields = ["meter", "resource"]
    search_fields = ["meter__code", "resource__code"]

    def readings(self, mapping: MeterMapping) -> str:
        return link(reverse("web:reapply-mapping", args=[mapping.meter_id]), "Apply to loaded readings")


@admin.register(Contract)
class ContractAdmin(RegistryAdmin):
    list_display = fields = ["seller", "buyer", "title", "valid_from", "valid_to"]
    list_select_related = autocomplete_fields = ["seller", "buyer"]
    search_fields = ["seller__code", "buyer__code", "title"]


@admin.register(TransmissionRight)
class TransmissionRightAdmin(RegistryAdmin):
    list_display = fields = ["code", "sending", "receiving", "mw", "loss_percent", "holder", "valid_from", "valid_to"]
    list_select_related = autocomplete_fields = ["sending", "receiving", "holder"]
    search_fields = ["code", "sending__code", "receiving__code"]


@admin.register(Parameter)
class ParameterAdmin(RegistryAdmin):
    list_display = ["name", "value", "valid_from", "meaning", "source"]
    search_fields = ["name", "source"]
    succeeds_by = "name"

    def meaning(self, parameter: Parameter) -> str:
        return CATALOGUE[parameter.name].meaning


@admin.register(OverridingLimit)
class OverridingLimitAdmin(RegistryAdmin):
    list_display = fields = ["resource", "reason", "first_interval", "last_interval", "min_mw", "max_mw"]
    list_filter = ["reason"]
    list_select_related = autocomplete_fields = ["resource"]
    search_fields = ["resource__code"]


@admin.register(Intervention)
class InterventionAdmin(RegistryAdmin):
    list_display = fields = ["region", "island", "kind", "first_interval", "last_interval", "reason"]
    list_filter = ["region", "kind"]
    list_select_related = ["island"]
    search_fields = ["region", "island__code", "reason"]


@admin.register(Island)
class IslandAdmin(RegistryAdmin):
    search_fields = ["code"]


@admin.register(IslandMember)
class IslandMemberAdmin(RegistryAdmin):
    list_display = list_select_related = autocomplete_fields = ["island", "resource"]
    search_fields = ["island__code", "resource__code"]


@admin.register(ApprovedPrice)
class ApprovedPriceAdmin(RegistryAdmin):
    list_display = fields = ["resource", "first_interval", "last_interval", "price", "source"]
    list_select_related = autocomplete_fields = ["resource"]
    search_fields = ["resource__code"]


@admin.register(FuelRate)
class FuelRateAdmin(RegistryAdmin):
    list_display = ["resource", "period", "rate"]
    list_select_related = autocomplete_fields = ["resource"]
    search_fields = ["resource__code", "period"]
