"""Answering 503 to a request that would wait long for a lock. A few that waited would take all the server's threads."""

from collections.abc import Callable

from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from wesm.core.heavy_work import ServerBusy
from wesm.database.locks import set_patience, timed_out

SECONDS = 5.0
BUSY = "Somebody else is changing the same data, so nothing was changed. Try again in a moment."


class PatienceMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD"):
            return self._get_response(request)
        set_patience(SECONDS, beyond_transaction=True)
        try:
            return self._get_response(request)
        finally:
            if connection.is_usable():
                set_patience(0, beyond_transaction=True)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if timed_out(error):
            error = ServerBusy(BUSY, round(SECONDS))
        if not isinstance(error, ServerBusy):
            return None
        if request.path.startswith("/api/"):
            response: HttpResponse = JsonResponse({"detail": str(error)}, status=503)
        else:
            context = {"cause": str(error), "posted": request.method == "POST"}
            response = render(request, "503.html", context, status=503)
        response["Retry-After"] = str(error.retry_after_seconds)
        return response
