"""The routes that Prometheus and the proxy call. They take a session or a token, just as the API does."""

from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from rest_framework.exceptions import PermissionDenied
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.views import APIView

from office.access import Access, is_staff
from office.monitoring.status import system_status

NO_STORE = {"Cache-Control": "no-store"}


class _SignedInView(APIView):
    permission_classes = [IsAuthenticated]
    schema = None  # these are no part of /api/v1

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Answer whatever `Accept` says. The proxy passes on the header of another request."""
        return super().perform_content_negotiation(request, force=True)


class MetricsView(_SignedInView):
    def get(self, request: Request) -> HttpResponse:
        from office.monitoring.metrics import CONTENT_TYPE, metrics_text  # here, since any link loads the routes

        if not is_staff(Access(request.user)):
            raise PermissionDenied
        return HttpResponse(metrics_text(system_status(timezone.now())), content_type=CONTENT_TYPE, headers=NO_STORE)


class SignInCheckView(_SignedInView):
    """The proxy asks this before it reads a large body."""

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(status=204, headers=NO_STORE)
