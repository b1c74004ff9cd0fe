"""API routes that enter interest, and that send and read notices of default."""

from django.http import StreamingHttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import Access, is_staff_or_member, may_post_interest, may_send_notices
from office.api.base import ReadView, View
from office.api.downloads import download, file_response
from office.api.fields import CodeField, DayField
from office.api.filters import filterset_for
from office.api.views.accounts import DayQuery
from office.workflows.bookkeeping import post_interest
from office.workflows.default_notices import send_default_notice
from settlement.accounts.models import DefaultNotice
from wesm.registry.models import Participant


class PostedInterestSerializer(serializers.Serializer):
    day = DayField(help_text="To its end.")
    entry = serializers.IntegerField(read_only=True, allow_null=True, help_text="Null if there was nothing to enter.")
    statements = serializers.IntegerField(read_only=True)
    charged = serializers.DecimalField(None, 2, read_only=True, help_text="To late payers.")


class InterestEntries(View):
    serializer_class, access_rules = PostedInterestSerializer, {"create": may_post_interest}

    def create(self, request: Request) -> Response:
        """Enter default interest in the journal, less what was entered before."""
        posted = post_interest(self.valid_body(PostedInterestSerializer)["day"], self.author())
        return Response(PostedInterestSerializer(posted).data, status.HTTP_201_CREATED if posted.entry else None)


class DefaultNoticeSerializer(serializers.ModelSerializer):
    participant = CodeField(read_only=True)

    class Meta:
        model = DefaultNotice
        exclude = ["pdf"]


class NewDefaultNoticeSerializer(DayQuery):
    participant = CodeField(queryset=Participant.objects.all())


class DefaultNotices(ReadView):
    """The notices of default that were sent by mail."""

    queryset, visible_rows = DefaultNotice.objects.none(), Access.default_notices
    serializer_class = DefaultNoticeSerializer
    filterset_class = filterset_for(DefaultNotice, "participant", "day")
    search_fields = ["participant__code"]
    access_rules = {"read": is_staff_or_member, "create": may_send_notices}

    @extend_schema(request=NewDefaultNoticeSerializer)
    def create(self, request: Request) -> Response:
        """Mail a member its notice, and keep it."""
        body = self.valid_body(NewDefaultNoticeSerializer)
        notice = send_default_notice(body["participant"], body["day"], self.author().name, timezone.now())
        return Response(self.get_serializer(notice).data, status.HTTP_201_CREATED)

    @download
    def pdf(self, request: Request, pk: str) -> StreamingHttpResponse:
        """As it was sent."""
        notice = self.get_object()
        return file_response(notice.file_name, [bytes(notice.pdf)])
