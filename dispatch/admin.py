"""Admin pages for the network, its constraints and dispatch runs."""

from django.contrib import admin

from dispatch.models import network
from dispatch.models.runs import DispatchRun
from wesm.admin.base import ReadOnlyAdmin, RecordAdmin
from wesm.admin.searching import SpanSearchMixin

DATES = ("valid_from", "valid_to")


class BranchAdmin(RecordAdmin):
    list_select_related = autocomplete_fields = ["from_node", "to_node"]
    search_fields = ["code", "from_node__code", "to_node__code"]


@admin.register(network.Line)
class LineAdmin(BranchAdmin):
    list_display = ["code", "from_node", "to_node", "limit_mw", "contingency_limit_mw", "contingency", "local"]
    list_filter = ["contingency", "local"]
    fields = [
        "code",
        ("from_node", "to_node"),
        ("r", "x", "shift_degrees"),
        tuple(list_display[3:5]),
        ("min_angle_degrees", "max_angle_degrees"),
        "contingency",
        "local",
        ("charging", "tap"),
        DATES,
    ]


@admin.register(network.Link)
class LinkAdmin(BranchAdmin):
    list_display = ["code", "from_node", "to_node", "forward_mw", "reverse_mw", "loss_percent"]
    fields = [*list_display, ("min_mw", "idle_minutes"), ("must_flow_mw", "fixed_loss_mw"), "flow_prices", DATES]


@admin.register(network.BranchGroup)
class BranchGroupAdmin(RecordAdmin):
    list_display = fields = ["code", "limit_mw", "reverse_limit_mw", *DATES]
    search_fields = ["code"]


@admin.register(network.GroupLine)
class GroupLineAdmin(RecordAdmin):
    list_display = ["group", "line", "factor"]
    list_select_related = autocomplete_fields = ["group", "line"]
    search_fields = ["group__code", "line__code"]


@admin.register(network.Contingency)
class ContingencyAdmin(RecordAdmin):
    list_display = fields = ["code", *DATES]
    search_fields = ["code"]


@admin.register(network.ContingencyLine)
class ContingencyLineAdmin(RecordAdmin):
    list_display = list_select_related = autocomplete_fields = ["contingency", "line"]
    search_fields = ["contingency__code", "line__code"]


@admin.register(network.ProviderCap)
class ProviderCapAdmin(RecordAdmin):
    list_display = fields = ["code", "product", "cap_mw", *DATES]
    search_fields = ["code"]


@admin.register(network.CapMember)
class CapMemberAdmin(RecordAdmin):
    list_display = list_select_related = autocomplete_fields = ["cap", "participant", "resource"]
    search_fields = ["cap__code", "participant__code", "resource__code"]


@admin.register(network.Outage)
class OutageAdmin(RecordAdmin):
    list_display = ["__str__", "reason"]
    list_select_related = autocomplete_fields = ["line", "link", "resource"]
    search_fields = ["line__code", "link__code", "resource__code", "reason"]


@admin.register(network.LineRating)
class LineRatingAdmin(RecordAdmin):
    list_display = fields = ["line", "first_interval", "last_interval", "limit_mw", "ex_post_only"]
    list_select_related = autocomplete_fields = ["line"]
    search_fields = ["line__code"]


@admin.register(network.LinkRating)
class LinkRatingAdmin(RecordAdmin):
    list_display = fields = ["link", "first_interval", "last_interval", "forward_mw", "reverse_mw", "ex_post_only"]
    list_select_related = autocomplete_fields = ["link"]
    search_fields = ["link__code"]


@admin.register(network.LinkSchedule)
class LinkScheduleAdmin(RecordAdmin):
    list_display = fields = ["link", "first_interval", "last_interval", "direction"]
    list_select_related = autocomplete_fields = ["link"]
    search_fields = ["link__code", "direction"]


@admin.register(network.ErroneousConstraint)
class ErroneousConstraintAdmin(RecordAdmin):
    list_display = ["__str__", "reason"]
    list_select_related = autocomplete_fields = ["line", "group"]
    search_fields = ["line__code", "group__code", "reason"]


@admin.register(DispatchRun)
class DispatchRunAdmin(SpanSearchMixin, ReadOnlyAdmin):
    list_display = ["id", "span", "kind", "status", "started_by", "started_at", "pricing_error"]
    list_display_links = ["id", "span"]
    list_filter = ["kind", "status"]
    search_fields = ["id__exact", "kind", "status", "started_by", "pricing_error"]
    detail_route = ("web:dispatch-run", "pk")
