"""Keeping a request from waiting long for a lock. A few that did would take all of the server's threads."""

from collections.abc import Callable

from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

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
        if not timed_out(error):
            return None
        if request.path.startswith("/api/"):
            response: HttpResponse = JsonResponse({"detail": BUSY}, status=503)
        else:
            response = render(request, "503.html", {"cause": BUSY}, status=503)
        response["Retry-After"] = str(round(SECONDS))
        return response
