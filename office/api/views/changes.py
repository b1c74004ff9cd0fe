"""The API's route for the change log."""

from django_filters import NumberFilter
from rest_framework import serializers

from office.access import Access, is_staff
from office.api.base import ReadView
from office.api.filters import filterset_for
from wesm.changes.models import Change


class LogEntrySerializer(serializers.ModelSerializer):
    class Meta:
        model = Change
        exclude = ["event"]


class LogFilter(filterset_for(Change, "kind", "record", "who", "made_at")):  # type: ignore[misc]
    since = NumberFilter("revision", "gt", help_text="Only what came after this revision.")


class Changes(ReadView):
    """The change log, in the order of commit. To follow it, ask `since` the last `revision` of a complete list."""

    queryset, visible_rows = Change.objects.none(), Access.changes
    serializer_class = LogEntrySerializer
    filterset_class = LogFilter
    search_fields = ["who", "why"]
    access_rules = {"read": is_staff}
