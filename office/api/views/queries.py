"""API routes to raise, answer and remedy queries, and to compare a member's own calculation with a statement."""

from typing import Any

from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.parsers import FormParser, JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import Access, is_staff_or_member, may_answer_queries, may_raise_queries
from office.api.base import ReadView, View, get_action, post_action
from office.api.downloads import FILE_RESPONSE
from office.api.fields import (
    CodeField,
    DayField,
    MultilineField,
    NumberField,
    ReadingOptionsSerializer,
    SpanField,
    StatementNumberField,
    json_rows,
    object_list,
    optional_text,
)
from office.api.filters import filterset_for
from office.workflows import queries
from office.workflows.query_remedies import MAX_NOTE_LENGTH, link_remedy, unlink_remedy
from settlement.queries import remedy_status
from settlement.queries.models import OUTCOMES, Attachment, Message, Query, Status
from wesm.admin.attachments import attachment


class AttachmentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Attachment
        fields = ["id", "file_name", "size"]


class MessageSerializer(serializers.ModelSerializer):
    written_by = serializers.SerializerMethodField(help_text="A member is not told the names of staff.")
    attachments = AttachmentSerializer(many=True)

    class Meta:
        model = Message
        fields = ["kind", "written_by", "written_at", "text", "status", "attachments"]

    def get_written_by(self, message: Message) -> str:
        return queries.author_of(message, self.context["view"].access)


class MendSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="mend.pk")
    submission = serializers.IntegerField(source="mend.submission_id", allow_null=True)
    adjustment = serializers.CharField(source="mend.adjustment")
    otherwise = serializers.CharField(source="mend.otherwise")
    billed_by = serializers.IntegerField(source="billed_by.number", allow_null=True, help_text="A statement's number.")
    undone = serializers.BooleanField(help_text="The submission has been withdrawn, or the adjustment deleted.")


class QuerySummarySerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="__str__", help_text="As printed: `Q-000001`.")
    participant = CodeField(read_only=True)
    statement = serializers.IntegerField(source="statement.number")
    period = serializers.CharField()
    about = CodeField(read_only=True, allow_null=True)
    span = SpanField(allow_null=True)
    resource = CodeField(read_only=True, allow_null=True)
    overdue = serializers.SerializerMethodField()

    class Meta:
        model = Query
        fields = [
            *("number", "name", "participant", "statement", "period", "about", "charge", "span", "resource"),
            *("our_figure", "their_figure", "received_on", "recorded_at", "by_letter", "late", "due_on", "overdue"),
            *("status", "closed_at"),
        ]

    def get_overdue(self, query: Query) -> bool:
        return query.is_overdue(timezone.localdate())


class QuerySerializer(QuerySummarySerializer):
    messages = serializers.SerializerMethodField()
    mends = serializers.SerializerMethodField()

    class Meta(QuerySummarySerializer.Meta):
        fields = [*QuerySummarySerializer.Meta.fields, "messages", "mends"]

    @extend_schema_field(MessageSerializer(many=True))
    def get_messages(self, query: Query) -> Any:
        thread = queries.read_thread(query, self.context["view"].access.member)
        return MessageSerializer(thread, many=True, context=self.context).data

    @extend_schema_field(MendSerializer(many=True))
    def get_mends(self, query: Query) -> Any:
        return MendSerializer(remedy_status.remedy_statuses(query), many=True).data


class WritingSerializer(serializers.Serializer):
    text = MultilineField()
    files = serializers.ListField(child=serializers.FileField(), required=False, help_text="As multipart.")


class OutcomeSerializer(WritingSerializer):
    outcome = serializers.ChoiceField(OUTCOMES)


class OnStatementSerializer(serializers.Serializer):
    statement = StatementNumberField(required=False, help_text="Its number: `17` or `S-000017`.")
    period = optional_text("In place of `statement`: the period's latest that carries the member.")


class NewQuerySerializer(OnStatementSerializer, WritingSerializer):
    about = optional_text("One of the participants on the statement.")
    charge = optional_text()
    span = SpanField(required=False, allow_null=True)
    resource = optional_text()
    their_figure = serializers.DecimalField(18, 6, required=False, allow_null=True, help_text="The member's, in pesos.")
    participant = optional_text("For staff: whom the letter is from. By default, the statement's member.")
    received_on = DayField(required=False, help_text="For staff: the day that it arrived. By default, today.")


class NewMendSerializer(serializers.Serializer):
    submission = NumberField(default=None, allow_null=True)
    adjustment = optional_text("A manual adjustment's code.")
    otherwise = optional_text("How else it was remedied.", MAX_NOTE_LENGTH)


class UnlinkSerializer(serializers.Serializer):
    mend = NumberField(help_text="The `id` of one of its `mends`.")


class FileQuery(serializers.Serializer):
    attachment = NumberField(help_text="The `id` of one of its messages' `attachments`.")


class Queries(ReadView):
    """Members' questions about their statements, oldest due first."""

    queryset, visible_rows = Query.objects.none(), Access.queries
    lookup_field = "number"
    parser_classes = [JSONParser, FormParser, MultiPartParser]
    serializer_class, action_serializers = QuerySerializer, {"list": QuerySummarySerializer}
    filterset_class = filterset_for(
        Query,
        *("participant", "status", "late", "due_on", "received_on"),
        statement="statement__number",
        period="statement__issue__period__name",
    )
    search_fields = ["participant__code", "messages__text"]
    statement_number_path = "statement__number"
    access_rules = {
        "read": is_staff_or_member,
        **dict.fromkeys(("create", "reply", "withdraw"), may_raise_queries),
        **dict.fromkeys(("decide", "reopen", "link", "unlink"), may_answer_queries),
    }

    @extend_schema(request=NewQuerySerializer, responses={200: QuerySerializer, 201: QuerySerializer})
    def create(self, request: Request) -> Response:
        """Raise one or, as staff, log one that came by letter. A repeat of an open one gets that one, with 200."""
        query, is_new = queries.raise_query(self.access, self.valid_body(NewQuerySerializer), timezone.now())
        return Response(self.get_serializer(query).data, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK)

    @get_action(FILE_RESPONSE, query=FileQuery)
    def file(self, request: Request, number: str) -> StreamingHttpResponse:
        """One of its attachments."""
        query, attachment_id = self.get_object(), self.valid_query(FileQuery)["attachment"]
        stored = get_object_or_404(Attachment, message__query=query, pk=attachment_id)
        return attachment(stored.file_name, [bytes(stored.content)])

    @post_action(WritingSerializer)
    def reply(self, request: Request, number: str) -> Response:
        """Write in the thread of an open query."""
        return self._add_message(self.valid_body(WritingSerializer), "")

    @post_action(WritingSerializer)
    def withdraw(self, request: Request, number: str) -> Response:
        """Take it back."""
        return self._add_message(self.valid_body(WritingSerializer), Status.WITHDRAWN)

    @post_action(OutcomeSerializer)
    def decide(self, request: Request, number: str) -> Response:
        """Close it with an outcome, and say why."""
        body = self.valid_body(OutcomeSerializer)
        return self._add_message(body, body["outcome"])

    @post_action(WritingSerializer)
    def reopen(self, request: Request, number: str) -> Response:
        """Undo its outcome, and say why."""
        return self._add_message(self.valid_body(WritingSerializer), Status.OPEN)

    @post_action(NewMendSerializer)
    def link(self, request: Request, number: str) -> Response:
        """Say what remedies an upheld query."""
        link_remedy(self.get_object(), self.username, timezone.now(), **self.valid_body(NewMendSerializer))
        return self.retrieve(request)

    @post_action(UnlinkSerializer)
    def unlink(self, request: Request, number: str) -> Response:
        """Take back a wrong link."""
        unlink_remedy(self.get_object(), self.valid_body(UnlinkSerializer)["mend"], self.username, timezone.now())
        return self.retrieve(request)

    def _add_message(self, body: dict[str, Any], new_status: str) -> Response:
        queries.write_in_thread(self.access, self.get_object(), body, new_status, timezone.now())
        return self.retrieve(self.request)


class CalculationSerializer(OnStatementSerializer, ReadingOptionsSerializer):
    file = serializers.FileField()
    tolerance = serializers.DecimalField(18, 6, min_value=0, required=False, help_text="In pesos; by default 0.005.")


class DifferencesSerializer(serializers.Serializer):
    statement = serializers.IntegerField()
    compared = serializers.IntegerField(help_text="How many amounts.")
    differences = object_list(
        "Largest first: `participant` (null for the whole statement), or `interval_end` and `resource`; "
        "then `charge`, `theirs`, `ours` and `difference`."
    )


class Reconciliations(View):
    parser_classes = [MultiPartParser]
    access_rules = {"create": is_staff_or_member}

    @extend_schema(request=CalculationSerializer, responses={200: DifferencesSerializer})
    def create(self, request: Request) -> Response:
        """See where a file of amounts differs from a statement. Nothing is stored."""
        body = self.valid_body(CalculationSerializer)
        statement = queries.find_statement(self.access, body.get("statement"), body["period"])
        differences, compared = queries.reconcile_with_statement(self.access, statement, body["file"], body)
        return Response({"statement": statement.number, "compared": compared, "differences": json_rows(differences)})
