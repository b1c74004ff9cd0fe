"""Answering 503 to a request that would wait long for a lock. A few that waited would take all the server's threads."""

from collections.abc import Callable

from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from wesm.core.limiter import ServerBusy
from wesm.database.locks import is_lock_timeout, set_lock_timeout

LOCK_TIMEOUT_SECONDS = 5.0
BUSY_READING = "Somebody else is working on the same data. Try again in a moment."
BUSY_MESSAGE = "Somebody else is changing the same data, so nothing was changed. Try again in a moment."


class LockTimeoutMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        set_lock_timeout(LOCK_TIMEOUT_SECONDS, for_session=True)
        try:
            return self._get_response(request)
        finally:
            if connection.is_usable():
                set_lock_timeout(0, for_session=True)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if is_lock_timeout(error):
            message = BUSY_READING if request.method in ("GET", "HEAD") else BUSY_MESSAGE
            error = ServerBusy(message, round(LOCK_TIMEOUT_SECONDS))
        if not isinstance(error, ServerBusy):
            return None
        if request.path.startswith("/api/"):
            response: HttpResponse = JsonResponse({"detail": str(error)}, status=503)
        else:
            context = {"cause": str(error), "posted": request.method == "POST"}
            response = render(request, "503.html", context, status=503)
        response["Retry-After"] = str(error.retry_after_seconds)
        return response
