"""API routes to poll, confirm, cancel and retry background tasks."""

from collections.abc import Callable

from django.http import StreamingHttpResponse
from rest_framework import serializers, status
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from office.access import Access, is_staff_or_member
from office.api.base import ReadView, post_action
from office.api.downloads import download, file_response
from office.api.filters import filterset_for
from office.models import Task
from office.workflows.documents import zip_of_task
from office.workflows.runs import run_progress
from office.workflows.tasks import cancel_task, retry_task
from office.workflows.uploads import confirm_upload


class ProgressSerializer(serializers.Serializer):
    days_done = serializers.IntegerField()
    days = serializers.IntegerField()

    def to_representation(self, instance: object) -> dict[str, int]:
        return dict(zip(self.fields, run_progress(instance), strict=True))


class TaskSummarySerializer(serializers.ModelSerializer):
    url = serializers.HyperlinkedIdentityField("api:tasks-detail")

    class Meta:
        model = Task
        fields = [
            *("id", "url", "kind", "title", "status", "failure"),
            *("started_by", "started_at", "dispatch_run", "settlement_run"),
        ]


class TaskSerializer(TaskSummarySerializer):
    dispatch_progress = ProgressSerializer(source="dispatch_run", allow_null=True)
    settlement_progress = ProgressSerializer(source="settlement_run", allow_null=True)

    class Meta(TaskSummarySerializer.Meta):
        fields = [*TaskSummarySerializer.Meta.fields, "dispatch_progress", "settlement_progress", "details", "outcome"]


ACCEPTED = {status.HTTP_202_ACCEPTED: TaskSerializer}


def accepted_response(task: Task, request: Request) -> Response:
    body = TaskSerializer(task, context={"request": request}).data
    return Response(body, status.HTTP_202_ACCEPTED, headers={"Location": str(body["url"])})


class Tasks(ReadView):
    """Uploads, runs and zips under way. Poll one until its `status` is no longer `working`."""

    queryset, visible_rows = Task.objects.none(), Access.tasks
    serializer_class, action_serializers = TaskSerializer, {"list": TaskSummarySerializer}
    filterset_class = filterset_for(Task, "kind", "status", "started_by", "started_at")
    search_fields = ["title"]
    access_rules = dict.fromkeys(("read", "confirm", "cancel", "retry"), is_staff_or_member)

    @post_action(responses=ACCEPTED)
    def confirm(self, request: Request, pk: str) -> Response:
        """Load an upload of yours that is `ready`."""
        return accepted_response(self._apply_workflow(lambda task: confirm_upload(task, self.author())), request)

    @post_action()
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a task that is `working` or `ready`."""
        return Response(self.get_serializer(self._apply_workflow(lambda task: cancel_task(task, self.username))).data)

    @post_action(responses=ACCEPTED)
    def retry(self, request: Request, pk: str) -> Response:
        """Start a failed or cancelled task again."""
        return accepted_response(self._apply_workflow(retry_task), request)

    @download
    def file(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The zip that the task made."""
        return file_response(*zip_of_task(self.get_object()))

    def _apply_workflow(self, workflow: Callable[[Task], None]) -> Task:
        task = self.get_object()
        if not self.access.may_control_task(task):
            raise PermissionDenied
        workflow(task)
        return task
